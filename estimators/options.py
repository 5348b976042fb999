"""Every keyword of the estimating functions, with its type and its check."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Final, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from estimators.common import checks as check
from estimators.common.arrays import Floats
from estimators.errors import InvalidInputError
from estimators.weight_options import WeightSpec, check_weight, check_weights

MAX_BLOCKS = 10_000_000
MAX_GRID_POINTS = 100_000
MAX_DIMENSIONS = 4
MAX_INPUTS = 10
MAX_TERMS = 512
MAX_BREAKS = 100_000
MAX_CLUSTER_SIZE = 10_000_000
MAX_SIMULATED_POINTS = 1_000_000
MAX_SEED = 2**53
MAX_PLANNED_N = 10**15
SEVERAL_OUTPUTS: Final = (
    "takes one output; for firms with several outputs use efficiency, or else estimate each on its "
    "own"
)

Model = Literal["regression", "points"]
Side = Literal["lower", "upper"]
MethodThatRan = Literal["block", "lepski", "holder", "monotone", "convex", "smooth", "flat", "line"]
Method = Literal["auto", MethodThatRan]
Direction = Literal["increasing", "decreasing"]
CriticalValues = Literal["calibrated", "paper"]
Outliers = Literal["set_aside", "keep"]
Excursions = Literal["skip", "follow"]
IntervalMethod = Literal["finite_sample", "normal"]
Average = Literal["samples", "domain"]
Orientation = Literal["input", "output"]
Returns = Literal["variable", "constant"]
FrontierMethod = Literal["convex", "monotone"]
BasisName = Literal["cosine", "legendre", "haar"]
CurveName = Literal[
    "sine",
    "sqrt",
    "flat",
    "kink",
    "wave",
    "brownian",
    "jump",
    "steps",
    "sawtooth",
    "heavisine",
    "doppler",
]
ErrorLaw = Literal["exponential", "uniform", "half_normal", "lomax_3", "lomax_1"]
Design = Literal["even", "irregular"]

DEFAULTS: Mapping[str, Any] = {
    "side": "lower",
    "method": "auto",
    "confidence_level": 0.95,
    "interval": "finite_sample",
}


def check_domain(field: str, value: Any) -> Floats:
    """One [low, high] row for each dimension."""
    box = check.float_array(field, value)
    check.finite_range(field, box)
    if box.ndim > 2 or box.shape[-1] != 2:
        raise InvalidInputError(field, "must be [low, high], or one such pair for each dimension")
    box = box.reshape(-1, 2)
    if not (box[:, 1] - box[:, 0] >= check.SMALLEST).all():
        raise InvalidInputError(field, "low must be below high")
    return box


def check_breaks(field: str, value: Any) -> Floats:
    """Ascending and distinct, in whatever order they came."""
    if (
        isinstance(value, list | tuple | np.ndarray)
        and getattr(value, "shape", None) != ()
        and not len(value)
    ):
        return np.empty(0)
    return np.unique(check.number_list(1, MAX_BREAKS)(field, value))


_low_share = check.number(lambda q: 0 < q <= 0.5, "above 0 and at most 0.5")


class BoundaryOptions(TypedDict, total=False):
    """What is known of the boundary, in either model."""

    side: Side | None
    method: Method | None
    beta: Annotated[float | None, check.exponent]
    radius: Annotated[float | None, check.positive]
    curvature: Annotated[float | None, check.non_negative]
    direction: Direction | None
    blocks: Annotated[int | None, check.integer(1, MAX_BLOCKS)]
    critical_values: CriticalValues | None
    homogeneous: Annotated[bool | None, check.flag]
    domain: Annotated[ArrayLike | None, check_domain]
    resolution: Annotated[float | None, check.non_negative]
    breaks: Annotated[ArrayLike | None, check_breaks]
    outliers: Outliers | None
    marks: Outliers | None


class RegressionModelOptions(BoundaryOptions, total=False):
    rate: Annotated[float | None, check.positive]
    cluster_size: Annotated[int | None, check.integer(1, MAX_CLUSTER_SIZE)]
    excursions: Excursions | None
    lepski_c: Annotated[float | None, check.positive]
    lepski_C: Annotated[float | None, check.non_negative]


class PointsModelOptions(BoundaryOptions, total=False):
    intensity: Annotated[float | None, check.positive]
    cap: Annotated[float | None, check.finite]


class FunctionalOptions(TypedDict, total=False):
    """What to estimate, and what to report."""

    weight: Annotated[WeightSpec | None, check_weight]
    weights: Annotated[Sequence[WeightSpec] | None, check_weights]
    confidence_level: Annotated[float | None, check.probability]
    interval: IntervalMethod | None
    envelope_points: Annotated[int | None, check.integer(2, MAX_GRID_POINTS)]
    fitted: Annotated[bool | None, check.flag]


class SeriesOptions(TypedDict, total=False):
    basis: BasisName | None
    terms: Annotated[int | None, check.integer(1, MAX_TERMS)]
    grid_points: Annotated[int | None, check.integer(2, MAX_GRID_POINTS)]


class RegressionOptions(RegressionModelOptions, FunctionalOptions, total=False):
    average: Average | None
    quantile: Annotated[float | None, _low_share]


class FloorOptions(TypedDict, total=False):
    side: Side | None
    quantile: Annotated[float | None, _low_share]
    breaks: Annotated[ArrayLike | None, check_breaks]
    excursions: Excursions | None
    marks: Outliers | None
    outliers: Outliers | None
    resolution: Annotated[float | None, check.non_negative]
    cluster_size: Annotated[int | None, check.integer(1, MAX_CLUSTER_SIZE)]
    confidence_level: Annotated[float | None, check.probability]
    curve_points: Annotated[int | None, check.integer(2, MAX_GRID_POINTS)]
    fitted: Annotated[bool | None, check.flag]


class EfficiencyOptions(TypedDict, total=False):
    orientation: Orientation | None
    returns: Returns | None
    method: FrontierMethod | None
    marks: Outliers | None
    confidence_level: Annotated[float | None, check.probability]


class PointsOptions(PointsModelOptions, FunctionalOptions, total=False):
    pass


class RegressionSeriesOptions(RegressionModelOptions, SeriesOptions, total=False):
    pass


class PointsSeriesOptions(PointsModelOptions, SeriesOptions, total=False):
    pass


class SimulationOptions(TypedDict, total=False):
    model: Model | None
    n: Annotated[int | None, check.integer(1, MAX_SIMULATED_POINTS)]
    curve: CurveName | None
    side: Side | None
    errors: ErrorLaw | None
    rate: Annotated[float | None, check.positive]
    design: Design | None
    variation: Annotated[float | None, check.number(lambda ratio: 1 <= ratio <= 100, "1 to 100")]
    seed: Annotated[int | None, check.integer(0, MAX_SEED)]


class PlanOptions(TypedDict, total=False):
    model: Model | None
    n: Annotated[int | None, check.integer(1, MAX_PLANNED_N)]
    width: Annotated[float | None, check.positive]
    radius: Annotated[float | None, check.positive]
    beta: Annotated[float | None, check.exponent]
    rise: Annotated[float | None, check.positive]
    rate: Annotated[float | None, check.positive]
    domain: Annotated[ArrayLike | None, check_domain]
    confidence_level: Annotated[float | None, check.probability]


# Keywords that passed their checks, with the defaults filled in and the rest absent.
Options = Mapping[str, Any]


def check_options(declaration: type, given: Mapping[str, Any]) -> Options:
    return {**DEFAULTS, **check.check_keywords(declaration, given)}
