"""The columns that every flat table has."""

from collections.abc import Iterable

import polars as pl

from estimators.order_book.results import Window
from estimators.results import Caveat, Functional

INTERVAL_COLUMNS = dict.fromkeys(
    ("estimate", "variance", "standard_error", "low", "high"), pl.Float64
)


def interval_ends(result: Functional | Window) -> dict[str, float | None]:
    return {end: getattr(result.confidence_interval, end, None) for end in ("low", "high")}


def warning_codes(warnings: Iterable[Caveat]) -> str | None:
    return " ".join(warning.code for warning in warnings) or None
