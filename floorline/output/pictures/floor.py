"""A floor over its rows, with its band, its changes and its excursions."""

import re
import textwrap
from datetime import UTC, datetime
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from estimators.common.arrays import Floats
from floorline.answer import FloorScene
from floorline.output.floor_sentences import Sentences
from floorline.output.pictures.canvas import DATA, EDGE, ENVELOPE, show_dates
from floorline.output.pictures.cloud import MOST_MARKERS, draw_cloud, draw_excursions
from floorline.output.x_scale import XScale, clock_text
from floorline.problems import shorten

_TITLE_WIDTH = 105
# More than this would hide the rows, so only the marks along the edge then show them.
_MOST_LINES = 30
# The density that stands for many rows is pale.
_DENSE_DATA = "#3f4a57"
_PROVISIONAL = "#cc79a7"
_EDGE_COLUMNS = 900


def draw_floor(axes: Axes, scene: FloorScene) -> None:
    own = Sentences.of(scene.result, scene.side, scene.source)
    y, band = np.asarray(scene.y, float), scene.outline.band
    sites = np.arange(1, y.size + 1) / y.size if scene.x is None else np.asarray(scene.x, float)
    x, along = _drawn_x(own.scale, sites.ravel()), _drawn_x(own.scale, np.array(band.x))
    floor, low, high = np.array([band.y, band.low, band.high])
    known = ~np.isnan(floor)
    gaps = y - np.interp(x, along[known], floor[known])
    limits = _limits(gaps, floor[known], low[known], high[known], scene.side == "lower")

    draw_cloud(axes, x, y, limits, DATA if y.size <= MOST_MARKERS else _DENSE_DATA, "rows")
    _draw_rows_out_of_view(axes, x, y, limits)
    if (aside := scene.outline.rows_set_aside[:MOST_MARKERS]).size:
        look: dict[str, Any] = {"color": "black", "ms": 4, "mew": 0.8, "clip_on": False}
        axes.plot(x[aside], np.clip(y[aside], *limits), "x", label="set aside", **look)
    level = f"{100 * scene.result.confidence_interval.level:g}% band"
    axes.plot(along[known], floor[known], color=ENVELOPE, lw=0.5, alpha=0.6, zorder=3)
    width = 1.8 if len(scene.result.segments or ()) <= 2 * _MOST_LINES else 1.3
    axes.plot(along, floor, color=ENVELOPE, lw=width, label=own.noun, zorder=4)
    axes.fill_between(along, low, high, color=ENVELOPE, alpha=0.3, lw=0, label=level, zorder=2)
    _draw_changes(axes, own)
    ends = np.array([(e.start, e.end) for e in scene.result.excursions or ()]).reshape(-1, 2)
    strip = (0.0, 1.0) if len(ends) <= _MOST_LINES else (0.9 * (scene.side == "lower"), 0.1)
    draw_excursions(axes, _drawn_x(own.scale, ends).tolist(), strip)

    axes.set_ylim(limits)
    margin = 0.015 * np.ptp(x) or 1.0
    axes.set_xlim(x.min() - margin, x.max() + margin)
    _label_axes(axes, own, scene)
    axes.set_title(_title(own, scene.label), fontsize=10, pad=9)


def _drawn_x(scale: XScale, x: Floats) -> Floats:
    place = scale.place(x)
    return _zero() + place / dates.SEC_PER_DAY if scale.kind in ("date", "clock") else place


def _zero() -> float:
    return float(dates.date2num(datetime(1970, 1, 1, tzinfo=UTC)))


def _limits(
    gaps: Floats, floor: Floats, low: Floats, high: Floats, is_lower: bool
) -> tuple[float, float]:
    """The floor and the rows near it. Spikes would press it flat, and so would a band's flare."""
    sign = 1 if is_lower else -1
    beyond, middle, far = np.quantile(sign * gaps[:: 1 + gaps.size // 100_000], [0.005, 0.5, 0.99])
    reach = min(far, max(5 * middle, np.ptp(floor) / 4) or far)
    reaches = np.array([max(beyond, -reach / 2), reach]) * sign
    bottom, top = floor.min() + reaches.min(), floor.max() + reaches.max()
    bottom = min(bottom, max(low.min(), floor.min() - 2 * np.median(floor - low)))
    top = max(top, min(high.max(), floor.max() + 2 * np.median(high - floor)))
    margin = 0.08 * (top - bottom) + 1e-9 * abs(top) or 1.0
    return float(bottom - margin), float(top + margin)


def _draw_rows_out_of_view(axes: Axes, x: Floats, y: Floats, limits: tuple[float, float]) -> None:
    """As ticks on the edge that they passed, at most one to a column of pixels."""
    ticks = []
    for edge, out in ((0, y < limits[0]), (1, y > limits[1])):
        columns = np.round((x[out] - x.min()) / (np.ptp(x) or 1) * _EDGE_COLUMNS)
        ticks += [(own, edge) for own in x[out][np.unique(columns, return_index=True)[1]]]
    if ticks:
        look: dict[str, Any] = {"color": DATA, "ms": 6, "mew": 0.7, "clip_on": False}
        across = axes.get_xaxis_transform()
        axes.plot(*np.transpose(ticks), "|", transform=across, label="rows out of view", **look)


def _draw_changes(axes: Axes, own: Sentences) -> None:
    changes, across = own.floor.changes, axes.get_xaxis_transform()
    at = _drawn_x(own.scale, np.array([change.at for change in changes]))
    rises = np.array([change.size > 0 for change in changes], bool)
    provisional = np.array([change.provisional for change in changes], bool)
    are_few = len(changes) <= _MOST_LINES
    edge = 0.015 if own.side == "lower" else 0.96
    if are_few:
        axes.vlines(at[~provisional], 0, 1, transform=across, color=DATA, lw=0.6, ls=":")
    for label, marker, picked in (("rise", "^", rises), ("fall", "v", ~rises)):
        for is_provisional in (False, True):
            if (chosen := at[picked & (provisional == is_provisional)]).size:
                look: dict[str, Any] = {"color": EDGE, "ms": 6 if are_few else 4.5, "mew": 0}
                if is_provisional:
                    look = {"color": _PROVISIONAL, "mfc": "white", "ms": 8, "mew": 1.5}
                    axes.vlines(chosen, 0, 1, transform=across, color=_PROVISIONAL, ls="--", lw=1.2)
                name = "provisional " * is_provisional + label
                heights = np.full(chosen.size, edge + 0.025 * (label == "rise"))
                axes.plot(chosen, heights, marker, transform=across, label=name, zorder=5, **look)


def _label_axes(axes: Axes, own: Sentences, scene: FloorScene) -> None:
    scale = own.scale
    if scale.kind in ("date", "clock"):
        show_dates(axes.xaxis, UTC)
    if scale.kind == "clock":
        zero, is_brief = _zero(), scale.extent.last - scale.extent.first < 10
        axes.xaxis.set_major_formatter(
            lambda days, _: clock_text((days - zero) * dates.SEC_PER_DAY, is_brief)
        )
    if 1e5 < np.abs(axes.get_ylim()).max() < 1e12:  # a factor above the axis would meet the title
        axes.yaxis.set_major_formatter("{x:,.12g}")
    y_name = shorten(scene.source.used["y"]) if scene.source else "y"
    x_label = _with_unit(scale.name, scale.unit) if scale.kind == "number" else scale.heading
    if scale.kind == "number" and scale.origin:
        x_label += f", counted from {scale.origin}"
    axes.set(xlabel=x_label, ylabel=_with_unit(y_name, own.unit))


def _with_unit(name: str, unit: str | None) -> str:
    is_said = unit is None or re.search(rf"[(\[]|[\W_]{re.escape(unit)}$", name, re.IGNORECASE)
    return name if is_said else f"{name} ({unit})"


def _title(own: Sentences, label: str | None) -> str:
    first = own.latest() if label is None else f"{shorten(label)}: {own.latest()}"
    lines = [first, own.changes(), own.drift()]
    if codes := [w.code for w in own.floor.warnings if w.severity == "warning"]:
        lines.append(f"Warnings: {', '.join(codes)}")
    return "\n".join(textwrap.fill(line, _TITLE_WIDTH, break_on_hyphens=False) for line in lines)
