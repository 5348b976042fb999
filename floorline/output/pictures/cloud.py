"""The data behind a picture, however many rows there are."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm, to_rgba

from estimators.common.arrays import Floats
from floorline.output.pictures.canvas import EXCURSION

MOST_MARKERS = 5_000
_DENSITY_BINS = (450, 220)


def vertical_limits(y: Floats, shown: Floats) -> tuple[float, float]:
    """The edge and the bulk of the data. A long tail would press the edge flat."""
    first, third = np.quantile(y[:: 1 + y.size // 10_000], [0.25, 0.75])
    reach = 2.5 * (third - first) or np.inf
    bulk = y[(y >= first - reach) & (y <= third + reach)]
    low, high = min(bulk.min(), shown.min()), max(bulk.max(), shown.max())
    margin = 0.04 * (high - low) + 1e-9 * abs(high) or 1.0
    return float(low - margin), float(high + margin)


def draw_excursions(
    axes: Axes, ends: Sequence[Sequence[float]], strip: tuple[float, float] = (0, 1)
) -> None:
    """`strip` is their bottom and their height, as shares of the axes' height."""
    if ends:
        spans = [(start, end - start) for start, end in ends]
        # The outline keeps one of a few rows in sight.
        look: dict[str, Any] = {"color": EXCURSION, "alpha": 0.25, "lw": 1, "zorder": 0}
        axes.broken_barh(
            spans, strip, transform=axes.get_xaxis_transform(), label="excursions", **look
        )


def draw_cloud(
    axes: Axes, x: Floats, y: Floats, limits: tuple[float, float], colour: str, label: str
) -> None:
    """Beyond a few thousand points, a density costs the same whatever their number."""
    inside = (y >= limits[0]) & (y < limits[1])
    x, y = x[inside], y[inside]
    if x.size <= MOST_MARKERS or x.min() == x.max():
        few = slice(None, None, 1 + x.size // (MOST_MARKERS + 1))
        axes.plot(
            x[few],
            y[few],
            "o",
            color=colour,
            ms=2.5 if x.size > 50 else 5,
            mew=0,
            zorder=0,
            label=label,
            rasterized=x.size > 1000,
        )
        return
    wide, tall = _DENSITY_BINS
    column = np.minimum((x - x.min()) / (x.max() - x.min()) * wide, wide - 1).astype(int)
    row = np.minimum((y - limits[0]) / (limits[1] - limits[0]) * tall, tall - 1).astype(int)
    counts = np.bincount(row * wide + column, minlength=wide * tall).reshape(tall, wide)
    axes.imshow(
        np.ma.masked_equal(counts, 0),
        cmap=LinearSegmentedColormap.from_list("", [to_rgba(colour, 0.3), to_rgba(colour)]),
        norm=LogNorm(1, max(int(counts.max()), 2)),
        extent=(x.min(), x.max(), *limits),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    axes.plot([], [], "s", color=colour, label=label)
