"""The weights that a caller can name, with their checks."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict

import numpy as np

from estimators.common import checks as check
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
