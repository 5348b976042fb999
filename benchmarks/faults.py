"""How often each warning fires on a plain case of its fault: python -m benchmarks.faults"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.harness import add_write_flag, print_table, run_all
from benchmarks.scenarios import Scenario, score
from estimators import Estimate, estimate_points, estimate_regression
from estimators.common.arrays import Floats
from estimators.simulation import CURVES, draw_points

N = 1_000
X = np.arange(1, N + 1) / N
SINE = CURVES["sine"][0]
Rng = np.random.Generator


def _sine(rng: Rng) -> Floats:
    return SINE(X) + rng.exponential(size=N)


def _outlier(rng: Rng) -> Estimate:
    y, row = _sine(rng), rng.integers(N)
    y[row] = SINE(X)[row] - 1.5
    return estimate_regression(y)


def _autoregressive(rng: Rng) -> Estimate:
    """Exponential errors with lag-one correlation 0.5."""
    errors = rng.exponential(size=N)
    for i in range(1, N):
        errors[i] = 0.5 * errors[i - 1] + errors[i] * (rng.random() < 0.5)
    return estimate_regression(SINE(X) + errors)


def _stale(rng: Rng) -> Estimate:
    fresh = np.maximum.accumulate(np.arange(N) * (rng.random(N) > 0.4))
    return estimate_regression(_sine(rng)[fresh])


def _low_cap(rng: Rng) -> Estimate:
    x, y, _ = draw_points(rng, SINE, N, 1.0)
    return estimate_points(x[y < 3], y[y < 3], domain=(0, 1), cap=3)


def _with(**options: object) -> Callable[[Rng], Estimate]:
    return lambda rng: estimate_regression(_sine(rng), **options)


# The sine curve's slope reaches 7.1 and its curvature 19.7.
FAULTS: dict[str, tuple[str, Callable[[Rng], Estimate]]] = {
    "half the true radius": ("radius_too_small", _with(radius=3.6, rate=1)),
    "a quarter of the true curvature": ("curvature_too_small", _with(curvature=5)),
    "the wrong direction": ("shape_rejected", _with(direction="decreasing")),
    "twice the true rate": ("rate_rejected", _with(rate=2)),
    "half the true rate": ("rate_rejected", _with(rate=0.5)),
    "Gaussian noise": (
        "no_sharp_edge",
        lambda rng: estimate_regression(SINE(X) + rng.normal(size=N)),
    ),
    "the wrong side": ("wrong_side", _with(side="upper")),
    "one row 1.5 mean errors beyond the edge": ("outlier_beyond_edge", _outlier),
    "errors with correlation 0.5": ("serial_dependence", _autoregressive),
    "40% repeated rows": ("serial_dependence", _stale),
    "a window of 3 rows": (
        "few_edge_points",
        _with(weight={"type": "window", "low": 0.5, "high": 0.502}),
    ),
    "a cap under a fifth of the curve": ("envelope_on_cap", _low_cap),
    "y rounded to half the mean error": (
        "coarse_rounding",
        lambda rng: estimate_regression(np.round(2 * _sine(rng)) / 2),
    ),
}
# The scoreboard has the false alarms with default options; these have true parameters given.
SOUND = {
    "true radius and rate": Scenario(N, options={"radius": 7.2, "rate": 1}),
    "true curvature, `homogeneous`": Scenario(N, options={"curvature": 20, "homogeneous": True}),
    "true direction and rate": Scenario(N, options={"direction": "increasing", "rate": 1}),
    "points, true radius and intensity": Scenario(
        N, model="points", options={"radius": 7.2, "intensity": N}
    ),
}


def firing_share(fault: str, replicates: int, seed: int) -> float:
    code, run = FAULTS[fault]
    rng = np.random.default_rng(seed)
    return float(np.mean([code in {w.code for w in run(rng).warnings} for _ in range(replicates)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=1_000)
    parser.add_argument("--seed", type=int, default=2026)
    add_write_flag(parser)
    settings = vars(parser.parse_args())
    write_as = "faults" if settings.pop("write") else None
    shares = run_all(partial(firing_share, **settings), list(FAULTS))
    scores = run_all(partial(score, **settings), list(SOUND.values()))
    rows = [[f, f"`{FAULTS[f][0]}`", f"{100 * s:.1f}"] for f, s in zip(FAULTS, shares, strict=True)]
    rows += [
        [f"none: {f}", "any", f"{100 * s.warned:.1f}"] for f, s in zip(SOUND, scores, strict=True)
    ]
    print_table(["Fault", "Warning", "Fired %"], rows, write_as)


if __name__ == "__main__":
    main()
