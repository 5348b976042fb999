"""Quotes in one form, whichever vendor's layout they came in."""

from dataclasses import dataclass

import polars as pl

from floorline.schemas.responses import Source


@dataclass(frozen=True)
class QuoteTable:
    frame: pl.DataFrame
    """time, and any of bid, ask, symbol, venue and halted. Dates are a Datetime in UTC."""
    source: Source
    offsets: frozenset[int] | None
    """For dates, their offsets from UTC in minutes; none if they are written in local time."""
    sparse: bool = False
    """Whether an empty side means that it is unchanged."""
    time_zone: str | None = None
    """That the vendor writes local times in."""
