"""Options and requests of the estimate and series routes. Null is the same as leaving one out."""

from typing import Annotated

from pydantic import Field, field_validator
from pydantic_core import PydanticCustomError

from estimators import options as library
from estimators.weight_options import MAX_WEIGHTS
from floorline.schemas.base import (
    Exponent,
    NonNegative,
    Numbers,
    Positive,
    Probability,
    Range,
    Strict,
)
from floorline.schemas.weights import Weight

GridSize = Annotated[int, Field(ge=2, le=library.MAX_GRID_POINTS)]
Breaks = Annotated[list[float], Field(max_length=library.MAX_BREAKS, fail_fast=True)]
ClusterSize = Annotated[int, Field(ge=1, le=library.MAX_CLUSTER_SIZE)]
Quantile = Annotated[float, Field(gt=0, le=0.5)]
_Box = Annotated[list[Range], Field(min_length=1, max_length=library.MAX_INPUTS, fail_fast=True)]
# The library refuses a row that is too long, and says which method takes how many numbers.
_Vector = Annotated[Numbers, Field(json_schema_extra={"maxItems": library.MAX_INPUTS})]
Sites = Numbers | Annotated[list[_Vector], Field(min_length=1, fail_fast=True)]


class BoundaryOptions(Strict):
    side: library.Side | None = Field(
        default=None,
        description="lower (default): the data lie above the boundary. upper: below it.",
    )
    method: library.Method | None = Field(
        default=None,
        description="The envelope. auto (default) goes by the other options, else by the data.",
    )
    beta: Exponent | None = Field(default=None, description="The Hölder exponent. Default 1.")
    radius: Positive | None = Field(
        default=None,
        description="|g(u) - g(v)| <= radius |u - v|^beta. Default: chosen from the data.",
    )
    curvature: NonNegative | None = Field(
        default=None, description="For smooth: a bound on |g''|. Default: chosen from the data."
    )
    direction: library.Direction | None = Field(
        default=None,
        description="Of the boundary, in every input. Default: increasing, but free for convex "
        "with one x.",
    )
    blocks: Annotated[int, Field(ge=1, le=library.MAX_BLOCKS)] | None = Field(
        default=None, description="For block: how many equal blocks. Default: the paper's optimum."
    )
    critical_values: library.CriticalValues | None = Field(
        default=None,
        description="For lepski: calibrated (default), or the paper's rule for regression.",
    )
    homogeneous: bool | None = Field(
        default=None,
        description="Asserts exponential errors with one rate, or one intensity everywhere.",
    )
    domain: Range | _Box | None = Field(
        default=None,
        description="[low, high] in x, or one such pair a dimension. Default: x's range.",
    )
    resolution: NonNegative | None = Field(
        default=None, description="The step to which y was rounded; 0 for none. Default: detected."
    )
    breaks: Breaks | None = Field(
        default=None,
        description="The x at which the boundary may jump; [] for none. "
        "Default: detected if nothing is given.",
    )
    outliers: library.Outliers | None = Field(
        default=None,
        description="Rows far beyond the edge. Default: set_aside if nothing is given, else keep.",
    )
    marks: library.Outliers | None = Field(
        default=None,
        description="Marks for a lost value, such as -1. Default: the same as outliers.",
    )


class RegressionModelOptions(BoundaryOptions):
    rate: Positive | None = Field(
        default=None, description="The errors' density at zero. Default: estimated."
    )
    cluster_size: ClusterSize | None = Field(
        default=None,
        description="The rows over which errors depend on each other. Default: "
        "detected if nothing is given, else 1.",
    )
    excursions: library.Excursions | None = Field(
        default=None,
        description="skip: the curve passes under warm-up, timeouts and busy spells. follow: it "
        "does not. Default: skip if nothing is given, else follow.",
    )
    lepski_c: Positive | None = Field(
        default=None, description="The constant c of the paper's Lepski rule. Default 5.01."
    )
    lepski_C: NonNegative | None = Field(
        default=None, description="The constant C of the paper's Lepski rule. Default 0."
    )


class PointsModelOptions(BoundaryOptions):
    intensity: Positive | None = Field(
        default=None, description="Expected points per unit x per unit y. Default: estimated."
    )
    cap: float | None = Field(
        default=None, description="The y at which recording stopped. Default: the farthest y."
    )


class FunctionalOptions(Strict):
    weight: Weight | None = Field(
        default=None, description="The weight function of x. Default: constant."
    )
    weights: (
        Annotated[list[Weight], Field(min_length=1, max_length=MAX_WEIGHTS, fail_fast=True)] | None
    ) = Field(default=None, description="Several weights from one envelope, with their covariance.")
    confidence_level: Probability | None = Field(default=None, description="Default 0.95.")
    interval: library.IntervalMethod | None = Field(
        default=None, description="finite_sample (default), or normal for the paper's."
    )
    envelope_points: GridSize | None = Field(
        default=None, description="Also return the envelope on this many even points."
    )
    fitted: bool | None = Field(
        default=None,
        description="Also return the fitted curve at every row. A flat table then has one row "
        "for each observation, with its gap and its ratio to the curve.",
    )


class SeriesOptions(Strict):
    basis: library.BasisName | None = Field(default=None, description="Default: cosine.")
    terms: Annotated[int, Field(ge=1, le=library.MAX_TERMS)] | None = Field(
        default=None, description="How many coefficients. Default: chosen from the data."
    )
    grid_points: GridSize | None = Field(
        default=None, description="Return the curve on this many even points. Default 101."
    )


class RegressionOptions(FunctionalOptions, RegressionModelOptions):
    average: library.Average | None = Field(
        default=None,
        description="Over the samples (default), or over the domain, so bursts do not count more.",
    )
    quantile: Quantile | None = Field(
        default=None,
        description="Aim at the curve with this share of the rows beyond it, not at the boundary.",
    )


class PointsOptions(FunctionalOptions, PointsModelOptions):
    pass


class RegressionSeriesOptions(SeriesOptions, RegressionModelOptions):
    pass


class PointsSeriesOptions(SeriesOptions, PointsModelOptions):
    pass


class RegressionData(Strict):
    y: Numbers = Field(description="The observations.")
    x: Sites | None = Field(
        default=None,
        description="Where each was made: numbers or vectors, in any order. Default: i / n.",
    )
    true_value: float | None = Field(
        default=None,
        description="Not used. It is accepted so that a simulated sample can be posted as it is.",
    )

    @field_validator("y", mode="before")
    @classmethod
    def _has_one_output(cls, y: object) -> object:
        if isinstance(y, list) and y and isinstance(y[0], list) and len(y[0]) > 1:
            raise PydanticCustomError("several_outputs", library.SEVERAL_OUTPUTS)
        return y


class PointsData(RegressionData):
    x: Sites = Field(description="The points' x: numbers or vectors, in any order.")


class RegressionRequest(RegressionOptions, RegressionData):
    """Samples y = g(x) + one-sided error."""


class PointsRequest(PointsOptions, PointsData):
    """A Poisson point set on one side of g."""


class RegressionSeriesRequest(RegressionSeriesOptions, RegressionData):
    """Samples y = g(x) + one-sided error, and the basis to expand g in."""


class PointsSeriesRequest(PointsSeriesOptions, PointsData):
    """A Poisson point set on one side of g, and the basis to expand g in."""


# For each model and kind of answer: the options alone, and the whole request.
MODELS: dict[tuple[str, str], tuple[type[Strict], type[Strict]]] = {
    ("regression", "estimate"): (RegressionOptions, RegressionRequest),
    ("points", "estimate"): (PointsOptions, PointsRequest),
    ("regression", "series"): (RegressionSeriesOptions, RegressionSeriesRequest),
    ("points", "series"): (PointsSeriesOptions, PointsSeriesRequest),
}
