"""Requests that carry no data."""

from typing import Annotated

from pydantic import Field

from estimators import options as library
from floorline.schemas.base import Exponent, Positive, Probability, Range, Strict


class SimulateRequest(Strict):
    """A sample to draw on [0, 1]."""

    model: library.Model | None = Field(default=None, description="Default: regression.")
    n: Annotated[int, Field(ge=1, le=library.MAX_SIMULATED_POINTS)] | None = Field(
        default=None,
        description="Rows of a regression, or the intensity of a point set. Default 1000.",
    )
    curve: library.CurveName | None = Field(
        default=None, description="The boundary. Default: sine."
    )
    side: library.Side | None = Field(default=None, description="Default: lower.")
    errors: library.ErrorLaw | None = Field(
        default=None, description="For regression: the errors' law. Default: exponential."
    )
    rate: Positive | None = Field(
        default=None, description="For regression: the errors' density at zero. Default 1."
    )
    design: library.Design | None = Field(
        default=None,
        description="For regression: x at i / n (even, the default), or uniformly at random.",
    )
    variation: Annotated[float, Field(ge=1, le=100)] | None = Field(
        default=None, description="The rate or intensity rises by this factor along x. Default 1."
    )
    seed: Annotated[int, Field(ge=0, le=library.MAX_SEED)] | None = Field(
        default=None, description="The same seed gives the same sample. Default 0."
    )


class PlanRequest(Strict):
    """What is known of the boundary, and a sample size, a wanted width, or both."""

    model: library.Model | None = Field(default=None, description="Default: regression.")
    n: Annotated[int, Field(ge=1, le=library.MAX_PLANNED_N)] | None = Field(
        default=None, description="Rows of a regression, or the intensity of a point set."
    )
    width: Positive | None = Field(
        default=None, description="The wanted full width of the interval."
    )
    radius: Positive | None = Field(
        default=None, description="|g(u) - g(v)| <= radius |u - v|^beta."
    )
    beta: Exponent | None = Field(default=None, description="The Hölder exponent. Default 1.")
    rise: Positive | None = Field(
        default=None,
        description="For monotone: how far g moves over the domain. Default: from radius.",
    )
    rate: Positive | None = Field(
        default=None, description="For regression: the errors' density at zero. Default 1."
    )
    domain: Range | None = Field(default=None, description="[low, high] in x. Default [0, 1].")
    confidence_level: Probability | None = Field(default=None, description="Default 0.95.")
