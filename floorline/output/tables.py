"""Results as one flat row for each group, term or observation."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from estimators import Estimate, OrderBookEstimate, Series
from estimators.results import Caveat
from floorline.output.columns import INTERVAL_COLUMNS, failed_row, interval_ends, warning_cells
from floorline.output.firm_table import firm_table
from floorline.output.floor_tables import floor_table
from floorline.output.quote_tables import price_table, window_table
from floorline.schemas.efficiency import EfficiencyGroupsResponse, EfficiencyResponse
from floorline.schemas.floor import FloorGroup, FloorGroupsResponse, FloorResponse
from floorline.schemas.prices import PriceResponse
from floorline.schemas.responses import (
    GroupResult,
    GroupsResponse,
    SimulateResponse,
)

_FIT = {
    "block_size": pl.Float64,
    "blocks": pl.Int64,
    "method": pl.String,
    "n": pl.Int64,
    "edge_points": pl.Int64,
    "guarantee": pl.String,
}
# Fixed, so that every part of a batch has the same columns.
_GROUP_SCHEMA = {
    "group": pl.String,
    "weight": pl.Int64,
    "term": pl.Int64,
    **INTERVAL_COLUMNS,
    "plug_in": pl.Float64,
    **_FIT,
    "warnings": pl.String,
    "error": pl.String,
    "severity": pl.String,
}


def flatten(document: Any) -> pl.DataFrame:
    if isinstance(document, SimulateResponse):
        return pl.DataFrame({"x": document.x, "y": document.y})
    if isinstance(document, OrderBookEstimate):
        return window_table(document.windows, document.warnings)
    if isinstance(document, PriceResponse):
        return price_table(document.prices, document.warnings)
    if isinstance(document, EfficiencyResponse | EfficiencyGroupsResponse):
        return firm_table(document)
    if (observations := observation_table(document)) is not None:
        return observations
    if isinstance(document, FloorGroupsResponse):
        groups, lists_changes = document.groups, document.lists_changes
        return floor_table(groups, document.warnings, document.source, lists_changes)
    if isinstance(document, FloorResponse):
        alone = [FloorGroup(group=None, result=document)]
        return floor_table(alone, (), document.source, document.lists_changes).drop(
            "group", "error"
        )
    if isinstance(document, GroupsResponse):
        return without_unused_indices(group_table(document.groups, document.warnings))
    single = group_table([GroupResult(group=None, result=document)], ())
    return without_unused_indices(single).drop("group", "error")


def has_the_rows_sent(document: Any) -> bool:
    is_of_firms = isinstance(document, EfficiencyResponse | EfficiencyGroupsResponse)
    return is_of_firms or observation_table(document) is not None


def observation_table(document: Any) -> pl.DataFrame | None:
    """Only where `fitted` was asked for."""
    return getattr(document, "observations", None)


def group_table(groups: Iterable[GroupResult], shared: tuple[Caveat, ...]) -> pl.DataFrame:
    """A flat table has no top level, so `shared` warnings go into every row."""
    rows = []
    for group in groups:
        if (result := group.result) is None:
            rows.append(failed_row(group))
            continue
        common = {name: getattr(result, name) for name in _FIT}
        common |= {"group": group.group, **warning_cells(shared + result.warnings)}
        rows += [common | row for row in _result_rows(result)]
    return pl.DataFrame(rows, schema=_GROUP_SCHEMA)


def without_unused_indices(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.drop(n for n in ("weight", "term") if n in frame and frame[n].is_null().all())


def _result_rows(result: Estimate | Series) -> list[dict[str, Any]]:
    if isinstance(result, Series):
        pairs = enumerate(zip(result.coefficients, result.standard_errors, strict=True))
        return [
            {"term": k, "estimate": c, "standard_error": e, "variance": e * e}
            for k, (c, e) in pairs
        ]
    return [
        {
            name: getattr(functional, name)
            for name in ("estimate", "variance", "standard_error", "plug_in")
        }
        | interval_ends(functional)
        | {"weight": k if result.functionals else None}
        for k, functional in enumerate(result.functionals or [result])
    ]
