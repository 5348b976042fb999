"""Efficiencies as text for a person: the mean, and the firms from best to worst."""

from collections.abc import Iterator

import polars as pl

from estimators import Efficiency
from floorline.output.firm_table import scores_table
from floorline.output.text import aligned, headline, real_codes, rounded_numbers, to_precision
from floorline.problems import shorten
from floorline.schemas.efficiency import EfficiencyGroupsResponse

_MOST_FIRMS, _FEWEST_OF_A_GROUP = 40, 4


def model_of(result: Efficiency) -> str:
    method = "DEA" if result.method == "convex" else "FDH"
    return f"{method}, {result.orientation} orientation, {result.returns} returns to scale"


def mean_of(result: Efficiency) -> str:
    return "cannot be estimated" if result.estimate is None else headline(result)


def efficiency_lines(result: Efficiency) -> Iterator[str]:
    yield from _ranking(result, _MOST_FIRMS)
    yield ""
    yield f"mean efficiency {mean_of(result)}"
    if result.variance is not None:
        yield f"standard error  {rounded_numbers(result)[1]} (variance {result.variance:.3g})"
    if result.plug_in is not None:
        yield f"uncorrected     {result.plug_in:.4f}, the scores' own geometric mean"
    yield f"firms           {result.n:,} in the mean, of which {result.edge_points:,} efficient"
    yield f"model           {model_of(result)}"


def efficiency_group_lines(document: EfficiencyGroupsResponse) -> Iterator[str]:
    rows, most = [], max(_MOST_FIRMS // len(document.groups), _FEWEST_OF_A_GROUP)
    for group in document.groups:
        label, result = shorten(group.group or "(none)"), group.result
        if result is None:
            rows.append((label, *"-------", f"error: {group.error and group.error.detail}"))
            continue
        yield from (f"group {label}", *_ranking(result, most), "")
        plug_in = to_precision(result.plug_in, result.standard_error or 0.01)
        counts = f"{result.n:,}", f"{result.edge_points:,}"
        notes = " ".join(real_codes(result.warnings))
        rows.append((label, *rounded_numbers(result), plug_in, *counts, notes))
    mean = "mean efficiency", "standard error", "low", "high", "uncorrected"
    yield from aligned(("group", *mean, "firms", "efficient", "notes"), rows)
    if results := [group.result for group in document.groups if group.result]:
        yield f"model           {model_of(results[0])}"


def ranked(result: Efficiency) -> pl.DataFrame:
    """Those with a score. Of the efficient ones, the peers of most others come first."""
    table = scores_table(result, digits=3).with_columns(
        name=pl.Series([shorten(firm.name) for firm in result.firms])
    )
    return table.drop_nulls("rank").sort("rank", -pl.col("peer_of"), maintain_order=True)


def _ranking(result: Efficiency, most: int) -> Iterator[str]:
    table = ranked(result)
    hidden = table.height - most
    shown = pl.concat((table.head(most // 2), table.tail(most // 2))) if hidden > 1 else table
    rows = (
        (rank, name, f"{score:.4f}", f"a peer of {followers:,}" if score == 1 else _tidy(peers))
        for score, rank, peers, followers, name in shown.rows()
    )
    lines = list(aligned(("rank", "firm", "efficiency", "peers, with their weights"), rows))
    if hidden > 1:
        lines.insert(1 + most // 2, f"... {hidden:,} more, which --output or to_polars() gives")
    yield from lines
    if unscored := len(result.firms) - table.height:
        yield f"and {unscored:,} without a score, for a missing value or its mark"


def _tidy(peers: str | None) -> str:
    """Names are the caller's, and may hold what a terminal would act on."""
    return shorten(peers, len(peers)) if peers else "-"
