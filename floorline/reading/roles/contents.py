"""What a column holds, as far as the choice of its part depends on it."""

import numpy as np
import polars as pl

from estimators.common.arrays import Floats
from floorline.reading.cells.columns import text_cells
from floorline.reading.cells.times import holds_times
from floorline.reading.column_names import names_a_time
from floorline.reading.table import Table

# Whole numbers that start higher do not count the rows.
LAST_FIRST_ROW = 1000
_PROBE_ROWS = 1000
_CLOCK_START = r"^\s*(0D|0 days )?[0-9]+:"
_FLAG = r"^[01]([.,]0*)?$"
# The years 2001 to 2049.
_EPOCH_SECONDS = 1e9, 2.5e9


def holds_words(column: pl.Series) -> bool:
    if column.dtype.is_numeric() or column.dtype.is_temporal():
        return False
    # Anything with a digit may be a time or a number, spelt in an unknown way.
    cells = text_cells(column).drop_nulls()
    return len(cells) > 0 and not cells.str.contains("[0-9]").any()


def holds_flags(column: pl.Series) -> bool:
    """Zeros and ones, or a format's own true and false."""

    def are_flags(cells: pl.Series) -> bool:
        if cells.dtype.is_numeric():
            return cells.cast(pl.Float64).drop_nans().is_in([0.0, 1.0]).all()
        return cells.dtype == pl.String and text_cells(cells).str.contains(_FLAG).all()

    # The first rows spare most columns the pass over all of them.
    return column.dtype == pl.Boolean or (are_flags(column.head(_PROBE_ROWS)) and are_flags(column))


def holds_measurements(table: Table, name: str) -> bool:
    """Neither times nor a count of the rows."""
    column = table.frame[name]
    return not (is_in_order(column) or holds_epochs(column) or holds_times(table, name))


def is_empty(column: pl.Series) -> bool:
    return column.null_count() == len(column) or (
        column.dtype == pl.String and (column.str.strip_chars() == "").all()
    )


def holds_clock(table: Table, name: str) -> bool:
    """Times of day, or durations, which could be what was measured."""
    column = table.frame[name]
    if column.dtype == pl.String:
        return column.head(200).str.contains(_CLOCK_START).any() and holds_times(table, name)
    return column.dtype in (pl.Duration, pl.Time)


def holds_dates(table: Table, name: str) -> bool:
    return holds_times(table, name) and not holds_clock(table, name)


def holds_epochs(column: pl.Series) -> bool:
    """Sums of money can be as large, so it takes two more signs of a time."""
    values = _probe(column)
    low, high = _EPOCH_SECONDS
    in_a_unit = (np.all((values >= low * 1000**k) & (values < high * 1000**k)) for k in range(4))
    if values.size < 2 or not any(in_a_unit):
        return False
    is_narrow = bool(np.ptp(values) < 0.1 * values.min())
    return names_a_time(column.name) + is_narrow + is_in_order(column) >= 2


def is_in_order(column: pl.Series) -> bool:
    steps = np.diff(_probe(column))
    return bool(min(np.sum(steps < 0), np.sum(steps > 0)) <= 0.05 * steps.size)


def _probe(column: pl.Series) -> Floats:
    """The first numbers, read roughly."""
    cells = column.head(_PROBE_ROWS)
    if cells.dtype.is_temporal():
        return np.empty(0)
    if cells.dtype == pl.String:
        cells = cells.str.extract(r"^\s*([-+0-9.,eE]+)").str.replace(",", ".")
    numbers = cells.cast(pl.Float64, strict=False)
    return numbers.filter(numbers.is_finite()).to_numpy()
