"""The flat table of firms: the caller's own columns, and beside them each score and its peers."""

from collections import Counter

import polars as pl

from estimators import Efficiency
from estimators.efficiency.results import Firm
from floorline.output.columns import warning_cells
from floorline.reading.column_names import renamed_beside
from floorline.schemas.efficiency import (
    EfficiencyGroup,
    EfficiencyGroupsResponse,
    EfficiencyResponse,
)

_SCORES = {"efficiency": pl.Float64, "rank": pl.Int64, "peers": pl.String, "peer_of": pl.Int64}


def firm_table(document: EfficiencyResponse | EfficiencyGroupsResponse) -> pl.DataFrame:
    """In the order sent. A flat table has no top level, so the warnings go into every row."""
    own, labels = document.sent
    if isinstance(document, EfficiencyResponse):
        found = scores_table(document).with_columns(**_constants(warning_cells(document.warnings)))
        return renamed_beside(own, found.columns).hstack(found)
    sizes = Counter(labels)
    parts = [_group_rows(g, sizes[g.group], document) for g in document.groups]
    keys: pl.DataFrame = labels.to_frame("group").with_columns(
        _place=pl.int_range(pl.len()).over("group")
    )
    found = keys.join(
        pl.concat(parts), ("group", "_place"), "left", nulls_equal=True, maintain_order="left"
    ).drop("_place")
    own = renamed_beside(own, found.columns)
    return found.select("group").hstack(own).hstack(found.drop("group"))


def scores_table(result: Efficiency, digits: int = 6) -> pl.DataFrame:
    """Equal scores share the best of their ranks. A peer scores 1, or 0 if it makes nothing."""
    followers = Counter(
        peer.name for firm in result.firms if firm.efficiency != 1 for peer in firm.peers
    )
    rows = (
        (
            firm.efficiency,
            None,
            _peers(firm, digits),
            followers[firm.name] * (firm.efficiency in (0, 1)),
        )
        for firm in result.firms
    )
    table = pl.DataFrame(list(rows), schema=_SCORES, orient="row")
    # Scores that only rounding errors tell apart are equal.
    ranks = pl.col("efficiency").round(9).rank("min", descending=True)
    return table.with_columns(rank=ranks.cast(pl.Int64))


def _peers(firm: Firm, digits: int) -> str | None:
    return "; ".join(f"{peer.name} ({peer.weight:.{digits}g})" for peer in firm.peers) or None


def _group_rows(group: EfficiencyGroup, size: int, whole: EfficiencyGroupsResponse) -> pl.DataFrame:
    result = group.result
    table = scores_table(result) if result else pl.DataFrame(schema=_SCORES).clear(size)
    cells = warning_cells(whole.warnings + group.warnings)
    cells |= {"error": group.error.detail if group.error else None, "group": group.group}
    return table.with_columns(**_constants(cells), _place=pl.int_range(size))


def _constants(cells: dict[str, str | None]) -> dict[str, pl.Expr]:
    return {name: pl.lit(value, pl.String) for name, value in cells.items()}
