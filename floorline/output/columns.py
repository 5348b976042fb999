"""The columns that every flat table has."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from estimators.results import Caveat

INTERVAL_COLUMNS = dict.fromkeys(
    ("estimate", "variance", "standard_error", "low", "high"), pl.Float64
)


def interval_ends(result: Any) -> dict[str, float | None]:
    return {end: getattr(result.confidence_interval, end, None) for end in ("low", "high")}


def warning_codes(warnings: Iterable[Caveat]) -> str | None:
    return " ".join(warning.code for warning in warnings) or None
