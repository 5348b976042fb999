"""The caller's firms, checked."""

from typing import Any, NamedTuple, Self

import numpy as np

from estimators.common import checks as check
from estimators.common.arrays import Flags, Floats, Indices
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.options import MAX_INPUTS, FrontierMethod, Orientation, Returns
from estimators.survey.sentinels import EVERY_FIRM_MARKED


class Technology(NamedTuple):
    """What is taken to be possible, and in which direction the distance to it is measured."""

    orientation: Orientation = "input"
    returns: Returns = "variable"
    method: FrontierMethod = "convex"


class Firms(NamedTuple):
    """Each array has a row for each firm."""

    inputs: Floats
    outputs: Floats
    rows: Indices
    """Where each stood among those that were sent."""

    @classmethod
    def of(cls, inputs: Any, outputs: Any) -> Self:
        inputs, outputs = _table("inputs", inputs), _table("outputs", outputs)
        if len(inputs) != len(outputs):
            reason = f"has {len(inputs):,} rows and outputs has {len(outputs):,}; make them equal"
            raise InvalidInputError("inputs", reason)
        return cls(inputs, outputs, np.arange(len(inputs)))

    @property
    def n(self) -> int:
        return self.rows.size

    @property
    def columns(self) -> Floats:
        return np.column_stack((self.inputs, self.outputs))

    def only(self, kept: Flags | Indices) -> Self:
        return type(self)(self.inputs[kept], self.outputs[kept], self.rows[kept])

    def scaled(self, technology: Technology) -> Floats:
        """The columns that a score multiplies."""
        return self.inputs if technology.orientation == "input" else self.outputs

    def held(self, technology: Technology) -> Floats:
        return self.outputs if technology.orientation == "input" else self.inputs


def names_of(given: Any, count: int) -> list[str]:
    """A firm without one goes by its position."""
    if given is None:
        given = [None] * count
    if isinstance(given, str) or np.ndim(given) != 1 or len(given) != count:
        raise InvalidInputError("name", f"must be a list with a name for each of {count:,} firms")
    return [str(k if own is None else own) for k, own in enumerate(given, start=1)]


def check_scores_exist(firms: Firms, technology: Technology) -> None:
    if not firms.n:
        raise InsufficientDataError("inputs", EVERY_FIRM_MARKED)
    is_cone = technology.returns == "constant"
    for side, other, values in (
        ("input", "output", firms.inputs),
        ("output", "input", firms.outputs),
    ):
        if not values.any():
            raise InvalidInputError(
                f"{side}s", "are all zero, so no firm can be compared with another"
            )
        if (is_cone or side == technology.orientation) and (values < 0).any():
            row, column = np.argwhere(values < 0)[0]
            raise InvalidInputError(
                f"{side}s[{firms.rows[row]}][{column}]",
                f"is negative. A score scales each {side} from zero, so it would move this one the "
                "wrong way and mean nothing. If it stands for a missing figure, leave the firm "
                f"out. If it is real, give orientation {other} with variable returns",
            )
    is_free = ~firms.inputs.any(axis=1) & firms.outputs.any(axis=1)
    if is_cone and is_free.any():
        raise InvalidInputError(
            f"inputs[{firms.rows[is_free.argmax()]}]",
            "has output without any input. Under constant returns that could be multiplied without "
            "end, and the others would score 0. Remove the firm, or give variable returns",
        )


def _table(field: str, values: Any) -> Floats:
    array = check.float_array(field, values)
    if array.ndim > 2 or array.size > MAX_INPUTS * len(array):
        reason = f"must hold a number for each firm, or a row of up to {MAX_INPUTS}"
        raise InvalidInputError(field, reason)
    check.finite_range(field, array)
    return array.reshape(len(array), -1)
