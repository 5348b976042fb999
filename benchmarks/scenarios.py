"""Simulated situations with a known answer, and the score of an estimator in them."""

import zlib
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from estimators import Estimate, estimate_points, estimate_regression
from estimators.common.arrays import Floats
from estimators.simulation import ERROR_LAWS, draw_design, draw_points, named_curve, ramp

WINDOW = {"type": "window", "low": 0.3, "high": 0.6}
_FINE_GRID = (np.arange(20_000) + 0.5) / 20_000

# No constant was fitted to these.
UNSEEN_CURVES = {
    "doppler": lambda x: np.sqrt(x * (1 - x)) * np.sin(2.1 * np.pi / (x + 0.3)),
    "logistic": lambda x: 2 / (1 + np.exp(-40 * (x - 0.7))),
    "scallops": lambda x: 0.5 * np.abs(np.sin(3 * np.pi * x)),
}
# These are here because they are hard.
HARD_CURVES = {
    "sawtooth": lambda x: (10 * x) % 1,
    "narrow bump": lambda x: 2 * np.exp(-(((x - 0.5) / 0.005) ** 2)),
}
OTHER_LAWS = {
    "weibull_mix": lambda rng, n: np.minimum(rng.exponential(size=n), 1.5 * rng.weibull(2, n)),
    "half_logistic": lambda rng, n: np.abs(rng.logistic(size=n)) / 2,
    # These three are here because they are hard.
    "half_cauchy": lambda rng, n: np.abs(rng.standard_cauchy(n)) * 2 / np.pi,
    "oscillating_rate": lambda rng, n: (
        rng.exponential(size=n) * np.exp(np.sin(np.arange(n) * 60 * np.pi / n))
    ),
    "two_rates": lambda rng, n: rng.exponential(size=n) * np.where(rng.random(n) < 0.2, 0.2, 5),
}


@dataclass(frozen=True)
class Scenario:
    n: int
    curve: str = "sine"
    errors: str = "exponential"
    model: str = "regression"
    design: str = "even"
    variation: float = 1.0
    step: float = 0.0
    options: dict[str, Any] = field(default_factory=dict)

    def draw(self, rng: np.random.Generator) -> tuple[Floats, Floats, dict[str, Any], float]:
        """x, y, the options to send, and the true value."""
        g = (UNSEEN_CURVES | HARD_CURVES).get(self.curve) or named_curve(self.curve, rng)[0]
        options = dict(self.options)
        if self.model == "points":
            x, y, cap = draw_points(rng, g, self.n, self.variation)
            sites = _FINE_GRID
            options |= {"domain": (0, 1), "cap": cap}
        else:
            x = sites = draw_design(rng, self.n, self.design)
            y = g(x) + (ERROR_LAWS | OTHER_LAWS)[self.errors](rng, self.n) / ramp(x, self.variation)
        if self.step:  # on a lattice in random phase, since a flat curve would sit on it
            phase = self.step * rng.random()
            y = phase + self.step * np.round((y - phase) / self.step)
        if options.get("weight") == WINDOW:
            sites = sites[(sites >= WINDOW["low"]) & (sites <= WINDOW["high"])]
        return x, y, options, float(g(sites).mean())

    def estimate(self, x: Floats, y: Floats, options: dict[str, Any]) -> Estimate:
        if self.model == "points":
            return estimate_points(x, y, **options)
        return estimate_regression(y, x, **options)


@dataclass(frozen=True)
class Score:
    errors: Floats
    variances: Floats
    lows: Floats
    highs: Floats
    """Like `errors` and `lows`, relative to the true value."""
    warned: float
    warnings: Counter[str]

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def tails(self) -> tuple[float, float]:
        """How often the truth lay below the interval, and how often above."""
        return float(np.mean(self.lows > 0)), float(np.mean(self.highs < 0))

    @property
    def coverage(self) -> float:
        return 1 - sum(self.tails)

    @property
    def half_width(self) -> float:
        return float(np.mean(self.highs - self.lows) / 2)


def score(scenario: Scenario, replicates: int, seed: int) -> Score:
    rng = np.random.default_rng([seed, zlib.crc32(repr(scenario).encode())])
    rows, warned, warnings = [], 0, Counter[str]()
    for _ in range(replicates):
        x, y, options, truth = scenario.draw(rng)
        result = scenario.estimate(x, y, options)
        interval = result.confidence_interval
        rows.append(
            (result.estimate - truth, result.variance, interval.low - truth, interval.high - truth)
        )
        warned += bool(result.warnings)
        warnings.update({warning.code for warning in result.warnings})
    return Score(*np.array(rows).T, warned=warned / replicates, warnings=warnings)
