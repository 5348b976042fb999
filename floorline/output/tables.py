"""Results as one flat row for each group, window, term or observation."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from estimators import Estimate, OrderBookEstimate, Series
from estimators.order_book.results import SideEstimate, Window
from estimators.results import Caveat, Functional
from floorline.schemas.responses import GroupResult, GroupsResponse, SimulateResponse

_INTERVAL = dict.fromkeys(("estimate", "variance", "standard_error", "low", "high"), pl.Float64)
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
    **_INTERVAL,
    "plug_in": pl.Float64,
    **_FIT,
    "warnings": pl.String,
    "error": pl.String,
}
_SIDE = ("estimate", "standard_error", "quote")
_WINDOW_SCHEMA = {
    "n": pl.Int64,
    **_INTERVAL,
    **dict.fromkeys(("block_size", "mid", "spread", "tick_size"), pl.Float64),
    **{f"{side}_{name}": pl.Float64 for side in ("bid", "ask") for name in _SIDE},
    "warnings": pl.String,
}


def flatten(document: Any) -> pl.DataFrame:
    if isinstance(document, SimulateResponse):
        return pl.DataFrame({"x": document.x, "y": document.y})
    if isinstance(document, OrderBookEstimate):
        return window_table(document.windows, document.warnings)
    if isinstance(document, GroupsResponse):
        return without_unused_indices(group_table(document.groups, document.warnings))
    single = group_table([GroupResult(group=None, result=document)], ())
    return without_unused_indices(single).drop("group", "error")


def group_table(groups: Iterable[GroupResult], shared: tuple[Caveat, ...]) -> pl.DataFrame:
    """A flat table has no top level, so `shared` warnings go into every row."""
    rows = []
    for group in groups:
        if (result := group.result) is None:
            rows.append({"group": group.group, "error": group.error and group.error.detail})
            continue
        common = {name: getattr(result, name) for name in _FIT}
        common |= {"group": group.group, "warnings": _codes(shared + result.warnings)}
        rows += [common | row for row in _result_rows(result)]
    return pl.DataFrame(rows, schema=_GROUP_SCHEMA)


def without_unused_indices(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.drop(name for name in ("weight", "term") if frame[name].is_null().all())


def window_table(windows: Iterable[Window], shared: tuple[Caveat, ...]) -> pl.DataFrame:
    rows = [
        vars(window)
        | _limits(window)
        | _side_columns("bid", window.bid)
        | _side_columns("ask", window.ask)
        | {"warnings": _codes(shared + window.warnings)}
        for window in windows
    ]
    time = pl.Float64 if rows and isinstance(rows[0]["start"], float) else pl.String
    schema = {"symbol": pl.String, "start": time, "end": time, **_WINDOW_SCHEMA}
    return pl.DataFrame({name: [row[name] for row in rows] for name in schema}, schema=schema)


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
        | _limits(functional)
        | {"weight": k if result.functionals else None}
        for k, functional in enumerate(result.functionals or [result])
    ]


def _limits(result: Functional | Window) -> dict[str, float | None]:
    return {end: getattr(result.confidence_interval, end, None) for end in ("low", "high")}


def _side_columns(side: str, result: SideEstimate | None) -> dict[str, float | None]:
    return {f"{side}_{name}": getattr(result, name, None) for name in _SIDE}


def _codes(warnings: Iterable[Caveat]) -> str | None:
    return " ".join(warning.code for warning in warnings) or None
