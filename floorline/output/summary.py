"""An answer as text for a person."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

import polars as pl

from estimators import Estimate, OrderBookEstimate, Plan, Series
from estimators.options import Side
from estimators.results import Excursion, FitSummary, Segment
from floorline.output.firm_summary import efficiency_group_lines, efficiency_lines
from floorline.output.floor_summary import floor_group_lines, floor_lines
from floorline.output.quote_summary import price_lines, window_lines
from floorline.output.tables import observation_table
from floorline.output.text import (
    aligned,
    date_origin,
    headline,
    real_codes,
    rounded_numbers,
    to_precision,
    warning_lines,
)
from floorline.problems import shorten
from floorline.schemas.efficiency import EfficiencyGroupsResponse, EfficiencyResponse
from floorline.schemas.floor import FloorGroupsResponse, FloorResponse
from floorline.schemas.prices import PriceResponse
from floorline.schemas.responses import EstimateResponse, GroupsResponse, SeriesResponse, Source

_MOST_SEGMENTS = _MOST_OBSERVATIONS = 20
_MOST_EXCURSIONS = 5


def summarise(document: Any) -> str:
    if isinstance(document, Plan):
        lines = _plan(document)
    elif isinstance(document, OrderBookEstimate):
        lines = window_lines(document)
    elif isinstance(document, PriceResponse):
        lines = price_lines(document)
    elif isinstance(document, FloorResponse):
        lines = _with_source_and_warnings(floor_lines(document), document)
    elif isinstance(document, FloorGroupsResponse):
        lines = _with_source_and_warnings(floor_group_lines(document), document)
    elif isinstance(document, EfficiencyResponse):
        lines = _with_source_and_warnings(efficiency_lines(document), document)
    elif isinstance(document, EfficiencyGroupsResponse):
        lines = _with_source_and_warnings(efficiency_group_lines(document), document)
    elif isinstance(document, GroupsResponse):
        lines = _groups(document)
    else:
        lines = _single(document)
    return "\n".join(lines).rstrip("\n") + "\n"


def _single(result: EstimateResponse | SeriesResponse) -> Iterator[str]:
    if isinstance(result, Series):
        pairs = enumerate(zip(result.coefficients, result.standard_errors, strict=True))
        rows = ((k, to_precision(c, e), to_precision(e, e)) for k, (c, e) in pairs)
        yield from aligned((f"{result.basis} term", "coefficient", "standard error"), rows)
    elif result.functionals:
        header = ("weight", "estimate", "standard error", "low", "high")
        yield from aligned(
            header, ((k, *rounded_numbers(f)) for k, f in enumerate(result.functionals))
        )
    else:
        yield f"estimate        {headline(result)}"
        yield f"standard error  {rounded_numbers(result)[1]} (variance {result.variance:.3g})"
    if isinstance(result, Estimate):
        yield from _edge(result)
    yield _side(result.side)
    yield from _fit(result)
    if source := result.source:
        yield _source(source)
    if isinstance(result, Estimate) and result.segments:
        yield from _segments(result.segments, date_origin(source))
    if result.excursions:
        yield from _excursions(result.excursions)
    if isinstance(result, Estimate) and result.envelope:
        points = zip(result.envelope.x, result.envelope.y, strict=True)
        yield from aligned(("x", "envelope"), ((f"{x:.10g}", f"{y:.10g}") for x, y in points))
    yield from _observations(result)
    yield from warning_lines(result.warnings)


def _with_source_and_warnings(
    lines: Iterator[str], document: FloorResponse | EfficiencyResponse | GroupsResponse
) -> Iterator[str]:
    yield from lines
    warnings = list(document.warnings)
    if isinstance(document, GroupsResponse):
        warnings += (w for group in document.groups if group.result for w in group.result.warnings)
    if source := document.source:
        yield _source(source)
    yield from _observations(document)
    yield from warning_lines(warnings)


def _edge(result: Estimate) -> Iterator[str]:
    if asked := result.parameters.get("quantile"):
        yield f"target          the quantile {asked.value}"
    if shape := result.edge_shape:
        limits = f"{shape.low:.2f} to {shape.high:.2f}"
        yield f"edge            {shape.kind}, exponent {shape.exponent:.2f} ({limits})"
    if offered := result.at_quantile:
        yield f"{f'quantile {offered.quantile:g}':16}{headline(offered)}"


def _segments(segments: Sequence[Segment], origin: datetime | None) -> Iterator[str]:
    rows = []
    for segment in segments[:_MOST_SEGMENTS]:
        low, high = segment.confidence_interval.low, segment.confidence_interval.high
        numbers = (to_precision(value, (high - low) / 4) for value in (segment.estimate, low, high))
        date = [f"{origin + timedelta(seconds=segment.start):%Y-%m-%d %H:%M:%S}"] if origin else []
        rows.append((f"{segment.start:.10g}", f"{segment.end:.10g}", segment.n, *numbers, *date))
    header = ["segment from", "to", "n", "estimate", "low", "high"] + ["start, UTC"] * bool(origin)
    yield from aligned(header, rows)
    if (more := len(segments) - _MOST_SEGMENTS) > 0:
        yield f"and {more:,} more segments, which --json or to_dict() lists"


def _excursions(excursions: Sequence[Excursion]) -> Iterator[str]:
    longest = sorted(excursions, key=lambda own: -own.n)[:_MOST_EXCURSIONS]
    rows = sorted((own.start, own.end, own.n) for own in longest)
    header = ("excursion from", "to", "n")
    yield from aligned(header, ((f"{start:.13g}", f"{end:.13g}", n) for start, end, n in rows))
    if (more := len(excursions) - len(longest)) > 0:
        yield f"and {more:,} shorter excursions, which --json or to_dict() lists"


def _observations(document: Any) -> Iterator[str]:
    if (table := observation_table(document)) is None:
        return
    shown = table.drop("error", strict=False).head(_MOST_OBSERVATIONS)
    # The caller's own columns follow ours. They lead here, in place of those that they repeat.
    own = shown[:, shown.columns.index("on_edge") + 1 :]
    repeated = [c.name for c in shown.select("^(x[0-9]*|y|group)$") if any(map(c.equals, own))]
    shown = shown.select(*own.columns, pl.exclude(*own.columns, *repeated)) if own.width else shown
    shown = shown.with_columns(pl.col("gap", "ratio").round_sig_figs(4))
    yield from aligned(
        list(map(shorten, shown.columns)), ([*map(_cell, row)] for row in shown.rows())
    )
    if table.height > shown.height:
        yield f"and {table.height - shown.height:,} more rows, which --output or to_polars() gives"


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}"
    return "-" if value is None else shorten(str(value))


def _fit(fit: FitSummary) -> Iterator[str]:
    yield f"method          {fit.method} ({fit.guarantee})"
    yield f"block size      {fit.block_size:.4g}" + (
        f" ({fit.blocks} blocks)" if fit.blocks else ""
    )
    yield f"observations    {fit.n:,}, of which {fit.edge_points:,} on the edge"
    chosen = [
        f"{name} {used.value:.4g}"
        for name, used in fit.parameters.items()
        if used.source == "chosen" and isinstance(used.value, float | int) and name != "blocks"
    ]
    if chosen:
        yield f"chosen          {', '.join(chosen)}"


def _side(side: Side) -> str:
    place = "above" if side == "lower" else "below"
    return f"side            {side}: the data lie {place} the curve"


def _source(source: Source) -> str:
    used = ", ".join(f"{role} = {shorten(name)}" for role, name in source.used.items())
    origin = (
        f"; x in {source.x_unit or 'its units'} from {source.x_origin}" if source.x_origin else ""
    )
    skipped = f"; {source.skipped_lines:,} title, comment or empty line(s) skipped" * bool(
        source.skipped_lines
    )
    return f"columns         {used}{origin}{skipped}"


def _groups(document: GroupsResponse) -> Iterator[str]:
    rows, warnings = [], list(document.warnings)
    for group in document.groups:
        label, result = shorten(group.group or "(none)"), group.result
        if result is None:
            rows.append((label, *"-----", f"error: {group.error and group.error.detail}"))
            continue
        if isinstance(result, Series):  # its first coefficient is the mean
            mean, error = result.coefficients[0], result.standard_errors[0]
            numbers = [to_precision(mean, error), to_precision(error, error), "-", "-"]
        else:
            numbers = rounded_numbers(result)
        notes = real_codes(result.warnings)
        if isinstance(result, Estimate) and (offered := result.at_quantile):
            notes.append(f"(quantile {offered.quantile:g}: {headline(offered)})")
        rows.append((label, *numbers, str(result.n), " ".join(notes)))
        warnings += result.warnings
    yield from aligned(("group", "estimate", "standard error", "low", "high", "n", "notes"), rows)
    yield _side(document.side)
    yield _source(document.source)
    yield from _observations(document)
    yield from warning_lines(warnings)


def _plan(plan: Plan) -> Iterator[str]:
    def shown(value: float | None) -> str:
        return "-" if value is None else f"{value:,}" if isinstance(value, int) else f"{value:.4g}"

    methods = {"block": plan.block, "holder": plan.holder, "monotone": plan.monotone}
    rows = (
        (name, *map(shown, vars(method).values())) for name, method in methods.items() if method
    )
    yield from aligned(("method", "variance bound", "interval width", "required n"), rows)
    if plan.blocks:
        yield f"optimal block size {shown(plan.block_size)} ({plan.blocks:,} blocks)"
    rate = f" = {shown(plan.minimax_rate)}" if plan.minimax_rate else ""
    yield f"minimax rate n^-{shown(plan.minimax_exponent)}{rate}"
