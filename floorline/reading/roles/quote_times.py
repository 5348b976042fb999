"""The time of each quote: a number, a date, or a time of day beside a date column."""

import re
from dataclasses import dataclass

import polars as pl

from estimators.common.time_units import DAY, EARLIEST_EPOCH, NANOSECONDS, SECOND
from estimators.results import Caveat
from floorline.problems import ProblemError, ambiguous, choices, listed
from floorline.reading.cells.clock_numbers import (
    HOUR,
    as_clock,
    clock_guessed,
    evident_clock,
    other_clock,
)
from floorline.reading.cells.columns import first_row
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.cells.times import (
    Times,
    holds_times,
    read_times,
    refuse_change_of_unit,
    refuse_midnight,
)
from floorline.reading.column_names import fold, names_a_time
from floorline.reading.roles.contents import holds_clock, holds_dates, holds_epochs
from floorline.reading.table import Table
from floorline.reading.vendors.layout import Columns
from floorline.schemas.files import QuoteFileOptions

_QUARTER_HOUR = HOUR // 4
_QUOTED = ("bid", "ask", "price", "bid_size", "ask_size")
_EIGHT_DIGITS = 10**7
# Dates of the contract, not of the quote.
_OTHER_DATES = re.compile("expir|matur|settle|deliver|value|issue|exdate")


@dataclass(frozen=True)
class TimeReader:
    table: Table
    used: Columns
    """A second column of time is noted here."""
    options: QuoteFileOptions
    unit: str | None
    has_zone: bool
    """Whether the caller gave time_zone."""

    def read(self) -> tuple[pl.Series, frozenset[int] | None]:
        """The times, and their offsets as in `QuoteTable`."""
        table, name = self.table, self.used["time"]
        if holds_times(table, name):
            times = self._times_in(name)
            if (times.nanoseconds < 2 * DAY).all():
                return self._on_their_days(times)
            if self._are_shared_days(times) and (clock_name := self._clock_column()):
                self.used.update(date=name, time=clock_name)
                return self.read()
            return times.nanoseconds.cast(pl.Datetime("ns")), times.offsets
        numbers = read_numbers(table, name, self.options.decimal)
        if (clock := self._time_of_day(numbers)) is not None:
            return self._on_their_days(Times(clock))
        refuse_change_of_unit(table, name, numbers)
        if self.unit is None and (doubt := other_clock(name, numbers)):
            table.warn(doubt)
        return numbers, None

    def _times_in(self, name: str) -> Times:
        times = read_times(self.table, name, self.options.date_order, self.has_zone)
        return Times(times.nanoseconds, frozenset([0])) if name in self.table.zones else times

    def _time_of_day(self, numbers: pl.Series) -> pl.Series | None:
        """In nanoseconds. None for epochs, and for counts from an origin of the caller's."""
        table, name = self.table, self.used["time"]
        if self.unit is None and (clock := evident_clock(table, name, numbers)) is not None:
            return clock
        scale = NANOSECONDS[self.unit or "s"]
        are_in_a_day = numbers.is_between(0, DAY / scale).all()
        is_dated = "date" in self.used or table.find("date") not in (None, name)
        # Too few rows to show what they skip, but too large for seconds of a day.
        could_be_digits = not are_in_a_day and (is_dated or (numbers >= _EIGHT_DIGITS).all())
        clock = as_clock(numbers) if could_be_digits and self.unit is None else None
        if clock is not None and (clock >= HOUR).all():  # epoch times read as earlier
            table.warn(clock_guessed(name, "HHMMSS"))
            return clock
        if (numbers > EARLIEST_EPOCH / scale).any():
            return None
        if not (is_dated or (are_in_a_day and self._date_column())):
            return None
        if (row := first_row((numbers < 0) | (numbers > 2 * DAY / scale))) is not None:
            raise table.bad_cell(
                row, name, "must be seconds after midnight, beside a date column; or give time_unit"
            )
        return (numbers.cast(pl.Float64) * scale).round().cast(pl.Int64)

    def _on_their_days(self, clock: Times) -> tuple[pl.Series, frozenset[int] | None]:
        if (name := self.used.get("date") or self._date_column()) is None:
            refuse_midnight(self.table, self.used["time"], clock.nanoseconds)
            # polars multiplies by the reciprocal, which can move a row across a window's edge.
            return pl.Series(clock.nanoseconds.to_numpy() / SECOND, nan_to_null=True), None
        self.used["date"], dates = name, self._times_in(name)
        days = dates.nanoseconds if dates.offsets else dates.nanoseconds // DAY * DAY
        return (days + clock.nanoseconds).cast(pl.Datetime("ns")), clock.offsets or dates.offsets

    def _date_column(self) -> str | None:
        if (date := self.table.find("date")) not in (None, self.used["time"]):
            return date
        dates = [name for name in self._spare() if holds_dates(self.table, name)]
        if len(dates) > 1:
            raise self._which("the times have no date; give DATE,TIME with a date", dates)
        return dates[0] if dates else None

    def _clock_column(self) -> str | None:
        table = self.table
        clocks = [name for name in self._spare() if holds_clock(table, name)]
        if len(clocks) == 1 and "date" not in self.used:
            return clocks[0]
        others = [n for n in self._spare() if names_a_time(n) or holds_epochs(table.frame[n])]
        if (clocks or others) and self.options.time_column is None:
            raise self._which("the times are whole days; give the time of day", clocks or others)
        table.warn(
            Caveat(
                "no_time_of_day",
                "The times are whole days that several quotes share, so only each day's last one "
                "lasts any time. Give `time_column`, if a column has the time of day.",
            )
        )
        return None

    def _are_shared_days(self, times: Times) -> bool:
        """Local midnight is one of two quarter hours in UTC."""
        for part in (times.nanoseconds.head(1000), times.nanoseconds):
            of_day = part.drop_nulls() % DAY
            if of_day.n_unique() > 2 or (of_day % _QUARTER_HOUR != 0).any():
                return False
        keys = {name for role, name in self.used.items() if role not in _QUOTED}
        return self.table.frame[sorted(keys)].is_duplicated().any()

    def _spare(self) -> list[str]:
        names = (name for name in self.table.frame.columns if name not in self.used.values())
        return [name for name in names if not _OTHER_DATES.search(fold(name))]

    def _which(self, reason: str, names: list[str]) -> ProblemError:
        columns = listed(self.table.frame.columns)
        return ambiguous("time_column", f"{reason} among {choices(names)}", columns=columns)
