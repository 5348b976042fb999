"""The efficient price between its quotes."""

from datetime import datetime

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from estimators.order_book.results import Snapshot, Window
from floorline.answer import QuoteScene
from floorline.output.columns import interval_ends
from floorline.output.pictures.canvas import EDGE, ENVELOPE, ESTIMATE, show_dates
from floorline.output.pictures.cloud import draw_cloud, vertical_limits
from floorline.problems import shorten


def draw_quotes(axes: Axes, scene: QuoteScene) -> None:
    answers, time = scene.answers, scene.quotes["time"].to_numpy()
    labels, values = zip(*(point for answer in answers for point in _points(answer)), strict=True)
    steps = np.array([_position(label) for label in labels])
    estimate, low, high = np.array(values, float).T  # NaN leaves a blank where there is no answer
    if steps.size > 2:  # nothing joins a close to an opening
        # A window has a point at each end, and the next one starts where it ends.
        usual = np.diff(steps)[0] if isinstance(answers[0], Window) else np.diff(steps).min()
        openings = 1 + np.flatnonzero(np.diff(steps) > 1.5 * usual)
        steps = np.insert(steps, openings, steps[openings])
        estimate, low, high = (np.insert(own, openings, np.nan) for own in (estimate, low, high))
    band, kind = ("interval", "window") if isinstance(answers[0], Window) else ("band", "snapshot")
    axes.fill_between(steps, low, high, color=ESTIMATE, alpha=0.45, lw=0, label=band, zorder=2)
    axes.plot(steps, estimate, color="#00402e", lw=0.9, label="efficient price")

    x = dates.date2num(time) if time.dtype.kind == "M" else time.astype(float)
    sides = {s: scene.quotes[s].to_numpy() for s in ("bid", "ask") if s in scene.quotes.columns}
    prices = np.concatenate([p[np.isfinite(p) & (p != 0)] for p in sides.values()])
    prices = prices if prices.size else np.zeros(1)
    limits = vertical_limits(prices, np.append(estimate[np.isfinite(estimate)], np.median(prices)))
    for side, quoted in sides.items():
        draw_cloud(axes, x, quoted, limits, ENVELOPE if side == "bid" else EDGE, side)
    if isinstance(labels[0], str):
        show_dates(axes.xaxis, datetime.fromisoformat(labels[0]).tzinfo)
    name = shorten(answers[0].symbol or "Quotes")
    axes.set(
        xlabel="time", ylabel="price", ylim=limits, title=f"{name}: {len(answers):,} {kind}(s)"
    )
    if steps[-1] > steps[0]:
        axes.set_xlim(steps[0], steps[-1])


def _points(answer: Window | Snapshot) -> list[tuple[float | str, tuple[float | None, ...]]]:
    if isinstance(answer, Snapshot):
        return [(answer.time, (answer.price, answer.low, answer.high))]
    values = (answer.estimate, *interval_ends(answer).values())
    return [(answer.start, values), (answer.end, values)]


def _position(label: float | str) -> float:
    return float(dates.date2num(datetime.fromisoformat(label))) if isinstance(label, str) else label
