"""An estimate or a series over its data, and Lepski's ladder."""

import textwrap
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from estimators import Estimate, Series
from estimators.answer.curves import Outline
from estimators.common.arrays import Flags, Floats
from estimators.results import Excursion
from floorline.answer import BoundaryScene
from floorline.output.pictures.canvas import DATA, EDGE, ENVELOPE, ESTIMATE, show_dates
from floorline.output.pictures.cloud import (
    MOST_MARKERS,
    draw_cloud,
    draw_excursions,
    vertical_limits,
)
from floorline.output.text import date_origin, headline, real_codes
from floorline.problems import shorten

_TITLE_WIDTH = 95
# More lines than this would hide the data, and the gaps in the curve still show the breaks.
_MOST_BREAKS_DRAWN = 60


def draw_boundary(axes: Axes, scene: BoundaryScene) -> None:
    y, result = np.asarray(scene.y, float), scene.result
    sites = np.arange(1, y.size + 1) / y.size if scene.x is None else np.asarray(scene.x, float)
    x = sites.reshape(y.size, -1)[:, 0]
    frontier = scene.outline.frontier if scene.outline else None
    if frontier is not None:  # no one input shows it, but against its own height it is a line
        x, ends = frontier, [frontier.min(), frontier.max()]
        axes.plot(ends, ends, color=ENVELOPE, lw=1.4, label="frontier", zorder=1)
    title = "" if scene.label is None else f"{shorten(scene.label)}: "
    if isinstance(result, Series):
        shown = np.array(result.curve.y)
        axes.plot(result.curve.x, shown, color=ENVELOPE, lw=1.6, label="series")
        title += f"{result.terms} {result.basis} terms"
    else:
        assert scene.outline is not None
        shown = _draw_estimate(axes, x, y, result, scene.outline)
        title += headline(result)
    excursions = result.excursions or ()
    limits = vertical_limits(y[~_in_excursions(x, excursions)], shown)
    draw_excursions(axes, [(own.start, own.end) for own in excursions])
    draw_cloud(axes, x, y, limits, DATA, "data")
    hidden = int(np.count_nonzero((y < limits[0]) | (y > limits[1])))
    notes = [
        f"{scene.side} side",
        result.method,
        f"{result.edge_points:,} edge points of {result.n:,}",
    ]
    if isinstance(result, Estimate) and result.segments:
        notes.append(f"{len(result.segments):,} segments")
    notes += [f"{hidden:,} far row(s) not shown"] * bool(hidden) + real_codes(result.warnings)
    used = scene.source.used if scene.source else {}
    x_label = shorten(used.get("x", "x"))
    if frontier is not None:
        x_label = f"the frontier at the row's {x_label}"
    elif sites.ndim > 1:
        x_label += ", first dimension"
    if sites.ndim == 1 and np.ptp(x) >= 1 and (origin := date_origin(scene.source)):
        _date_axis(axes, origin).set_xlabel(f"{x_label} (UTC)")
    elif scene.source and scene.source.x_origin:
        unit = scene.source.x_unit or "counted"
        axes.set_xlabel(f"{x_label} ({unit} from {scene.source.x_origin})")
    else:
        axes.set_xlabel(x_label)
    axes.set(ylabel=shorten(used.get("y", "y")), ylim=limits)
    axes.set_title(f"{title}\n{textwrap.fill('; '.join(notes), _TITLE_WIDTH)}")


def _in_excursions(x: Floats, excursions: Sequence[Excursion]) -> Flags:
    ends = [end for own in excursions for end in (own.start, np.nextafter(own.end, np.inf))]
    inside = np.searchsorted(ends, x, side="right") % 2 == 1
    return np.asarray(inside & (not inside.all()))  # rows of one x can lie both in and out


def _date_axis(axes: Axes, origin: datetime) -> Any:
    """It stands in for the seconds, which remain the coordinates to draw in."""
    zero = dates.date2num(origin)
    axis = axes.secondary_xaxis(
        "bottom",
        functions=(
            lambda seconds: zero + np.asarray(seconds) / dates.SEC_PER_DAY,
            lambda days: (np.asarray(days) - zero) * dates.SEC_PER_DAY,
        ),
    )
    axes.set_xticks([])
    show_dates(axis.xaxis, UTC)
    return axis


def _draw_estimate(axes: Axes, x: Floats, y: Floats, result: Estimate, outline: Outline) -> Floats:
    """Returns the heights that have to be in view."""
    edge, interval = outline.edge_rows, result.confidence_interval
    is_quantile = "quantile" in result.parameters
    if outline.envelope:
        label = "quantile curve" if is_quantile else "envelope"
        axes.plot(
            outline.envelope.x, outline.envelope.y, color=ENVELOPE, lw=1.4, label=label, zorder=3
        )
    marked = edge[:: 1 + edge.size // MOST_MARKERS]
    axes.plot(
        x[marked],
        y[marked],
        "o",
        color=EDGE,
        ms=4.5 if edge.size < 200 else 2,
        mew=0,
        label="rows beyond" if is_quantile else "edge points",
        rasterized=edge.size > 500,
    )
    if (aside := outline.rows_set_aside[:MOST_MARKERS]).size:
        axes.plot(x[aside], y[aside], "x", color="black", ms=4, mew=0.8, label="set aside")
    if result.segments and len(result.segments) <= _MOST_BREAKS_DRAWN:
        starts = [segment.start for segment in result.segments[1:]]
        across = axes.get_xaxis_transform()
        axes.vlines(starts, 0, 1, transform=across, color=DATA, lw=0.6, ls=":", label="breaks")
    axes.axhline(result.estimate, color=ESTIMATE, lw=1.4, label="estimate", zorder=4)
    axes.axhspan(interval.low, interval.high, color=ESTIMATE, alpha=0.2, lw=0, label="interval")
    return np.append(y[edge], np.median(y[~_in_excursions(x, result.excursions or ())]))


def draw_ladder(axes: Axes, result: Estimate) -> None:
    rungs, interval = result.ladder or (), result.confidence_interval
    axes.axhspan(interval.low, interval.high, color=ESTIMATE, alpha=0.2, lw=0)
    for label, style, picked in (
        ("tried", {"marker": "o", "color": DATA, "ms": 4, "ls": "-"}, rungs),
        (
            "rejected",
            {"marker": "x", "color": EDGE, "ms": 9},
            [r for r in rungs if r.discrepancy > r.threshold],
        ),
        ("selected", {"marker": "o", "color": ESTIMATE, "ms": 9}, [r for r in rungs if r.selected]),
    ):
        look: dict[str, Any] = {"ls": "", "label": label, **style}
        axes.plot([r.block_size for r in picked], [r.estimate for r in picked], **look)
    axes.set(xscale="log", xlabel="block size", ylabel="estimate", title="Lepski's ladder")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.legend()
