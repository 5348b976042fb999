"""Checking values against a model, and turning its faults into one short problem."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import pydantic_core
from pydantic import ValidationError

from estimators.common.checks import unknown_key_reason
from floorline.problems import ProblemError, invalid
from floorline.schemas.base import Strict

_WEIGHT_TAGS = {"constant", "window", "polynomial", "piecewise_linear"}
_IN_SECONDS = "times count in seconds from the earliest"
# For what people often mean by a value that is refused.
_HINTS = {
    ("quantile", "less_than_equal"): "it is the share of the rows beyond the curve, on either side",
    ("breaks", "float_type"): _IN_SECONDS,
    ("domain", "float_type"): _IN_SECONDS,
}
Model = TypeVar("Model", bound=Strict)


def validate(model: type[Model], values: Mapping[str, Any]) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise _problem(model, error) from None


def given(options: Strict, without: Iterable[str] = ()) -> dict[str, Any]:
    """The fields that the caller set, as the library's keywords."""
    return options.model_dump(exclude_unset=True, exclude_none=True, exclude=set(without))


def _problem(model: type[Strict], error: ValidationError) -> ProblemError:
    faults = error.errors(include_url=False, include_input=False, include_context=False)
    # A misspelt key explains a missing one, and a union's deepest fault is the one that was meant.
    unknown = [fault for fault in faults if fault["type"] == "extra_forbidden"]
    top = (unknown or faults)[0]["loc"][:1]
    fault = max((f for f in unknown or faults if f["loc"][:1] == top), key=_depth)
    field = _field_name(fault["loc"])
    if fault["type"] == "extra_forbidden":
        if len(fault["loc"]) > 1:
            return invalid(field, "is not known here; remove it")
        return invalid(field, unknown_key_reason(field[:100], list(model.model_fields)))
    if fault["type"].startswith("union_tag"):
        return invalid(f"{field}.type", f"must be one of {', '.join(sorted(_WEIGHT_TAGS))}")
    if fault["type"] == "model_attributes_type":
        return invalid(field, 'must be an object such as {"type": "constant"}')
    if fault["type"] == "missing":
        return invalid(field, "is required")
    reason = fault["msg"].replace("Input should", "must").replace(" after validation", "")
    reason = reason.replace("List should", "must").replace("String should", "must")
    hint = _HINTS.get((field.partition("[")[0], fault["type"]))
    return invalid(field, f"{reason}; {hint}" if hint else reason)


def _depth(fault: pydantic_core.ErrorDetails) -> tuple[int, ...]:
    return tuple(part for part in fault["loc"] if isinstance(part, int))


def _field_name(location: tuple[int | str, ...]) -> str:
    name = str(location[0]) if location else "body"
    for position, part in enumerate(location[1:], start=1):
        if isinstance(part, int):
            name += f"[{part}]"
        elif position > 1 and location[position - 1] in _WEIGHT_TAGS:  # else a union's own label
            name += f".{part}"
    return name
