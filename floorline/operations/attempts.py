"""One call of the library. It takes and gives only what can pass to another process."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, cast

import estimators
from estimators import Estimate, EstimationError, Series
from estimators.answer.curves import Outline
from estimators.common.checkpoints import checkpoint
from estimators.estimate import estimate_with_outline
from estimators.options import DEFAULTS, Model, Side

Kind = Literal["estimate", "series"]


class Job(NamedTuple):
    x: Any
    y: Any
    wants_outline: bool


class Solved(NamedTuple):
    result: Estimate | Series
    outline: Outline | None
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
            if self.kind == "estimate" and job.wants_outline:
                return Solved(*estimate_with_outline(self.model, job.x, job.y, self.options), side)
            function = getattr(estimators, f"{self.kind}_{self.model}")
            return Solved(function(x=job.x, y=job.y, **self.options), None, side)
        except EstimationError as error:
            return error.with_traceback(None)


def side_of(options: Mapping[str, Any]) -> Side:
    return cast(Side, options.get("side", DEFAULTS["side"]))
