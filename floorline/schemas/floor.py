"""The floor route's options, request and responses."""

from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

from pydantic import Field, ValidationInfo, field_validator
from pydantic.json_schema import SkipJsonSchema
from pydantic_core import PydanticCustomError

from estimators import Floor
from estimators import options as library
from floorline.schemas.base import NonNegative, Numbers, Probability, Strict
from floorline.schemas.boundary import Breaks, ClusterSize, GridSize, Quantile, RegressionData
from floorline.schemas.responses import (
    FlatRows,
    GroupResult,
    GroupsResponse,
    ShownSide,
    Source,
)

LIST_CHANGES = "list_changes"
"""The one option that is for the output, and not for the estimate."""


class FloorOptions(Strict):
    side: library.Side | None = Field(
        default=None, description="lower (default) for a floor, or upper for a ceiling."
    )
    quantile: Quantile | None = Field(
        default=None, description="The share of the rows beyond the floor. Default 0.05."
    )
    breaks: Breaks | None = Field(
        default=None,
        description="The x at which the floor may jump; [] for none. Default: detected.",
    )
    excursions: library.Excursions | None = Field(
        default=None,
        description="skip (default): the floor passes under warm-up, timeouts and busy spells. "
        "follow: it does not.",
    )
    marks: library.Outliers | None = Field(
        default=None,
        description="Marks for a lost value, such as -1. Default: as outliers, or else set_aside.",
    )
    outliers: library.Outliers | None = Field(
        default=None,
        description="Rows far beyond the floor. By default they count, and the interval also holds "
        "the answer without them.",
    )
    resolution: NonNegative | None = Field(
        default=None, description="The step to which y was rounded; 0 for none. Default: detected."
    )
    cluster_size: ClusterSize | None = Field(
        default=None, description="The rows over which y depends on itself. Default: detected."
    )
    confidence_level: Probability | None = Field(default=None, description="Default 0.95.")
    curve_points: GridSize | None = Field(
        default=None, description="Also return the floor and its band on this many even points."
    )
    fitted: bool | None = Field(
        default=None,
        description="Also return the floor at every row. A flat table then has one row for each "
        "observation.",
    )
    list_changes: bool | None = Field(
        default=None,
        description="A flat table then has one row for each change, and a summary lists them all.",
    )

    @field_validator(LIST_CHANGES)
    @classmethod
    def _is_the_only_table(cls, value: bool | None, others: ValidationInfo) -> bool | None:
        if value and others.data.get("fitted"):
            reason = "asks for another flat table than fitted does; give one of them"
            raise PydanticCustomError("two_tables", reason)
        return value


class FloorRequest(FloorOptions, RegressionData):
    """A series whose floor is wanted."""

    x: Numbers | None = Field(
        default=None, description="When each was made, in any order. Default: i / n."
    )


class Extent(NamedTuple):
    """What it takes to put a series' x into words."""

    first: float
    last: float
    n: int
    rows: Any = None
    """Without x: the number of each observation's row in the file, from 1."""


_ListsChanges = Annotated[SkipJsonSchema[bool], Field(exclude=True)]
_Extent = Annotated[SkipJsonSchema[Any], Field(exclude=True)]


@dataclass(frozen=True, kw_only=True)
class FloorResult(Floor):
    """The curve with the share `quantile` of the rows beyond it: where it is, and how it moved."""

    extent: _Extent = field(compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class FloorResponse(FloorResult):
    """The curve with the share `quantile` of the rows beyond it: where it is, and how it moved."""

    source: Source | None = None
    """For a file: how it was read."""
    side: ShownSide = field(compare=False, repr=False)
    lists_changes: _ListsChanges = field(default=False, compare=False, repr=False)
    observations: FlatRows = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class FloorGroup(GroupResult):
    """One group's floor, or the reason why it has none."""

    result: FloorResult | None = None  # type: ignore[assignment]  # the estimate routes have none
    """What the route would answer for this group alone."""


@dataclass(frozen=True, kw_only=True)
class FloorGroupsResponse(GroupsResponse):
    """The floors with `group_by`."""

    groups: tuple[FloorGroup, ...]
    """In the order of their labels."""
    lists_changes: _ListsChanges = field(default=False, compare=False, repr=False)
