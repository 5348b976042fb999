"""The weight functions w that a caller can name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Protocol, TypedDict

import numpy as np
from numpy.polynomial import Polynomial

from estimators import arguments as check
from estimators.arrays import Floats
from estimators.errors import InvalidInputError

MAX_WEIGHTS = 32
MAX_COEFFICIENTS = 16
MAX_KNOTS = 1_000


class ConstantSpec(TypedDict):
    type: Literal["constant"]


class WindowSpec(TypedDict):
    type: Literal["window"]
    low: Annotated[float, check.finite]
    high: Annotated[float, check.finite]


class PolynomialSpec(TypedDict):
    type: Literal["polynomial"]
    coefficients: Annotated[Sequence[float], check.number_list(1, MAX_COEFFICIENTS)]


class PiecewiseLinearSpec(TypedDict):
    type: Literal["piecewise_linear"]
    x: Annotated[Sequence[float], check.number_list(2, MAX_KNOTS)]
    w: Annotated[Sequence[float], check.number_list(2, MAX_KNOTS)]


WeightSpec = ConstantSpec | WindowSpec | PolynomialSpec | PiecewiseLinearSpec

_SPECS: dict[str, type] = {
    "constant": ConstantSpec,
    "window": WindowSpec,
    "polynomial": PolynomialSpec,
    "piecewise_linear": PiecewiseLinearSpec,
}


def check_weight(field: str, value: Any) -> Any:
    if not isinstance(value, Mapping):
        raise InvalidInputError(field, 'must be an object such as {"type": "constant"}')
    kind = check.one_of(*_SPECS)(f"{field}.type", value.get("type"))
    spec = check.check_keywords(_SPECS[kind], value, prefix=f"{field}.")
    if kind == "window" and not spec["low"] < spec["high"]:
        raise InvalidInputError(f"{field}.high", "must be above low")
    if kind == "piecewise_linear":
        if spec["w"].size != spec["x"].size:
            raise InvalidInputError(f"{field}.w", "must have one value for each knot in x")
        if not (np.diff(spec["x"]) > 0).all():
            raise InvalidInputError(f"{field}.x", "must be strictly increasing")
    return spec


def check_weights(field: str, values: Any) -> list[Any]:
    if not (isinstance(values, list | tuple) and 1 <= len(values) <= MAX_WEIGHTS):
        raise InvalidInputError(field, f"must be a list of 1 to {MAX_WEIGHTS} weights")
    return [check_weight(f"{field}[{index}]", value) for index, value in enumerate(values)]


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
