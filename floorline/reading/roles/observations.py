"""From a table to its observations: x, y and any group, without the incomplete rows."""

from dataclasses import dataclass

import polars as pl

from estimators.results import Caveat
from floorline.problems import invalid
from floorline.reading.cells.labels import read_labels
from floorline.reading.cells.numbers import read_measurements
from floorline.reading.cells.units import in_one_unit, units_beside
from floorline.reading.roles.caveats import (
    doubtful_labels,
    dropped_rows,
    unlabelled_total,
    unused_index,
    y_among_x,
)
from floorline.reading.roles.firm_names import Spare
from floorline.reading.roles.mixed_rows import mixed_rows
from floorline.reading.roles.x_and_y import Roles, find_roles
from floorline.reading.roles.x_values import read_x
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
    all_rows: pl.DataFrame
    """The same with the rows that were dropped, for `fitted`."""
    labels: list[str | None]
    """Every group, even one whose rows were all dropped."""
    warnings: tuple[Caveat, ...]
    spare: Spare
    """The table's other columns."""


def read_observations(table: Table, options: TableOptions, needs_x: bool) -> Observations:
    roles = find_roles(table, options, needs_x)
    columns = {f"x{k}": x for k, x in enumerate(read_x(table, roles.x, options))}
    columns["y"] = _read_y(table, roles, options.decimal)
    frame, labels = pl.DataFrame(columns).with_row_index("row"), []
    if roles.group is not None:
        frame = frame.with_columns(group=read_labels(table, roles.group))
        labels = frame["group"].unique().to_list()
    all_rows = frame
    if any(column.null_count() for column in columns.values()):
        frame = frame.drop_nulls(list(columns))
    if frame.is_empty():
        raise invalid(None, "Every row lacks x or y; check x_column and y_column")
    spare = Spare.beside(table, (*roles.x, roles.y), roles.group)
    warnings = (
        *table.warnings,
        *y_among_x(roles.y, roles.x),
        *dropped_rows(table, frame["row"]),
        *unlabelled_total(table, frame),
        *doubtful_labels(table, labels),
        *unused_index(table, spare.columns, bool(roles.x)),
        *mixed_rows(spare, frame, options.where),
    )
    return Observations(roles, frame, all_rows, labels, warnings, spare)


def _read_y(table: Table, roles: Roles, decimal: str | None) -> pl.Series:
    y = read_measurements(table, roles.y, decimal).cast(pl.Float64)
    units = units_beside(table, roles.y)
    return (
        y if units is None or units.name == roles.group else in_one_unit(table, roles.y, y, units)
    )
