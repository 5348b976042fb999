"""Times of day that are written as numbers: 93000 for 09:30:00, or 93000125 with milliseconds."""

import polars as pl

from estimators.common.time_units import SECOND
from estimators.results import Caveat
from floorline.problems import shorten
from floorline.reading.table import Table

_FRACTION_DIGITS = (0, 2, 3, 6, 9)
_PROBE_ROWS = 200
# Four in ten plain counts have seconds from 60 to 99, so this many without one are no accident.
_FEWEST_SECONDS = 20
_FEWEST_IN_A_MINUTE = 10


def as_clock(numbers: pl.Series) -> pl.Series | None:
    """Nanoseconds after midnight, if every number is a time of day."""
    for digits in _FRACTION_DIGITS:
        scale = 10**digits
        if all(_is_clock(part // scale) for part in (numbers.head(_PROBE_ROWS), numbers)):
            whole = (numbers // scale).cast(pl.Int64)
            seconds = whole // 10_000 * 3600 + whole // 100 % 100 * 60 + whole % 100
            fraction = (numbers - whole * scale) * (SECOND // scale)
            clock: pl.Series = seconds * SECOND + fraction.round().cast(pl.Int64)
            return clock
    return None


def evident_clock(table: Table, name: str, numbers: pl.Series) -> pl.Series | None:
    """The same, where the numbers show by what they skip that they are no plain counts."""
    if (clock := as_clock(numbers)) is None:
        return None
    seconds = (clock.drop_nulls() // SECOND).unique()
    in_a_minute, minutes = (seconds % 60).n_unique(), (seconds // 60).n_unique()
    if len(seconds) < _FEWEST_SECONDS or in_a_minute < _FEWEST_IN_A_MINUTE or minutes < 2:
        return None
    table.warn(
        Caveat(
            "clock_guessed",
            f"The numbers in column {shorten(name)} skip from 59 to 100, and were read as times of "
            "day, HHMMSS. If they are counts, give time_unit for quotes, or name the column x.",
        )
    )
    return clock


def _is_clock(whole: pl.Series) -> bool:
    return (whole.is_between(0, 235_959) & (whole // 100 % 100 < 60) & (whole % 100 < 60)).all()
