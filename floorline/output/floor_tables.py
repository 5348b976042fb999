"""Floors as one flat row for each group, or for each change."""

from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl

from estimators.results import Caveat
from floorline.output.columns import INTERVAL_COLUMNS, failed_row, interval_ends, warning_cells
from floorline.output.x_scale import XScale
from floorline.schemas.floor import FloorGroup, FloorResult
from floorline.schemas.responses import Source

_TIME = pl.Datetime("us", "UTC")


def _with_limits(name: str) -> dict[str, Any]:
    return dict.fromkeys((name, f"{name}_low", f"{name}_high"), pl.Float64)


# Fixed, so that every part of a batch has the same columns.
_FLOOR = {
    **_with_limits("latest"),
    "since": pl.Float64,
    "since_time": _TIME,
    "changes": pl.Int64,
    **_with_limits("last_change"),
    "provisional": pl.Boolean,
    **_with_limits("drift"),
    **INTERVAL_COLUMNS,
    "n": pl.Int64,
    "excursions": pl.Int64,
}
_CHANGE = {
    "at": pl.Float64,
    "at_time": _TIME,
    **dict.fromkeys(("size", "low", "high"), pl.Float64),
    "provisional": pl.Boolean,
}


def floor_table(
    groups: Iterable[FloorGroup],
    shared: tuple[Caveat, ...],
    source: Source | None,
    lists_changes: bool,
) -> pl.DataFrame:
    """A flat table has no top level, so `shared` warnings go into every row."""
    columns, rows_of = (_CHANGE, _change_rows) if lists_changes else (_FLOOR, _floor_rows)
    rows = []
    for group in groups:
        if (floor := group.result) is None:
            rows.append(failed_row(group))
            continue
        common = {"group": group.group, **warning_cells(shared + floor.warnings)}
        # A series with no change keeps one row, or its warnings would be lost.
        own = list(rows_of(floor, XScale.of(source, floor.extent))) or [{}]
        rows += [common | row for row in own]
    schema = {"group": pl.String, **columns}
    schema |= dict.fromkeys(("warnings", "error", "severity"), pl.String)
    return pl.DataFrame(rows, schema=schema)


def _floor_rows(floor: FloorResult, scale: XScale) -> Iterator[dict[str, Any]]:
    row = {name: getattr(floor, name) for name in ("estimate", "variance", "standard_error", "n")}
    row |= interval_ends(floor) | _named("latest", floor.latest.estimate, floor.latest)
    row |= {"since": floor.latest.since, "since_time": scale.moment(floor.latest.since)}
    row |= {"changes": len(floor.changes), "excursions": len(floor.excursions or ())}
    for last in floor.changes[-1:]:
        row |= _named("last_change", last.size, last) | {"provisional": last.provisional}
    if floor.drift:
        row |= _named("drift", floor.drift.estimate, floor.drift)
    yield row


def _change_rows(floor: FloorResult, scale: XScale) -> Iterator[dict[str, Any]]:
    for change in floor.changes:
        row = {name: getattr(change, name) for name in ("at", "size", "provisional")}
        yield row | interval_ends(change) | {"at_time": scale.moment(change.at)}


def _named(name: str, value: float, holder: Any) -> dict[str, float | None]:
    return {name: value} | {f"{name}_{end}": own for end, own in interval_ends(holder).items()}
