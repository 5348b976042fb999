"""The columns that every flat table has."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from estimators.results import Caveat, worst
from floorline.schemas.responses import GroupResult

INTERVAL_COLUMNS = dict.fromkeys(
    ("estimate", "variance", "standard_error", "low", "high"), pl.Float64
)


def interval_ends(result: Any) -> dict[str, float | None]:
    return {end: getattr(result.confidence_interval, end, None) for end in ("low", "high")}


def warning_cells(warnings: Sequence[Caveat]) -> dict[str, str | None]:
    codes = " ".join(warning.code for warning in warnings)
    return {"warnings": codes or None, "severity": worst(w.severity for w in warnings)}


def failed_row(group: GroupResult) -> dict[str, str | None]:
    detail = group.error.detail if group.error else None
    return {"group": group.group, "error": detail, "severity": "warning"}
