"""Times as whole nanoseconds, which a float cannot hold for an epoch."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from itertools import repeat
from operator import truediv
from typing import Any

import numpy as np

from estimators.common import checks as check
from estimators.common.arrays import Flags, Floats, Integers
from estimators.common.checkpoints import checked
from estimators.common.compiled import kernel
from estimators.common.epochs import change_of_unit, unit_by_size
from estimators.common.time_units import DAY, EARLIEST_EPOCH, NANOSECONDS, SECOND
from estimators.errors import InvalidInputError
from estimators.order_book.feed.dates import as_dates, from_local, to_local
from estimators.order_book.feed.quotes import earliest, is_one

_LATEST = 9 * 10**18


@dataclass(frozen=True)
class Clock:
    unit: int
    """Nanoseconds in the caller's unit."""
    is_epoch: bool
    zone: tzinfo
    knows_zone: bool = True
    """Not so for dates in several zones, which are labelled in UTC."""

    def label(self, time: int) -> float | str:
        if not self.is_epoch:
            return time / self.unit
        seconds, rest = divmod(time, SECOND)
        text = datetime.fromtimestamp(seconds, self.zone).isoformat()
        fraction = f".{rest:09d}".rstrip("0") if rest else ""
        return text[:19] + fraction + ("Z" if self.zone is UTC else text[19:])

    def labels(self, times: Integers) -> Iterable[float | str]:
        each = checked(times.tolist())
        return map(self.label, each) if self.is_epoch else map(truediv, each, repeat(self.unit))

    def require_zone(self, option: str) -> None:
        if not self.knows_zone:
            raise InvalidInputError(
                "time_zone", f"the times have no single zone; name the zone of {option}"
            )

    def unset(self, times: Integers) -> Flags | None:
        """The times of 0 among epochs, in whatever zone, if there are any."""
        return np.abs(times) < DAY if self.is_epoch and earliest(times) < DAY else None

    def within(self, times: Integers, hours: tuple[int, int]) -> Flags:
        """Hours that close before they open run through midnight."""
        if self.is_epoch:
            times = to_local(times, self.zone)
        opens, closes = hours
        return (times - opens) % DAY <= (closes - opens - 1) % DAY


_clock = functools.lru_cache(Clock)


def read_times(time: Any, unit_name: str | None, zone: tzinfo | None) -> tuple[Integers, Clock]:
    """Dates without a zone are local to `zone`. It defaults to the dates' own, or else UTC."""
    if is_one(time, int, float) and (found := _read_number(time[0], unit_name, zone or UTC)):
        return found
    if (dates := as_dates(time)) is None:
        return _read_numbers(time, unit_name, zone or UTC)
    if unit_name is not None:
        raise InvalidInputError("time_unit", "is for numeric times, and these are dates")
    _require_range(dates.values.astype("datetime64[s]").astype(np.int64), SECOND)
    times = dates.values.astype("datetime64[ns]").astype(np.int64)
    if dates.is_local:
        zone = zone or UTC
        return from_local(times, zone), Clock(SECOND, True, zone)
    zone = zone or dates.zone
    return times, Clock(SECOND, True, zone or UTC, knows_zone=zone is not None)


def _read_number(time: float, unit_name: str | None, zone: tzinfo) -> tuple[Integers, Clock] | None:
    """As `_read_numbers`, which is left to refuse what is out of range."""
    unit = NANOSECONDS[unit_name or unit_by_size(time)]
    if not 0 <= time < _LATEST // unit:
        return None
    whole = int(time)
    times = np.array([whole * unit + int((time - whole) * unit + 0.5)])
    return times, _clock(unit, time * unit >= EARLIEST_EPOCH, zone)


def _read_numbers(time: Any, unit_name: str | None, zone: tzinfo) -> tuple[Integers, Clock]:
    values = np.asarray(time) if hasattr(time, "dtype") else None
    if values is None or values.dtype.kind != "i":
        floats = check.float_array("time", time)
        exact = np.asarray(time)
        values = exact if exact.dtype.kind == "i" else floats
    if values.ndim == 1 and values.size and (change := change_of_unit(values)):
        row, reason = change
        raise InvalidInputError(f"time[{row}]", reason)
    sizes = sorted(abs(v) for v in values.ravel()[:: max(1, values.size // 101)].tolist() if v)
    typical = float(sizes[(len(sizes) - 1) // 2]) if sizes else 0.0
    unit = NANOSECONDS[unit_name or unit_by_size(typical)]
    _require_range(values, unit)
    times = values.astype(np.int64) * unit if values.dtype.kind == "i" else _scale(values, unit)
    return times, Clock(unit, typical * unit >= EARLIEST_EPOCH, zone)


def _require_range(values: Any, unit: int) -> None:
    if values.ndim != 1 or values.size == 0:
        raise InvalidInputError("time", "must be a flat list with at least one time")
    low, high = -EARLIEST_EPOCH // 2 / unit, _LATEST / unit
    if not (values.min() >= low and values.max() <= high):
        row = np.flatnonzero(~((values >= low) & (values <= high)))[0]
        raise InvalidInputError(
            f"time[{row}]", "must be a time from 1966 to 2250; check time_unit, or remove the row"
        )


@kernel
def _scale(values: Floats, unit: int) -> Integers:
    times = np.empty(values.size, np.int64)
    for i in range(values.size):
        whole = np.floor(values[i])
        times[i] = int(whole) * unit + int((values[i] - whole) * unit + 0.5)
    return times
