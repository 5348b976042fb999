"""Quotes in one form, whichever vendor's layout they came in."""

from collections import Counter
from dataclasses import dataclass, field

import polars as pl

from estimators.results import Caveat
from floorline.schemas.responses import Source

FILE_NAME = "(file name)"
"""Stands in `Source.used` for a symbol that no column holds."""


@dataclass(frozen=True)
class QuoteTable:
    frame: pl.DataFrame
    """time, and any of bid, ask, their sizes, symbol, venue and halted. Dates are a Datetime."""
    source: Source
    offsets: frozenset[int] | None
    """For dates, their offsets from UTC in minutes; none if they are written in local time."""
    sparse: bool = False
    """Whether an empty side means that it is unchanged."""
    time_zone: str | None = None
    """That the vendor writes local times in, or that the column was saved with."""
    zero_is_price: bool = False
    left_out: Counter[str] = field(default_factory=Counter)
    """Rows that the vendor's rules left out, by their field in `Cleaning`."""
    warnings: tuple[Caveat, ...] = ()
