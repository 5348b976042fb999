"""Samples with a known boundary on [0, 1]."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from estimators.common import checks as check
from estimators.common.arrays import Floats
from estimators.errors import InvalidInputError
from estimators.options import MAX_SIMULATED_POINTS, Side, SimulationOptions

Boundary = Callable[[Floats], Floats]

_BROWNIAN_STEPS = 2**16
_LEVELS = np.array([0, 1.2, 0.3, 2, 0.8, 0.1, 1.6, 0.5, 2.2, 1, 0.2, 1.4])


def _steps(x: Floats) -> Floats:
    return np.take(_LEVELS, (_LEVELS.size * x).astype(np.intp), mode="clip")


def _doppler(x: Floats) -> Floats:
    return np.asarray(5 * np.sqrt(x * (1 - x)) * np.sin(2.1 * np.pi / (x + 0.05)))


def _mean(g: Boundary) -> float:
    """By the midpoint rule in an angle, which makes a square root at either end smooth."""
    angles = np.pi * (np.arange(4096) + 0.5) / 4096
    return float(np.mean(g(np.sin(angles / 2) ** 2) * np.sin(angles)) * np.pi / 2)


# Each curve with its mean over [0, 1].
CURVES: dict[str, tuple[Boundary, float]] = {
    "sine": (lambda x: 0.5 * np.sin(2 * np.pi * x) + 4 * x, 2.0),
    "sqrt": (np.sqrt, 2 / 3),
    "flat": (np.zeros_like, 0.0),
    "kink": (lambda x: 2 * np.abs(x - 0.4), 0.52),
    "wave": (lambda x: np.sin(6 * np.pi * x), 0.0),
    "jump": (lambda x: np.where(x > 0.5, 1.0, 0.0), 0.5),
    "steps": (_steps, float(_LEVELS.mean())),
    "sawtooth": (lambda x: (10 * x) % 1, 0.5),
    "heavisine": (
        lambda x: 4 * np.sin(4 * np.pi * x) - np.sign(x - 0.3) - np.sign(0.72 - x),
        -0.84,
    ),
    "doppler": (_doppler, _mean(_doppler)),
}

# Each law has density 1 at zero.
ERROR_LAWS: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "exponential": lambda rng, n: rng.exponential(size=n),
    "uniform": lambda rng, n: rng.random(n),
    "half_normal": lambda rng, n: np.abs(rng.normal(size=n)) * np.sqrt(2 / np.pi),
    "lomax_3": lambda rng, n: 3 * rng.pareto(3.0, n),
    "lomax_1": lambda rng, n: rng.pareto(1.0, n),
}


@dataclass(frozen=True)
class Simulation:
    x: Floats
    y: Floats
    side: Side
    domain: tuple[float, float]
    cap: float | None
    """For points."""
    true_value: float
    """What the model's estimator aims at with a constant weight."""


def simulate(**options: Unpack[SimulationOptions]) -> Simulation:
    """Draw a regression sample of `n` rows, or a point set of intensity `n`.

    The same options give the same sample. docs/api.md describes them.
    """
    given = check.check_keywords(SimulationOptions, options)
    rng = np.random.default_rng(given.get("seed", 0))
    g, mean = named_curve(given.get("curve", "sine"), rng)
    n, side, variation = given.get("n", 1000), given.get("side", "lower"), given.get("variation", 1)
    sign = 1 if side == "lower" else -1
    if given.get("model") != "points":
        x = draw_design(rng, n, given.get("design", "even"))
        errors = ERROR_LAWS[given.get("errors", "exponential")](rng, n)
        y = g(x) + sign * errors / (given.get("rate", 1.0) * ramp(x, variation))
        return Simulation(x, y, side, (0.0, 1.0), None, float(g(x).mean()))

    for name in ("errors", "rate", "design"):
        if name in given:
            raise InvalidInputError(name, "is for regression only; for points, n is the intensity")
    x, y, cap = draw_points(rng, lambda x: sign * g(x), n, variation, MAX_SIMULATED_POINTS)
    return Simulation(x, sign * y, side, (0.0, 1.0), sign * cap, mean)


def named_curve(name: str, rng: np.random.Generator) -> tuple[Boundary, float]:
    """A curve and its mean. The Brownian path is drawn from `rng`."""
    if name != "brownian":
        return CURVES[name]
    knots = np.linspace(0, 1, _BROWNIAN_STEPS + 1)
    path = np.append(0, np.cumsum(rng.normal(0, 0.5 / np.sqrt(_BROWNIAN_STEPS), _BROWNIAN_STEPS)))
    return lambda x: np.interp(x, knots, path), float((path[1:] + path[:-1]).mean() / 2)


def draw_design(rng: np.random.Generator, n: int, design: str) -> Floats:
    return np.arange(1, n + 1) / n if design == "even" else np.sort(rng.random(n))


def ramp(x: Floats, variation: float) -> Floats:
    """A line of mean 1 that ends `variation` times as high as it starts."""
    return (1 + (variation - 1) * x) * 2 / (1 + variation)


def draw_points(
    rng: np.random.Generator, g: Boundary, intensity: float, variation: float, most: float = np.inf
) -> tuple[Floats, Floats, float]:
    """Poisson points from g up to a cap 1 above its highest value, and that cap."""
    grid = np.linspace(0, 1, 4097)
    cap = float(g(grid).max()) + 1
    expected = intensity * float(((cap - g(grid)) * ramp(grid, variation)).mean())
    if expected > most:
        raise InvalidInputError(
            "n",
            f"gives about {expected:,.0f} points on this curve, and the limit is {most:,}; "
            f"use at most {int(intensity * most / expected):,}",
        )
    # Thin a box of points: by the ramp along x, then by the boundary.
    bottom, densest = float(g(grid).min()) - 0.1, 2 * variation / (1 + variation)
    x = np.sort(rng.random(rng.poisson(intensity * densest * (cap - bottom))))
    y = rng.uniform(bottom, cap, x.size)
    kept = (rng.random(x.size) * densest < ramp(x, variation)) & (y >= g(x))
    return x[kept], y[kept], cap
