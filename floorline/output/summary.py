"""An answer as text for a person."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from estimators import Estimate, OrderBookEstimate, Plan, Series
from estimators.results import AtQuantile, Caveat, FitSummary, Functional, Segment
from floorline.problems import shorten
from floorline.schemas.responses import GroupsResponse, Source

_MOST_SEGMENTS = 20


def summarise(document: Any) -> str:
    if isinstance(document, Plan):
        lines = _plan(document)
    elif isinstance(document, OrderBookEstimate):
        lines = _order_book(document)
    elif isinstance(document, GroupsResponse):
        lines = _groups(document)
    else:
        lines = _single(document)
    return "\n".join(lines) + "\n"


def to_precision(value: float | None, error: float | None) -> str:
    """Rounded to the third digit of its error."""
    if value is None:
        return "-"
    if not error or not 1e-12 < error < 1e12:
        return f"{value:.12g}"
    return f"{value:.{max(0, 2 - math.floor(math.log10(error)))}f}"


def headline(result: Functional | AtQuantile) -> str:
    estimate, _, low, high = _numbers(result)
    return f"{estimate}, {100 * result.confidence_interval.level:g}% interval {low} to {high}"


def aligned(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    cells = [header, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def _numbers(result: Any) -> list[str]:
    interval, error = result.confidence_interval, result.standard_error
    values = (
        result.estimate,
        error,
        getattr(interval, "low", None),
        getattr(interval, "high", None),
    )
    return [to_precision(value, error) for value in values]


def _single(result: Estimate | Series) -> Iterator[str]:
    if isinstance(result, Series):
        pairs = enumerate(zip(result.coefficients, result.standard_errors, strict=True))
        rows = ((k, to_precision(c, e), to_precision(e, e)) for k, (c, e) in pairs)
        yield from aligned((f"{result.basis} term", "coefficient", "standard error"), rows)
    elif result.functionals:
        header = ("weight", "estimate", "standard error", "low", "high")
        yield from aligned(header, ((k, *_numbers(f)) for k, f in enumerate(result.functionals)))
    else:
        yield f"estimate        {headline(result)}"
        yield f"standard error  {_numbers(result)[1]} (variance {result.variance:.3g})"
    if isinstance(result, Estimate):
        yield from _edge(result)
    yield from _fit(result)
    if source := getattr(result, "source", None):
        yield _source(source)
    if isinstance(result, Estimate) and result.segments:
        yield from _segments(result.segments)
    if isinstance(result, Estimate) and result.envelope:
        points = zip(result.envelope.x, result.envelope.y, strict=True)
        yield from aligned(("x", "envelope"), ((f"{x:.10g}", f"{y:.10g}") for x, y in points))
    yield from _warnings(result.warnings)


def _edge(result: Estimate) -> Iterator[str]:
    if asked := result.parameters.get("quantile"):
        yield f"target          the quantile {asked.value}"
    if shape := result.edge_shape:
        limits = f"{shape.low:.2f} to {shape.high:.2f}"
        yield f"edge            {shape.kind}, exponent {shape.exponent:.2f} ({limits})"
    if offered := result.at_quantile:
        yield f"{f'quantile {offered.quantile:g}':16}{headline(offered)}"


def _segments(segments: Sequence[Segment]) -> Iterator[str]:
    rows = []
    for segment in segments[:_MOST_SEGMENTS]:
        low, high = segment.confidence_interval.low, segment.confidence_interval.high
        numbers = (to_precision(value, (high - low) / 4) for value in (segment.estimate, low, high))
        rows.append((f"{segment.start:.10g}", f"{segment.end:.10g}", segment.n, *numbers))
    yield from aligned(("segment from", "to", "n", "estimate", "low", "high"), rows)
    if len(segments) > _MOST_SEGMENTS:
        yield f"and {len(segments) - _MOST_SEGMENTS:,} more segments, which --json lists"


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


def _source(source: Source) -> str:
    used = ", ".join(f"{role} = {shorten(name)}" for role, name in source.used.items())
    origin = (
        f"; x in {source.x_unit or 'its units'} from {source.x_origin}" if source.x_origin else ""
    )
    skipped = f"; {source.skipped_lines:,} title, comment or empty line(s) skipped" * bool(
        source.skipped_lines
    )
    return f"columns         {used}{origin}{skipped}"


def _warnings(warnings: Iterable[Caveat]) -> Iterator[str]:
    """Each code once, with its first message."""
    warnings = list(warnings)
    for code, count in Counter(warning.code for warning in warnings).items():
        message = next(warning.message for warning in warnings if warning.code == code)
        times = f" ({count} times)" if count > 1 else ""
        yield textwrap.fill(f"warning {code}{times}: {message}", 100, subsequent_indent="  ")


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
            numbers = _numbers(result)
        notes = [warning.code for warning in result.warnings]
        if isinstance(result, Estimate) and (offered := result.at_quantile):
            notes.append(f"(quantile {offered.quantile:g}: {headline(offered)})")
        rows.append((label, *numbers, str(result.n), " ".join(notes)))
        warnings += result.warnings
    yield from aligned(("group", "estimate", "standard error", "low", "high", "n", "notes"), rows)
    yield _source(document.source)
    yield from _warnings(warnings)


def _order_book(document: OrderBookEstimate) -> Iterator[str]:
    yield from aligned(
        ("symbol", "start", "estimate", "standard error", "low", "high", "mid", "n", "warnings"),
        (
            (
                shorten(w.symbol or "-"),
                w.start,
                *_numbers(w),
                to_precision(w.mid, w.standard_error),
                w.n,
                " ".join(warning.code for warning in w.warnings),
            )
            for w in document.windows
        ),
    )
    counts = (
        f"{count:,} {kind.replace('_', ' ')}"
        for kind, count in vars(document.cleaning).items()
        if count
    )
    yield f"cleaning: {', '.join(counts)}"
    yield from _warnings([*document.warnings, *(c for w in document.windows for c in w.warnings)])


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
