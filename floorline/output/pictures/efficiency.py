"""Firms' scores by rank, with their mean, and against the firms' size."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from estimators.common.arrays import Floats
from floorline.answer import EfficiencyScene
from floorline.output.firm_summary import mean_of, model_of, ranked
from floorline.output.pictures.canvas import DATA, EDGE, ENVELOPE, ESTIMATE
from floorline.output.text import real_codes
from floorline.problems import shorten

_MOST_NAMED = 30
_END_OF_NAME = 10
_TITLE_WIDTH = 90


def draw_ranking(axes: Axes, scene: EfficiencyScene) -> None:
    result, table = scene.result, ranked(scene.result)
    places = np.arange(1, table.height + 1)
    _draw_firms(axes, places, table["efficiency"].to_numpy())
    if result.plug_in is not None:
        axes.axhline(result.plug_in, color=ENVELOPE, lw=1.2, ls="--", label="uncorrected mean")
    if result.estimate is not None and (interval := result.confidence_interval):
        axes.axhline(result.estimate, color=ESTIMATE, lw=1.4, label="mean efficiency")
        axes.axhspan(interval.low, interval.high, color=ESTIMATE, alpha=0.2, lw=0, label="interval")
    if table.height <= _MOST_NAMED:
        names = list(map(_abridged, table["name"]))
        axes.set_xticks(places, names, rotation=60, ha="right", rotation_mode="anchor", fontsize=8)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel("the firms, from best to worst")
    label = "" if scene.label is None else f"{shorten(scene.label)}: "
    notes = [model_of(result), f"{result.edge_points:,} efficient of {result.n:,}"]
    below = textwrap.fill("; ".join(notes + real_codes(result.warnings)), _TITLE_WIDTH)
    axes.set(ylabel="efficiency", title=f"{label}mean efficiency {mean_of(result)}\n{below}")


def draw_by_size(axes: Axes, scene: EfficiencyScene) -> None:
    """Returns to scale that are not as asked show here, as sizes at which no firm scores well."""
    scores = np.array([firm.efficiency for firm in scene.result.firms], float)
    is_scored = ~np.isnan(scores)
    sizes = scene.sizes.to_numpy()[is_scored]
    _draw_firms(axes, sizes, scores[is_scored])
    if sizes.max() > 100 * sizes.min() > 0:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")  # the usual one needs mathtext, which is off
    axes.set(xlabel=shorten(scene.sizes.name), title="By size")


def _abridged(name: str) -> str:
    """Long names often differ only at their end."""
    is_long = len(name) > 2 * _END_OF_NAME + 1
    return f"{name[:_END_OF_NAME]}\u2026{name[-_END_OF_NAME:]}" if is_long else name


def _draw_firms(axes: Axes, x: Any, scores: Floats) -> None:
    look: dict[str, Any] = {"ms": 5 if x.size < 200 else 3, "mew": 0, "rasterized": x.size > 500}
    for shown, colour, label in ((scores < 1, DATA, "firms"), (scores == 1, EDGE, "efficient")):
        axes.plot(x[shown], scores[shown], "o", color=colour, label=label, zorder=3, **look)
    axes.set_ylim(0, 1.03)
