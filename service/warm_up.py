"""Compiling every kernel, or loading it from the cache, before callers wait for it."""

from typing import Any

import numpy as np

import estimators
from estimators.common.compiled import rule
from floorline.limits import Limits
from floorline.operations.boundary import Estimator
from floorline.operations.call import Call
from floorline.output.formats import JSON
from floorline.output.render import render
from floorline.reading.files import Upload

_SHAPES: tuple[dict[str, Any], ...] = (
    {},
    {"method": "lepski"},
    {"method": "monotone"},
    {"radius": 8, "rate": 1},
    {"radius": 5, "beta": 0.5},
)


def warm_up() -> None:
    if rule.MODE != "never":
        with rule.compiling_ahead():
            _call_every_kernel()


def _call_every_kernel() -> None:
    sample = estimators.simulate(n=200)
    for shape in _SHAPES:
        estimators.estimate_regression(x=np.round(sample.x, 2), y=sample.y, **shape)
    steps = estimators.simulate(curve="steps", n=2000)
    bursts = np.convolve(steps.y, np.ones(3), "same")
    bursts[500] -= 20
    for y in (steps.y, bursts):
        estimators.estimate_regression(x=steps.x, y=y)
    estimators.estimate_floor(x=steps.x, y=bursts + 50 * (steps.x > 0.995), quantile=0.1)
    spells = steps.y + (np.arange(2000) // 100 == 7) * (50 + 9 * sample.y[np.arange(2000) % 200])
    estimators.estimate_regression(x=steps.x, y=spells, method="line", excursions="skip")
    estimators.estimate_regression(y=estimators.simulate(curve="flat", n=200).y)
    vectors = np.column_stack((sample.x, sample.x[::-1] ** 2))
    estimators.estimate_points(x=vectors, y=sample.y, radius=9)
    estimators.estimate_regression(x=vectors, y=sample.y, method="convex")
    quotes = estimators.simulate_quotes(windows=1, quotes_per_window=200)
    estimators.estimate_order_book(quotes.time, quotes.bid, quotes.ask, venue=["a", "b"] * 100)
    flickering = quotes.ask + 5 * (np.arange(200) % 3 > 0)
    estimators.estimate_order_book(quotes.time, quotes.bid, flickering)
    tracker = estimators.PriceTracker(60, horizon=5)
    tracker.update(quotes.time[:1], quotes.bid[:1], flickering[:1])
    tracker.flush()
    tracker.update(quotes.time[1:], quotes.bid[1:], flickering[1:])
    body = "\n".join(f"{x}  {y}" for x, y in zip(sample.x, sample.y, strict=True)).encode()
    answer = Estimator("regression", "estimate")(Call([{"file": Upload(body)}], {}, Limits()))
    render(answer, JSON)
