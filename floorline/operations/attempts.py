"""One call of the library. It takes and gives only what can pass to another process."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, cast

import numpy as np

import estimators
from estimators import Estimate, EstimationError, Series
from estimators.answer.curves import Outline
from estimators.common.checkpoints import checkpoint
from estimators.diagnostics.outliers import named
from estimators.estimate import estimate_with_outline
from estimators.floor.estimate import FloorOutline, floor_with_outline
from estimators.options import DEFAULTS, Model, Side
from estimators.results import Caveat
from floorline.schemas.base import Strict
from floorline.schemas.boundary import MODELS
from floorline.schemas.floor import LIST_CHANGES, Extent, FloorOptions, FloorRequest, FloorResult

Kind = Literal["estimate", "series", "floor"]
Result = Estimate | Series | FloorResult


def models_of(model: Model, kind: Kind) -> tuple[type[Strict], type[Strict]]:
    """The options alone, and the whole request."""
    return (FloorOptions, FloorRequest) if kind == "floor" else MODELS[model, kind]


class Job(NamedTuple):
    x: Any
    y: Any
    wants_outline: bool
    rows: Any = None
    """For a floor without x: where in the file its rows stand, from 0."""


class Solved(NamedTuple):
    result: Result
    outline: Outline | FloorOutline | None
    side: Side


@dataclass(frozen=True)
class Attempt:
    model: Model
    kind: Kind
    options: Mapping[str, Any]

    def __call__(self, job: Job) -> Solved | EstimationError:
        checkpoint()
        side = side_of(self.options)
        try:
            if self.kind == "floor":
                return Solved(*_floor(job, self.options), side)
            if self.kind == "estimate" and job.wants_outline:
                result, outline = estimate_with_outline(self.model, job.x, job.y, self.options)
            else:
                function = getattr(estimators, f"{self.kind}_{self.model}")
                result, outline = function(x=job.x, y=job.y, **self.options), None
        except EstimationError as error:
            return error.with_traceback(None)
        if self.options.get("fitted") and are_firms(self.options, np.size(job.x) // len(job.y)):
            result = replace(result, warnings=(*result.warnings, *_doubtful_ratios(job.y, result)))
        return Solved(result, outline, side)


def are_firms(options: Mapping[str, Any], inputs: int) -> bool:
    """A lower boundary over one x is more often a floor than a cost."""
    is_frontier = options.get("method") in ("convex", "monotone") or "direction" in options
    return is_frontier and (inputs > 1 or side_of(options) == "upper")


def _doubtful_ratios(y: Any, result: Estimate) -> Iterator[Caveat]:
    fitted = np.array(result.fitted, float)
    rows = np.flatnonzero(np.minimum(y, fitted) < 0)
    if rows.size:
        yield Caveat(
            "negative_values",
            f"{rows.size:,} row(s) have a negative y or frontier: {named(rows)}. Their ratio is no "
            "efficiency, since it can be below 0 or above 1. If y was shifted, or is a logarithm, "
            "no row's ratio is one. The estimate and each gap still hold.",
        )


def _floor(job: Job, given: Mapping[str, Any]) -> tuple[FloorResult, FloorOutline | None]:
    options = {name: value for name, value in given.items() if name != LIST_CHANGES}
    if job.wants_outline:
        floor, outline = floor_with_outline(job.x, job.y, options)
    else:
        floor, outline = estimators.estimate_floor(job.y, job.x, **options), None
    n = len(job.y)
    if job.x is None:
        extent = Extent(1 / n, 1, n, 1 + (np.arange(n) if job.rows is None else job.rows))
    else:
        extent = Extent(float(np.min(job.x)), float(np.max(job.x)), n)
    return FloorResult(**vars(floor), extent=extent), outline


def side_of(options: Mapping[str, Any]) -> Side:
    return cast(Side, options.get("side", DEFAULTS["side"]))
