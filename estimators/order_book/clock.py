"""Times as whole nanoseconds, which a float cannot hold for an epoch."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Any

import numpy as np

from estimators.common import checks as check
from estimators.common.arrays import Flags, Floats, Integers
from estimators.common.compiled import kernel
from estimators.common.time_units import DAY, EARLIEST_EPOCH, NANOSECONDS, SECOND
from estimators.errors import InvalidInputError

_LATEST = 9 * 10**18
_QUARTER_HOUR = 900 * SECOND


@dataclass(frozen=True)
class Clock:
    unit: int
    """Nanoseconds in the caller's unit."""
    is_epoch: bool
    zone: tzinfo

    def label(self, time: int) -> float | str:
        if not self.is_epoch:
            return time / self.unit
        seconds, rest = divmod(time, SECOND)
        text = datetime.fromtimestamp(seconds, self.zone).isoformat()
        fraction = f".{rest:09d}".rstrip("0") if rest else ""
        return text[:19] + fraction + ("Z" if self.zone is UTC else text[19:])

    def within(self, times: Integers, hours: tuple[int, int]) -> Flags:
        """Hours that close before they open run through midnight."""
        if self.is_epoch:
            quarters, quarter = np.unique(times // _QUARTER_HOUR, return_inverse=True)
            offsets = [
                datetime.fromtimestamp(900 * q, self.zone).utcoffset() for q in quarters.tolist()
            ]
            times = times + np.array(offsets, "timedelta64[ns]").astype(np.int64)[quarter]
        opens, closes = hours
        return (times - opens) % DAY <= (closes - opens - 1) % DAY


def read_times(time: Any, unit_name: str | None, zone: tzinfo) -> tuple[Integers, Clock]:
    values = np.asarray(time) if hasattr(time, "dtype") else None
    if values is not None and values.dtype.kind == "M":
        if unit_name is not None:
            raise InvalidInputError("time_unit", "is for numeric times, and these are dates")
        _require_range(values.astype("datetime64[s]").astype(np.int64), SECOND)
        return values.astype("datetime64[ns]").astype(np.int64), Clock(SECOND, True, zone)
    if values is None or values.dtype.kind != "i":
        floats = check.float_array("time", time)
        exact = np.asarray(time)
        values = exact if exact.dtype.kind == "i" else floats
    typical = abs(float(np.median(values[:: max(1, len(values) // 101)]))) if values.size else 0.0
    if unit_name is None:
        unit_name = (
            "s" if typical < 1e11 else "ms" if typical < 1e14 else "us" if typical < 1e17 else "ns"
        )
    unit = NANOSECONDS[unit_name]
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
