"""From a table to its observations: x, y and any group, without the incomplete rows."""

from dataclasses import dataclass

import polars as pl

from estimators.common.time_units import DAY
from estimators.results import Caveat
from floorline.problems import invalid
from floorline.reading.cells.labels import read_labels
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.cells.times import holds_times, read_times, refuse_midnight
from floorline.reading.roles.caveats import doubtful_labels, dropped_rows
from floorline.reading.roles.x_and_y import Roles, find_roles
from floorline.reading.table import Table
from floorline.schemas.files import TableOptions


@dataclass(frozen=True)
class Observations:
    """The rows in which x and y are both present."""

    roles: Roles
    frame: pl.DataFrame
    """row, y, x0, x1 and so on, and any group. Times are still a Datetime.

    `row` is the position in the table, from 0.
    """
    table_rows: int
    """The table's rows, with those that were dropped."""
    labels: list[str | None]
    """Every group, even one whose rows were all dropped."""
    warnings: tuple[Caveat, ...]


def read_observations(table: Table, options: TableOptions, needs_x: bool) -> Observations:
    roles = find_roles(table, options, needs_x)
    columns = {}
    for k, name in enumerate(roles.x):
        if holds_times(table, name):
            columns[f"x{k}"] = read_times(table, name, options.date_order).nanoseconds.cast(
                pl.Datetime("ns")
            )
        else:
            columns[f"x{k}"] = read_numbers(table, name, options.decimal)
    if len(roles.x) == 2 and all(c.dtype == pl.Datetime for c in columns.values()):
        date, time = (column.to_physical() for column in columns.values())
        if (time.abs() < 2 * DAY).all():  # a date and its time of day
            columns = {"x0": (date + time).cast(pl.Datetime("ns"))}
    elif len(roles.x) == 1 and columns["x0"].dtype == pl.Datetime:
        refuse_midnight(table, roles.x[0], columns["x0"].to_physical())
    columns["y"] = read_numbers(table, roles.y, options.decimal).cast(pl.Float64)
    frame, labels = pl.DataFrame(columns).with_row_index("row"), []
    if roles.group is not None:
        frame = frame.with_columns(group=read_labels(table, roles.group))
        labels = frame["group"].unique().to_list()
    if any(column.null_count() for column in columns.values()):
        frame = frame.drop_nulls(list(columns))
    if frame.is_empty():
        raise invalid(None, "Every row lacks x or y; check x_column and y_column")
    warnings = (
        *table.warnings,
        *dropped_rows(table, frame["row"]),
        *doubtful_labels(table, labels),
    )
    return Observations(roles, frame, table.frame.height, labels, warnings)
