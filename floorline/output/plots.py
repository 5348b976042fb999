"""Pictures of an estimate, a series and an order book."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from estimators import Estimate, Series
from estimators.common.arrays import Floats
from floorline.answer import BoundaryScene, QuoteScene, Scene
from floorline.output.canvas import DATA, EDGE, ENVELOPE, ESTIMATE, figure_bytes
from floorline.output.formats import PictureFormat
from floorline.output.summary import headline
from floorline.problems import invalid, shorten

_MOST_MARKERS = 5_000
_DENSITY_BINS = (450, 220)


def draw_scenes(scenes: Sequence[Scene], form: PictureFormat) -> bytes:
    if not scenes:
        raise invalid("group_by", "no group could be estimated, so there is nothing to draw")
    ladders = [
        getattr(getattr(scene, "result", None), "ladder", None) is not None for scene in scenes
    ]

    def draw(figure: Figure) -> None:
        panels = figure.subplots(
            len(scenes), 1 + any(ladders), squeeze=False, width_ratios=[2, 1][: 1 + any(ladders)]
        )
        for scene, row in zip(scenes, panels, strict=True):
            if isinstance(scene, QuoteScene):
                _quotes(row[0], scene)
                continue
            _boundary(row[0], scene)
            if isinstance(scene.result, Estimate) and scene.result.ladder:
                _ladder(row[1], scene.result)
        figure.legend(
            *panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5
        )

    height = 5.0 if len(scenes) == 1 else 3.0 * len(scenes)
    return figure_bytes(draw, (12.0 if any(ladders) else 9.0, height), form)


def _boundary(axes: Axes, scene: BoundaryScene) -> None:
    y, result = np.asarray(scene.y, float), scene.result
    sites = np.arange(1, y.size + 1) / y.size if scene.x is None else np.asarray(scene.x, float)
    x = sites.reshape(y.size, -1)[:, 0]
    title = "" if scene.label is None else f"{shorten(scene.label)}: "
    if isinstance(result, Series):
        shown = np.array(result.curve.y)
        axes.plot(result.curve.x, shown, color=ENVELOPE, lw=1.6, label="series")
        title += f"{result.terms} {result.basis} terms"
    else:
        assert scene.outline is not None
        edge, interval = scene.outline.edge_rows, result.confidence_interval
        shown = np.append(y[edge], np.median(y))
        if scene.outline.envelope:
            envelope = scene.outline.envelope
            axes.plot(envelope.x, envelope.y, color=ENVELOPE, lw=1.4, label="envelope")
        marked = edge[:: 1 + edge.size // _MOST_MARKERS]
        size = 4.5 if edge.size < 200 else 2
        axes.plot(
            x[marked],
            y[marked],
            "o",
            color=EDGE,
            ms=size,
            mew=0,
            label="edge points",
            rasterized=edge.size > 500,
        )
        axes.axhline(result.estimate, color=ESTIMATE, lw=1.2, label="estimate")
        axes.axhspan(interval.low, interval.high, color=ESTIMATE, alpha=0.2, lw=0, label="interval")
        title += headline(result)
    limits = _vertical_limits(y, shown)
    _cloud(axes, x, y, limits, DATA, "data")
    hidden = int(np.count_nonzero((y < limits[0]) | (y > limits[1])))
    notes = [result.method, f"{result.edge_points:,} edge points of {result.n:,}"]
    notes += [f"{hidden:,} far row(s) not shown"] * bool(hidden) + [w.code for w in result.warnings]
    used = scene.source.used if scene.source else {}
    x_label = shorten(used.get("x", "x")) + ", first dimension" * (sites.ndim > 1)
    if scene.source and scene.source.x_origin:
        x_label += f" ({scene.source.x_unit or 'counted'} from {scene.source.x_origin})"
    axes.set(xlabel=x_label, ylabel=shorten(used.get("y", "y")), ylim=limits)
    axes.set_title(f"{title}\n{'; '.join(notes)}")


def _vertical_limits(y: Floats, shown: Floats) -> tuple[float, float]:
    """The edge and the bulk of the data. A long tail would press the edge flat."""
    first, third = np.quantile(y[:: 1 + y.size // 10_000], [0.25, 0.75])
    reach = 2.5 * (third - first) or np.inf
    low = min(max(y.min(), first - reach), shown.min())
    high = max(min(y.max(), third + reach), shown.max())
    margin = 0.04 * (high - low) + 1e-9 * abs(high) or 1.0
    return float(low - margin), float(high + margin)


def _cloud(
    axes: Axes, x: Floats, y: Floats, limits: tuple[float, float], colour: str, label: str
) -> None:
    """Beyond a few thousand points, a density costs the same whatever their number."""
    inside = (y >= limits[0]) & (y < limits[1])
    x, y = x[inside], y[inside]
    if x.size <= _MOST_MARKERS or x.min() == x.max():
        few = slice(None, None, 1 + x.size // (_MOST_MARKERS + 1))
        axes.plot(
            x[few],
            y[few],
            "o",
            color=colour,
            ms=2.5,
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
        cmap=LinearSegmentedColormap.from_list("", [(colour, 0.3), (colour, 1.0)]),
        norm=LogNorm(1, max(counts.max(), 2)),
        extent=(x.min(), x.max(), *limits),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    axes.plot([], [], "s", color=colour, label=label)


def _ladder(axes: Axes, result: Estimate) -> None:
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


def _quotes(axes: Axes, scene: QuoteScene) -> None:
    windows, time = scene.windows, scene.quotes["time"].to_numpy()
    starts, ends = ([_position(getattr(w, end)) for w in windows] for end in ("start", "end"))
    # NaN leaves a window without an estimate blank.
    series = np.array(
        [
            (w.estimate, *(getattr(w.confidence_interval, e, None) for e in ("low", "high")))
            for w in windows
        ],
        float,
    )
    estimate, low, high = np.repeat(series, 2, axis=0).T
    steps = np.column_stack((starts, ends)).ravel()
    axes.fill_between(
        steps, low, high, color=ESTIMATE, alpha=0.45, lw=0, label="interval", zorder=2
    )
    axes.plot(steps, estimate, color="#00402e", lw=0.9, label="efficient price")

    x = dates.date2num(time) if time.dtype.kind == "M" else time.astype(float)
    sides = {s: scene.quotes[s].to_numpy() for s in ("bid", "ask") if s in scene.quotes.columns}
    prices = np.concatenate([p[np.isfinite(p) & (p != 0)] for p in sides.values()])
    prices = prices if prices.size else np.zeros(1)
    limits = _vertical_limits(prices, np.append(estimate[np.isfinite(estimate)], np.median(prices)))
    for side, quoted in sides.items():
        _cloud(axes, x, quoted, limits, ENVELOPE if side == "bid" else EDGE, side)
    if isinstance(windows[0].start, str):
        zone = datetime.fromisoformat(windows[0].start).tzinfo
        locator = dates.AutoDateLocator(tz=zone)
        axes.xaxis.set(
            major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator, tz=zone)
        )
    name = shorten(windows[0].symbol or "Quotes")
    axes.set(
        xlabel="time", ylabel="price", ylim=limits, title=f"{name}: {len(windows):,} window(s)"
    )
    if ends[-1] > starts[0]:
        axes.set_xlim(starts[0], ends[-1])


def _position(label: float | str) -> float:
    return float(dates.date2num(datetime.fromisoformat(label))) if isinstance(label, str) else label
