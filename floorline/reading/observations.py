"""From a table to the arrays that the library takes."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from estimators.common.arrays import Floats
from estimators.common.time_units import DAY
from estimators.results import Caveat
from floorline.problems import invalid
from floorline.reading.caveats import doubtful_labels, dropped_rows
from floorline.reading.numbers import read_labels, read_numbers
from floorline.reading.roles import Roles, find_roles
from floorline.reading.table import Table
from floorline.reading.times import holds_times, read_times, refuse_midnight
from floorline.schemas.files import TableOptions

_EXACT_INTEGERS = 2**53
_X_COLUMNS = "^x[0-9]+$"


@dataclass(frozen=True)
class Observations:
    """The rows in which x and y are both present."""

    roles: Roles
    frame: pl.DataFrame
    """row, y, x0, x1 and so on, and any group. Times are still a Datetime."""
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
    warnings = (*dropped_rows(table, frame["row"]), *doubtful_labels(table, labels, options))
    return Observations(roles, frame, labels, warnings)


def x_origins(frame: pl.DataFrame) -> dict[str, int]:
    """Times, and integers too long for a float, are measured from the earliest."""
    origins = {}
    for column in frame.select(_X_COLUMNS):
        if not column.dtype.is_float():
            values = column.to_physical().to_numpy()
            if column.dtype.is_temporal() or np.abs(values).max() > _EXACT_INTEGERS:
                origins[column.name] = int(values.min())
    return origins


def describe_origin(frame: pl.DataFrame, origins: dict[str, int]) -> dict[str, str | None]:
    if not origins:
        return {}
    name, origin = next(iter(origins.items()))
    if not frame[name].dtype.is_temporal():
        return {"x_origin": str(origin)}
    text = str(np.datetime64(origin, "ns")).rstrip("0").rstrip(".")
    return {"x_origin": f"{text}Z", "x_unit": "seconds"}


def to_arrays(frame: pl.DataFrame, origins: dict[str, int]) -> tuple[Floats | None, Floats]:
    xs = []
    for column in frame.select(_X_COLUMNS):
        values = column.to_physical().to_numpy()
        if column.name in origins:
            counts = (values.astype(np.int64) - origins[column.name]).view(np.uint64)
            values = _in_order(counts, 1e9 if column.dtype.is_temporal() else 1.0)
        xs.append(np.asarray(values, np.float64))
    return None if not xs else xs[0] if len(xs) == 1 else np.column_stack(xs), frame["y"].to_numpy()


def _in_order(counts: np.ndarray, per_unit: float) -> Floats:
    """Over months a float cannot tell nanoseconds apart, so move such ties up by an ulp."""
    if counts.max(initial=0) < 2**52:
        return np.asarray(counts / per_unit)
    distinct, position = np.unique(counts, return_inverse=True)
    ranks = np.arange(distinct.size)
    bits = np.maximum.accumulate((distinct / per_unit).view(np.int64) - ranks) + ranks
    return np.asarray(bits.view(np.float64)[position])
