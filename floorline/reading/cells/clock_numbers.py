"""Times of day that are written as numbers: 93000 for 09:30:00, or 93000125 with milliseconds."""

from typing import cast

import polars as pl

from estimators.common.time_units import DAY, SECOND
from estimators.results import Caveat
from floorline.problems import shorten
from floorline.reading.table import Table

HOUR = 3600 * SECOND
_FRACTION_DIGITS = (0, 2, 3, 6, 9)
_PROBE_ROWS = 200
# Four in ten plain counts have seconds from 60 to 99, so this many without one are no accident.
_FEWEST_COUNTS = 20
_FEWEST_OF_SIXTY = 10
# Since the origins of a spreadsheet's days, and of .NET's ticks.
_DAYS_TO_2000, _DAYS_TO_2050, _MOST_DAYS = 36_526, 54_789, 40
_TICKS_TO_1990, _TICKS_TO_2050 = 6.27e17, 6.47e17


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
    is_short = numbers.dtype.is_integer() and numbers.is_between(0, 2359).all()
    if (clock := as_clock(numbers * 100 if is_short else numbers)) is None:
        return None
    seconds = (clock.drop_nulls() // SECOND).unique()
    # Counts start near zero, where one gap from 60 to 99 could be an outage.
    skips = 1 if (clock >= HOUR).all() else 3
    if not any(_skips_at_sixty(counts, skips) for counts in (seconds, (seconds // 60).unique())):
        return None
    table.warn(clock_guessed(name, "HHMM" if is_short else "HHMMSS"))
    return clock


def clock_guessed(name: str, spelling: str) -> Caveat:
    return Caveat(
        "clock_guessed",
        f"The numbers in column {shorten(name)} were read as times of day, {spelling}. If they are "
        "counts, give `time_unit` for quotes, or name the column x.",
    )


def _skips_at_sixty(counts: pl.Series, skips: int) -> bool:
    """`counts` are distinct seconds or minutes."""
    is_varied = len(counts) >= _FEWEST_COUNTS and (counts % 60).n_unique() >= _FEWEST_OF_SIXTY
    return is_varied and (counts // 60).n_unique() > skips


def _is_clock(whole: pl.Series) -> bool:
    return (whole.is_between(0, 235_959) & (whole // 100 % 100 < 60) & (whole % 100 < 60)).all()


def other_clock(name: str, numbers: pl.Series) -> Caveat | None:
    """Numbers that will be read by their size, but are just what another clock would write."""
    low, high = (float(cast(float, end or 0)) for end in (numbers.min(), numbers.max()))
    could_be_days = _DAYS_TO_2000 < low < high < min(low + _MOST_DAYS, _DAYS_TO_2050)
    if could_be_days and (numbers - numbers.round(3)).abs().gt(1e-9).any():
        other = "a spreadsheet's days; save them as dates"
    elif numbers.dtype.is_integer() and 2 * DAY / SECOND < low < high < 1000 * DAY / SECOND:
        other = "milliseconds after midnight; give time_unit ms"
    elif _TICKS_TO_1990 < low < high < _TICKS_TO_2050:
        other = ".NET ticks; save them as dates"
    else:
        return None
    message = (
        f"The unit of {shorten(name)} was taken from its size. If that is right, give `time_unit`. "
        f"But the numbers could be {other}."
    )
    return Caveat("clock_guessed", message)
