"""The keywords of `estimate_order_book` and `PriceTracker`, with their checks."""

import functools
import re
import zoneinfo
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal, TypedDict

from estimators.common import checks as check
from estimators.common.time_units import SECOND
from estimators.errors import InvalidInputError

MAX_WINDOWS = 100_000
MAX_PRICES = MAX_SYMBOLS = 1_000_000

CALENDAR_DAY = "day"

TimeUnit = Literal["s", "ms", "us", "ns"]
MissingSide = Literal["absent", "unchanged"]
LateRows = Literal["refuse", "drop"]

_SECONDS_IN = {"ms": 1e-3, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}
_SECONDS_IN |= {"": 1, "second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_CLOCK = r"([01]?\d|2[0-4]):([0-5]\d)"


def check_window(field: str, value: Any) -> int | str:
    is_day = isinstance(value, str) and value.strip() == CALENDAR_DAY
    return CALENDAR_DAY if is_day else check_duration(field, value)


def check_duration(field: str, value: Any) -> int:
    """In nanoseconds."""
    if isinstance(value, str) and (match := re.fullmatch(r"(\d+\.?\d*) ?([a-z]*)", value.strip())):
        unit = _SECONDS_IN.get(match[2]) or _SECONDS_IN.get(match[2].removesuffix("s"), 0)
        value = float(match[1]) * unit
    wanted = 'seconds, or text such as "30s", "5min" or "1h", from 1 microsecond to 366 days'
    return round(
        float(check.number(lambda s: 1e-6 <= s <= 366 * 86_400, wanted)(field, value)) * SECOND
    )


def check_trading_hours(field: str, value: Any) -> tuple[int, int]:
    """In nanoseconds after midnight."""
    match = isinstance(value, str) and re.fullmatch(f"{_CLOCK} ?- ?{_CLOCK}", value)
    if not match or match.groups()[:2] == match.groups()[2:]:
        raise InvalidInputError(field, 'must be two different times, such as "09:30-16:00"')
    opens, closes = (60 * SECOND * (60 * int(match[k]) + int(match[k + 1])) for k in (1, 3))
    return opens, closes


def check_time_zone(field: str, value: Any) -> tzinfo:
    if value == "UTC":
        return UTC
    try:
        if match := re.fullmatch(r"([+-])(\d\d):([0-5]\d)", value):
            return timezone(
                int(match[1] + "1") * timedelta(hours=int(match[2]), minutes=int(match[3]))
            )
        # Only listed names, so that a caller's text is never opened as a path.
        if value in _zone_names():
            return zoneinfo.ZoneInfo(value)
    except (TypeError, ValueError):
        pass
    raise InvalidInputError(field, 'must be a name such as "America/New_York", or "-05:00"')


@functools.cache
def _zone_names() -> set[str]:
    return zoneinfo.available_timezones()


def check_names(field: str, value: Any) -> list[str]:
    if not isinstance(value, str) or not value.strip():
        raise InvalidInputError(field, "must be a name, or several separated by commas")
    return [name.strip() for name in value.split(",")]


class _QuoteOptions(TypedDict, total=False):
    tick_size: Annotated[float | None, check.non_negative]
    time_unit: TimeUnit | None
    time_zone: Annotated[str | None, check_time_zone]
    trading_hours: Annotated[str | None, check_trading_hours]
    exchange: Annotated[str | None, check_names]
    missing_side: MissingSide | None
    zero_is_price: Annotated[bool | None, check.flag]


class PriceOptions(_QuoteOptions, total=False):
    horizon: Annotated[float | str | None, check_duration]
    late_rows: LateRows | None
    max_prices: Annotated[int | None, check.integer(1, 10**9)]
    max_symbols: Annotated[int | None, check.integer(1, 10**9)]


class OrderBookOptions(_QuoteOptions, total=False):
    window: Annotated[float | str | None, check_window]
    confidence_level: Annotated[float | None, check.probability]
    max_windows: Annotated[int | None, check.integer(1, 10**9)]
