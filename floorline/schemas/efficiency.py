"""The efficiency route's options, request and responses."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from estimators import Efficiency
from estimators import options as library
from floorline.schemas.base import Probability, Strict
from floorline.schemas.boundary import Sites
from floorline.schemas.responses import GroupResult, GroupsResponse, Source

# For flat output: a frame of the caller's own columns, and each row's group if there are groups.
_Sent = Annotated[SkipJsonSchema[Any], Field(exclude=True)]


class EfficiencyOptions(Strict):
    orientation: library.Orientation | None = Field(
        default=None,
        description="input (default): a score is the share of its inputs that a firm needs. "
        "output: the share of the possible outputs that it makes.",
    )
    returns: library.Returns | None = Field(
        default=None,
        description="Returns to scale. variable (default), or constant if any firm could be "
        "scaled up or down.",
    )
    method: library.FrontierMethod | None = Field(
        default=None,
        description="convex (default) is DEA, which compares with mixtures of firms. monotone is "
        "FDH, which compares with single firms.",
    )
    marks: library.Outliers | None = Field(
        default=None,
        description="Firms with a mark for a lost value, such as -99. Default: set_aside.",
    )
    confidence_level: Probability | None = Field(default=None, description="Default 0.95.")


class EfficiencyRequest(EfficiencyOptions):
    """Firms, or any units that turn inputs into outputs."""

    inputs: Sites = Field(description="What each firm uses: a number, or a row of them.")
    outputs: Sites = Field(description="What each makes: a number, or a row of them.")
    name: Annotated[list[str | int | None], Field(fail_fast=True)] | None = Field(
        default=None, description="Each one's name. Default: its position, from 1."
    )


@dataclass(frozen=True, kw_only=True)
class EfficiencyResponse(Efficiency):
    """Each firm's efficiency, and their geometric mean with its bias corrected."""

    source: Source | None = None
    """For a file: how it was read."""
    sent: _Sent = field(compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class EfficiencyGroup(GroupResult):
    """One group's scores against its own frontier, or the reason why it has none."""

    result: Efficiency | None = None  # type: ignore[assignment]  # the estimate routes have none
    """What the route would answer for this group alone."""


@dataclass(frozen=True, kw_only=True)
class EfficiencyGroupsResponse(GroupsResponse):
    """The efficiencies with `group_by`."""

    groups: tuple[EfficiencyGroup, ...]
    """In the order of their labels."""
    sent: _Sent = field(compare=False, repr=False)
