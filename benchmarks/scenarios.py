"""Simulated situations with a known answer, and the score of an estimator in them."""

import importlib
import zlib
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from benchmarks.laws import LAWS, quantile_of
from estimators import Estimate
from estimators.common.arrays import Floats
from estimators.simulation import CURVES, Boundary, draw_design, draw_points, named_curve, ramp

WINDOW = {"type": "window", "low": 0.3, "high": 0.6}
_FINE_GRID = (np.arange(20_000) + 0.5) / 20_000

# No constant was fitted to these.
UNSEEN_CURVES = {
    "slow doppler": lambda x: np.sqrt(x * (1 - x)) * np.sin(2.1 * np.pi / (x + 0.3)),
    "logistic": lambda x: 2 / (1 + np.exp(-40 * (x - 0.7))),
    "scallops": lambda x: 0.5 * np.abs(np.sin(3 * np.pi * x)),
}
# This is here because it is hard.
HARD_CURVES = {
    "narrow bump": lambda x: 2 * np.exp(-(((x - 0.5) / 0.005) ** 2)),
}
OTHER_CURVES = {
    "high steps": lambda x: 20 * CURVES["steps"][0](x),
    "slope": lambda x: x,
    "one period": lambda x: np.sin(2 * np.pi * x),
    "detour": lambda x: 12.0 * ((x > 0.4) & (x <= 0.45)),
    "short detour": lambda x: 12.0 * ((x > 0.4) & (x <= 0.425)),
    "steep": lambda x: 1000 * np.exp(-10 * x),
    "high waves": lambda x: 10 * np.sin(10 * np.pi * x),
    "daily cycles": lambda x: 3 * np.sin(60 * np.pi * x),
    "ripples": lambda x: 3 * np.sin(200 * np.pi * x) * (x < 0.1),
    "hill": lambda x: 30 * np.exp(-(((x - 0.45) / 0.08) ** 4)),
    "step, then waves": lambda x: np.where(x > 0.5, 20 + 3 * np.sin(8 * np.pi * x), 0),
}


def _curve(name: str, rng: np.random.Generator) -> Boundary:
    if name == "random steps":
        cuts, levels = np.sort(rng.random(8)), rng.uniform(0, 3, 9)
        return lambda x: levels[np.searchsorted(cuts, x)]
    return (UNSEEN_CURVES | HARD_CURVES | OTHER_CURVES).get(name) or named_curve(name, rng)[0]


class Draw(NamedTuple):
    x: Floats
    y: Floats
    options: dict[str, Any]
    truth: float
    oracle_error: float
    """With a quantile: that of the true errors' own sample quantile."""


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
    floor: float | None = field(default=None, repr=False)
    """Added to the curve. Rounding is then to whole steps, and else in a random phase."""
    height: float = field(default=1.0, repr=False)
    """The curve is multiplied by this."""

    def draw(self, rng: np.random.Generator) -> Draw:
        shape, options = _curve(self.curve, rng), dict(self.options)

        def g(x: Floats) -> Floats:
            return self.height * shape(x)

        offset, oracle_error = self.floor or 0.0, 0.0
        if self.model == "points":
            x, y, cap = draw_points(rng, g, self.n, self.variation)
            sites = _FINE_GRID
            options |= {"domain": (0, 1), "cap": cap}
        else:
            x = sites = draw_design(rng, self.n, self.design)
            errors = LAWS[self.errors](rng, self.n) / ramp(x, self.variation)
            y = g(x) + offset + errors
            if share := options.get("quantile"):
                offset += quantile_of(self.errors, share)
                oracle_error = np.quantile(errors, share) - quantile_of(self.errors, share)
        if self.step:  # a flat curve would sit on a lattice through zero
            phase = self.step * rng.random() if self.floor is None else 0.0
            y = phase + self.step * np.round((y - phase) / self.step)
        if options.get("weight") == WINDOW:
            sites = sites[(sites >= WINDOW["low"]) & (sites <= WINDOW["high"])]
        return Draw(x, y, options, float(g(sites).mean()) + offset, oracle_error)

    def estimate(self, x: Floats, y: Floats, options: dict[str, Any]) -> Estimate:
        # Looked up at each call, so that a worker can put a release in its place.
        library = importlib.import_module("estimators")
        return getattr(library, f"estimate_{self.model}")(x=x, y=y, **options)


@dataclass(frozen=True)
class Score:
    errors: Floats
    variances: Floats
    lows: Floats
    highs: Floats
    """Like `errors` and `lows`, relative to the true value."""
    oracle_errors: Floats
    has_break: Floats
    has_warning: Floats
    warnings: Counter[str]

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def over_oracle(self) -> float:
        return self.rmse / float(np.sqrt(np.mean(self.oracle_errors**2)))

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

    @property
    def warned(self) -> float:
        return float(self.has_warning.mean())

    @property
    def silent_misses(self) -> float:
        return float(np.mean(((self.lows > 0) | (self.highs < 0)) & (self.has_warning == 0)))


def real_warnings(result: Estimate) -> set[str]:
    """The codes of those that are more than notes, as all of a release's may be."""
    return {w.code for w in result.warnings if getattr(w, "severity", "warning") == "warning"}


def score(scenario: Scenario, replicates: int, seed: int) -> Score:
    rng = np.random.default_rng([seed, zlib.crc32(repr(scenario).encode())])
    rows, warnings = [], Counter[str]()
    for _ in range(replicates):
        x, y, options, truth, oracle_error = scenario.draw(rng)
        result = scenario.estimate(x, y, options)
        low, high = result.confidence_interval.low, result.confidence_interval.high
        flags = bool(getattr(result, "segments", None)), bool(real_warnings(result))
        rows.append(
            (
                result.estimate - truth,
                result.variance,
                low - truth,
                high - truth,
                oracle_error,
                *flags,
            )
        )
        warnings.update({warning.code for warning in result.warnings})
    return Score(*np.array(rows).T, warnings=warnings)
