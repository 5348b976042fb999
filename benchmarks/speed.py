"""The library beside a baseline in the same run: python -m benchmarks.speed"""

import tracemalloc
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness import best_times, print_table
from estimators import estimate_points, estimate_regression
from estimators.common.arrays import Floats
from estimators.simulation import CURVES

# Options, and the most that a million points may cost in sorts.
CASES: dict[str, tuple[dict[str, Any], int]] = {
    "block": ({"method": "block", "radius": 7.15, "rate": 1}, 1),
    "holder, beta 1": ({"radius": 7.15, "rate": 1}, 1),
    "monotone": ({"method": "monotone", "rate": 1}, 1),
    "convex": ({"method": "convex", "rate": 1}, 3),
    "smooth": ({"curvature": 19.74, "rate": 1}, 3),
    "holder, beta 0.5": ({"radius": 4.1, "beta": 0.5, "rate": 1}, 20),
    "auto": ({}, 15),
}


def sine_sample(n: int) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(0)
    x = np.sort(rng.random(n))
    return x, CURVES["sine"][0](x) + rng.exponential(size=n)


def on_a_line() -> None:
    times = {}
    for n, repeats in ((10**5, 20), (10**6, 15), (10**7, 4)):
        x, y = sine_sample(n)
        calls = [partial(estimate_regression, y, x, **options) for options, _ in CASES.values()]
        times[n] = np.array(best_times([partial(np.sort, y), *calls], repeats))
    ratios = zip(
        times[10**6] / times[10**6][0],
        times[10**6] / times[10**5],
        times[10**7] / times[10**6],
        strict=True,
    )
    names = [("numpy.sort", "-"), *((name, most) for name, (_, most) in CASES.items())]
    print_table(
        ["A million points", "Sorts", "Target", "Over 100,000 points", "Ten million over this"],
        (
            [name, f"{a:.2f}", most, f"{b:.1f}", f"{c:.1f}"]
            for (name, most), (a, b, c) in zip(names, ratios, strict=True)
        ),
    )


def two_covariates() -> None:
    rng, rows = np.random.default_rng(0), []
    sort = partial(np.sort, sine_sample(10**6)[1])
    for model in ("regression", "points"):
        calls, peaks = [], []
        for n in (10**5, 10**6):
            x = rng.random((n, 2))
            if model == "regression":
                y = x[:, 0] / 2 + rng.exponential(size=n)
                calls.append(partial(estimate_regression, y, x, radius=1, rate=1))
            else:
                calls.append(partial(estimate_points, x, rng.random(n), radius=1, intensity=n))
            calls[-1]()
            tracemalloc.start()
            calls[-1]()
            peaks.append(tracemalloc.get_traced_memory()[1] / n)
            tracemalloc.stop()
        baseline, ours = best_times([sort, calls[0]], 5)
        rows.append([model, f"{ours / baseline:.1f}", 100, *(f"{peak:.0f}" for peak in peaks)])
    header = [
        "100,000 points, two covariates",
        "Sorts of a million",
        "Target",
        "Peak bytes a point",
    ]
    print_table([*header, "The same at a million points"], rows)


if __name__ == "__main__":
    on_a_line()
    two_covariates()
