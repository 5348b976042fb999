"""The values of x: numbers, times, or a date and its time of day."""

from collections.abc import Sequence

import polars as pl

from estimators.common.time_units import DAY
from floorline.reading.cells.clock_numbers import evident_clock
from floorline.reading.cells.numbers import read_measurements
from floorline.reading.cells.times import (
    holds_times,
    read_times,
    refuse_change_of_unit,
    refuse_midnight,
)
from floorline.reading.column_names import names_a_time
from floorline.reading.table import Table
from floorline.schemas.files import TableOptions

_TIME = pl.Datetime("ns")


def read_x(table: Table, names: Sequence[str], options: TableOptions) -> list[pl.Series]:
    columns = [_read_one(table, name, options) for name in names]
    if not all(column.dtype == _TIME for column in columns):
        return columns
    nanoseconds = [column.to_physical() for column in columns]
    if len(columns) == 1:
        refuse_midnight(table, names[0], nanoseconds[0])
    elif len(columns) == 2 and (nanoseconds[1].abs() < 2 * DAY).all():  # a date and its time of day
        return [(nanoseconds[0] + nanoseconds[1]).cast(_TIME)]
    return columns


def _read_one(table: Table, name: str, options: TableOptions) -> pl.Series:
    if holds_times(table, name):
        return read_times(table, name, options.date_order).nanoseconds.cast(_TIME)
    numbers = read_measurements(table, name, options.decimal)
    if names_a_time(name) and (clock := evident_clock(table, name, numbers)) is not None:
        return clock.cast(_TIME)
    refuse_change_of_unit(table, name, numbers)
    return numbers
