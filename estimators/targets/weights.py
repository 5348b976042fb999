"""The weight functions w."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.polynomial import Polynomial

from estimators.common.arrays import Floats


class Weight(Protocol):
    """A function of x, or a stack of them that returns one row for each."""

    @property
    def knots(self) -> Floats:
        """Points between which w is smooth enough for one Gauss rule."""

    def at(self, x: Floats) -> Floats: ...

    def antiderivative(self, x: Floats) -> Floats: ...


@dataclass(frozen=True)
class Constant:
    origin: float

    @property
    def knots(self) -> Floats:
        return np.empty(0)

    def at(self, x: Floats) -> Floats:
        return np.ones(len(x))

    def antiderivative(self, x: Floats) -> Floats:
        return x - self.origin


@dataclass(frozen=True)
class PiecewiseLinear:
    """Zero outside its knots. A window is the case of two knots at one height."""

    knots: Floats
    heights: Floats

    def at(self, x: Floats) -> Floats:
        return np.interp(x, self.knots, self.heights, left=0.0, right=0.0)

    def antiderivative(self, x: Floats) -> Floats:
        trapezoids = np.diff(self.knots) * (self.heights[1:] + self.heights[:-1]) / 2
        up_to_knot = np.concatenate(([0.0], np.cumsum(trapezoids)))
        x = np.clip(x, self.knots[0], self.knots[-1])
        knot = np.searchsorted(self.knots, x, side="right") - 1
        return up_to_knot[knot] + (x - self.knots[knot]) * (self.heights[knot] + self.at(x)) / 2


@dataclass(frozen=True)
class Steps:
    """Constant between its knots, of which the first and the last are the domain's ends."""

    knots: Floats
    heights: Floats

    def at(self, x: Floats) -> Floats:
        return self.heights[self.knots[1:-1].searchsorted(x, side="right")]

    def antiderivative(self, x: Floats) -> Floats:
        up_to_knot = np.append(0, np.cumsum(self.heights * np.diff(self.knots)))
        return np.asarray(np.interp(x, self.knots, up_to_knot))


class PolynomialWeight:
    def __init__(self, coefficients: Floats, low: float, high: float) -> None:
        self.knots = np.linspace(low, high, coefficients.size + 1)
        self._low = low
        # In powers of x - low, differences of the antiderivative keep their digits.
        self._shifted = Polynomial(coefficients)(Polynomial([low, 1.0]))

    def at(self, x: Floats) -> Floats:
        return np.asarray(self._shifted(x - self._low))

    def antiderivative(self, x: Floats) -> Floats:
        return np.asarray(self._shifted.integ()(x - self._low))


@dataclass(frozen=True)
class Stack:
    weights: Sequence[Weight]

    @property
    def knots(self) -> Floats:
        return np.concatenate([weight.knots for weight in self.weights])

    def at(self, x: Floats) -> Floats:
        return np.array([weight.at(x) for weight in self.weights])

    def antiderivative(self, x: Floats) -> Floats:
        return np.array([weight.antiderivative(x) for weight in self.weights])
