from typing import Annotated, Literal

from pydantic import Field

from estimators.weight_options import MAX_COEFFICIENTS, MAX_KNOTS
from floorline.schemas.base import Strict


class ConstantWeight(Strict):
    """w = 1: the plain mean of the boundary."""

    type: Literal["constant"] = Field(description="The kind of weight.")


class WindowWeight(Strict):
    """The mean of the boundary over a closed range of x."""

    type: Literal["window"] = Field(description="The kind of weight.")
    low: float = Field(description="Where the window starts.")
    high: float = Field(description="Where it ends.")


class PolynomialWeight(Strict):
    """A polynomial in the caller's x."""

    type: Literal["polynomial"] = Field(description="The kind of weight.")
    coefficients: list[float] = Field(
        min_length=1, max_length=MAX_COEFFICIENTS, fail_fast=True, description="Lowest power first."
    )


class PiecewiseLinearWeight(Strict):
    """Straight lines between knots, and zero outside them."""

    type: Literal["piecewise_linear"] = Field(description="The kind of weight.")
    x: list[float] = Field(
        min_length=2, max_length=MAX_KNOTS, fail_fast=True, description="The knots, increasing."
    )
    w: list[float] = Field(
        min_length=2, max_length=MAX_KNOTS, fail_fast=True, description="The weight at each knot."
    )


Weight = Annotated[
    ConstantWeight | WindowWeight | PolynomialWeight | PiecewiseLinearWeight,
    Field(discriminator="type"),
]
