"""The time of each quote: a number, a date, or a clock time beside a date column."""

import polars as pl

from estimators.common.time_units import DAY, EARLIEST_EPOCH, SECOND
from floorline.reading.cells.columns import first_row
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.cells.times import holds_times, read_times, refuse_midnight
from floorline.reading.table import Table
from floorline.schemas.files import QuoteFileOptions


def read_quote_times(
    table: Table, used: dict[str, str], options: QuoteFileOptions
) -> tuple[pl.Series, frozenset[int] | None]:
    """The times, and their offsets as in `QuoteTable`. A date column is noted in `used`."""
    name, offsets = used["time"], None
    date = None if (found := table.find("date")) == name else found
    if holds_times(table, name):
        times = read_times(table, name, options.date_order)
        zoned = getattr(table.frame[name].dtype, "time_zone", None) is not None
        time, offsets = times.nanoseconds, frozenset([0]) if zoned else times.offsets
        if not (time < 2 * DAY).all():
            return time.cast(pl.Datetime("ns")), offsets
        if date is None:
            refuse_midnight(table, name, time)
            return time / SECOND, None
    else:
        numbers = read_numbers(table, name, options.decimal)
        if date is None or (numbers > EARLIEST_EPOCH / SECOND).any():
            return numbers, None
        if (row := first_row((numbers < 0) | (numbers > 2 * 86_400))) is not None:
            raise table.bad_cell(row, name, "must be seconds after midnight, beside a date column")
        time = (numbers.cast(pl.Float64) * SECOND).round().cast(pl.Int64)
    used["date"] = date
    time += read_times(table, date, options.date_order).nanoseconds
    return time.cast(pl.Datetime("ns")), offsets or frozenset()
