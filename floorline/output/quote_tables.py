"""Answers about quotes as one flat row for each window or snapshot."""

from collections.abc import Iterable, Sequence

import polars as pl

from estimators.common.checkpoints import checked
from estimators.order_book.results import Snapshot, Window
from estimators.results import Caveat
from floorline.output.columns import INTERVAL_COLUMNS, interval_ends, warning_cells

_SIDE = ("estimate", "standard_error", "quote")
_LAST = ("bid", "ask", "price")
_WINDOW_SCHEMA = {
    "n": pl.Int64,
    **INTERVAL_COLUMNS,
    **dict.fromkeys(("block_size", "mid", "spread", "tick_size"), pl.Float64),
    **{f"{side}_{name}": pl.Float64 for side in ("bid", "ask") for name in _SIDE},
    "warnings": pl.String,
    **dict.fromkeys(("volatility", "volatility_low", "volatility_high"), pl.Float64),
    **{f"last_{name}": pl.Float64 for name in _LAST},
    "severity": pl.String,
}


def window_table(windows: Iterable[Window], shared: tuple[Caveat, ...]) -> pl.DataFrame:
    rows = [
        vars(window)
        | interval_ends(window)
        | _part_columns("bid", window.bid, _SIDE)
        | _part_columns("ask", window.ask, _SIDE)
        | _part_columns("last", window.last, _LAST)
        | _part_columns("volatility", window.volatility, ("low", "high"))
        | {"volatility": window.volatility and window.volatility.value}
        | warning_cells(shared + window.warnings)
        for window in checked(windows)
    ]
    time = pl.Float64 if rows and isinstance(rows[0]["start"], float) else pl.String
    schema = {"symbol": pl.String, "start": time, "end": time, **_WINDOW_SCHEMA}
    return pl.DataFrame({name: [row[name] for row in rows] for name in schema}, schema=schema)


def price_table(prices: Sequence[Snapshot], warnings: tuple[Caveat, ...]) -> pl.DataFrame:
    time = pl.String if prices and isinstance(prices[0].time, str) else pl.Float64
    schema = {"symbol": pl.String, "time": time}
    schema |= dict.fromkeys(("price", "low", "high", "bid", "ask"), pl.Float64)
    table = pl.DataFrame(
        {name: [getattr(p, name) for p in prices] for name in schema}, schema=schema
    )
    cells = warning_cells(warnings).items()
    table = table.with_columns(pl.lit(cell, pl.String).alias(name) for name, cell in cells)
    # Last, so that the released columns keep their places.
    return table.with_columns(
        status=pl.Series([p.status for p in prices], dtype=pl.String),
        forecast=pl.Series([p.forecast for p in prices], dtype=pl.Float64),
    )


def _part_columns(prefix: str, part: object, names: Iterable[str]) -> dict[str, float | None]:
    return {f"{prefix}_{name}": getattr(part, name, None) for name in names}
