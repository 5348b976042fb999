"""Answers about quotes as one flat row for each window."""

from collections.abc import Iterable

import polars as pl

from estimators.order_book.results import SideEstimate, Window
from estimators.results import Caveat
from floorline.output.columns import INTERVAL_COLUMNS, interval_ends, warning_codes

_SIDE = ("estimate", "standard_error", "quote")
_WINDOW_SCHEMA = {
    "n": pl.Int64,
    **INTERVAL_COLUMNS,
    **dict.fromkeys(("block_size", "mid", "spread", "tick_size"), pl.Float64),
    **{f"{side}_{name}": pl.Float64 for side in ("bid", "ask") for name in _SIDE},
    "warnings": pl.String,
}


def window_table(windows: Iterable[Window], shared: tuple[Caveat, ...]) -> pl.DataFrame:
    rows = [
        vars(window)
        | interval_ends(window)
        | _side_columns("bid", window.bid)
        | _side_columns("ask", window.ask)
        | {"warnings": warning_codes(shared + window.warnings)}
        for window in windows
    ]
    time = pl.Float64 if rows and isinstance(rows[0]["start"], float) else pl.String
    schema = {"symbol": pl.String, "start": time, "end": time, **_WINDOW_SCHEMA}
    return pl.DataFrame({name: [row[name] for row in rows] for name in schema}, schema=schema)


def _side_columns(side: str, result: SideEstimate | None) -> dict[str, float | None]:
    return {f"{side}_{name}": getattr(result, name, None) for name in _SIDE}
