"""The efficient price between its quotes."""

from datetime import datetime

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from floorline.answer import QuoteScene
from floorline.output.pictures.canvas import EDGE, ENVELOPE, ESTIMATE
from floorline.output.pictures.cloud import draw_cloud, vertical_limits
from floorline.problems import shorten


def draw_quotes(axes: Axes, scene: QuoteScene) -> None:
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
    limits = vertical_limits(prices, np.append(estimate[np.isfinite(estimate)], np.median(prices)))
    for side, quoted in sides.items():
        draw_cloud(axes, x, quoted, limits, ENVELOPE if side == "bid" else EDGE, side)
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
