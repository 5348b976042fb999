"""What all request models share: strictness, and the kinds of number."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Exponent = Annotated[float, Field(gt=0, le=1)]
# One error for a list of bad items, not one for each.
Numbers = Annotated[list[float], Field(min_length=1, fail_fast=True)]
Range = Annotated[list[float], Field(min_length=2, max_length=2, fail_fast=True)]


class Strict(BaseModel):
    model_config = ConfigDict(
        strict=True, extra="forbid", allow_inf_nan=False, frozen=True, defer_build=True
    )
