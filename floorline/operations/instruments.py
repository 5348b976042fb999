"""Keeping instruments apart when the quotes of several files are joined."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, TypeVar

import polars as pl

from estimators.order_book.options import check_names
from floorline.reading.vendors import TABLE_LAYOUTS

Key = TypeVar("Key")
Listing = tuple[str | None, str | None]
"""A symbol and a venue."""

OVERLAP = (
    "files without a column of symbols overlap in time, and may hold different instruments; add "
    "such a column and name it as symbol_column, or send them apart"
)
# Of the shorter file. Recordings of one instrument often share a few rows at their ends.
_MOST_OVERLAP = 0.05
_NAMES_A_MARKET = re.compile(
    r"spot|futures?|swap|perp|delivery|deriv|options?|-dm\b", re.IGNORECASE
)
_DERIVATIVES_VENUES = {venue for layout in TABLE_LAYOUTS for venue in layout.derivatives_venues}


class Coverage(NamedTuple):
    """What a file without a column of symbols holds."""

    kind: str
    """Files of different kinds complement each other, as one of bids and one of asks do."""
    start: float
    end: float


def coverage_of(frame: pl.DataFrame) -> Coverage:
    labels = (
        sorted(map(str, frame[name].unique())) for name in ("symbol", "venue") if name in frame
    )
    kind = repr(([side for side in ("bid", "ask") if side in frame], *labels))
    times = frame["time"].to_physical().to_numpy()
    return Coverage(kind, float(times.min()), float(times.max()))


def overlapping(coverages: Mapping[Key, Coverage]) -> set[Key]:
    found: set[Key] = set()
    latest: dict[str, Key] = {}
    for key in sorted(coverages, key=lambda key: coverages[key].start):
        own, other = coverages[key], latest.setdefault(coverages[key].kind, key)
        earlier = coverages[other]
        shorter = min(own.end - own.start, earlier.end - earlier.start)
        if other != key and min(own.end, earlier.end) - own.start > _MOST_OVERLAP * shorter:
            found |= {key, other}
        if own.end > earlier.end:
            latest[own.kind] = key
    return found


def listings(frame: pl.DataFrame) -> list[Listing]:
    if "venue" not in frame:
        return []
    return _with_symbol(frame).select("symbol", "venue").unique().rows()


def in_several_markets(all_listings: Iterable[Listing], exchange: str | None) -> list[str | None]:
    """The symbols whose venues are not exchanges of one instrument, but spot and futures."""
    wanted = None if exchange is None else check_names("exchange", exchange)
    venues: dict[str | None, set[str]] = {}
    for symbol, venue in all_listings:
        if venue is not None and (wanted is None or venue in wanted):
            venues.setdefault(symbol, set()).add(venue)
    found = (symbol for symbol, own in venues.items() if len(own) > 1 and any(map(_is_market, own)))
    return sorted(found, key=str)


def kept_apart(frame: pl.DataFrame, symbols: Collection[str | None]) -> pl.DataFrame:
    """These symbols get their venue in front, as in binance-futures:BTCUSDT."""
    if not symbols or "venue" not in frame:
        return frame
    symbol = pl.col("symbol")
    is_listed = symbol.is_in(pl.Series(list(symbols), dtype=pl.String).implode(), nulls_equal=True)
    longer = pl.concat_str("venue", symbol, separator=":", ignore_nulls=True)
    return _with_symbol(frame).with_columns(
        symbol=pl.when(is_listed).then(longer).otherwise(symbol)
    )


def _with_symbol(frame: pl.DataFrame) -> pl.DataFrame:
    return frame if "symbol" in frame else frame.with_columns(symbol=pl.lit(None, pl.String))


def _is_market(venue: str) -> bool:
    return venue in _DERIVATIVES_VENUES or _NAMES_A_MARKET.search(venue) is not None
