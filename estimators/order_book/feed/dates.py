"""Dates as callers hold them, with or without a time zone."""

from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimators.common.arrays import Integers
from estimators.common.time_units import SECOND
from estimators.errors import InvalidInputError
from estimators.order_book.options import check_time_zone

# Clocks change only on the quarter hour.
_QUARTER_HOUR = 900
_EPOCH = datetime(1970, 1, 1)


class Dates(NamedTuple):
    values: NDArray[np.datetime64]
    """In UTC, unless they are local."""
    is_local: bool
    zone: tzinfo | None = None
    """Their own, if they have a single one that is known."""


def as_dates(time: Any) -> Dates | None:
    """From numpy, pandas, polars or Arrow, or a list of datetimes. None for anything else."""
    kind = getattr(time, "dtype", None) or getattr(time, "type", None)
    if zone := getattr(kind, "time_zone", None) or getattr(kind, "tz", None):
        own = zone if isinstance(zone, tzinfo) else known_time_zone(zone)
        return Dates(np.asarray(time, "datetime64[ns]"), False, own)
    if kind is not None:
        time = np.asarray(time)
        if time.dtype.kind == "M":
            return Dates(time, True)
    is_flat = isinstance(time, list | tuple) or getattr(time, "ndim", 0) == 1
    if is_flat and len(time) and isinstance(time[0], datetime | np.datetime64):
        return _from_items(time)
    return None


def known_time_zone(name: str) -> tzinfo | None:
    try:
        return check_time_zone("time_zone", name)
    except InvalidInputError:
        return None


def _from_items(items: Any) -> Dates:
    if all(isinstance(item, np.datetime64) for item in items):
        return Dates(np.array(items), True)
    for row, item in enumerate(items):
        if not isinstance(item, datetime) or (item.tzinfo is None) != (items[0].tzinfo is None):
            raise InvalidInputError(
                f"time[{row}]", "must be a date like the first: all with a time zone, or none"
            )
    if items[0].tzinfo is None:
        return Dates(np.array(items, "datetime64[us]"), True)
    values = np.array([item.astimezone(UTC).replace(tzinfo=None) for item in items], "M8[us]")
    is_one_zone = all(item.tzinfo == items[0].tzinfo for item in items)
    return Dates(values, False, items[0].tzinfo if is_one_zone else None)


def to_local(times: Integers, zone: tzinfo) -> Integers:
    quarters, quarter = np.unique(times // (_QUARTER_HOUR * SECOND), return_inverse=True)
    moments = (datetime.fromtimestamp(_QUARTER_HOUR * q, zone) for q in quarters.tolist())
    return times + _nanoseconds([moment.utcoffset() for moment in moments])[quarter]


def from_local(times: Integers, zone: tzinfo) -> Integers:
    if isinstance(zone, timezone):
        return times - _nanoseconds([zone.utcoffset(None)])
    quarters, quarter = np.unique(times // (_QUARTER_HOUR * SECOND), return_inverse=True)
    walls = [_EPOCH + timedelta(seconds=_QUARTER_HOUR * q) for q in quarters.tolist()]
    # The two folds differ for a time that comes twice, and for one that is skipped.
    early, late = (
        _nanoseconds([wall.replace(tzinfo=zone, fold=fold).utcoffset() for wall in walls])
        for fold in (0, 1)
    )
    if np.any(early != late):
        raise InvalidInputError(
            "time_zone",
            "some times fall in a change of clocks there; give an offset such as -05:00",
        )
    return times - early[quarter]


def _nanoseconds(offsets: list[timedelta | None]) -> Integers:
    return np.array(offsets, "timedelta64[ns]").astype(np.int64)
