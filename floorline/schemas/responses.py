"""The library's results, with what a file adds. A field whose default is None is left out."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from estimators.gathering import Gathered, gathered
from estimators.options import Side
from estimators.order_book.results import OrderBookEstimate
from estimators.results import Caveat, Estimate, Graded, Series, WorstSeverity, not_yet
from floorline.problems import Problem

# With `fitted`: a polars frame with one row for each observation. It holds the caller's x and y
# again, so it is for flat output, and is in neither the JSON nor the spec.
FlatRows = Annotated[SkipJsonSchema[Any], Field(exclude=True)]
# The summary names the side, since a forgotten one gives a wrong number that looks right.
ShownSide = Annotated[SkipJsonSchema[Side], Field(exclude=True)]


@dataclass(frozen=True, kw_only=True)
class Source:
    """How a file was read."""

    format: str
    """The format that was found."""
    columns: tuple[str, ...]
    """All its columns. Those without a name go by their position, from 1."""
    used: dict[str, str]
    """The column that played each role, such as x and y."""
    rows: int
    """Data rows, before any were dropped for missing values."""
    skipped_lines: int
    """Titles, comments and empty rows."""
    encoding: str | None = None
    """For text."""
    layout: str | None = None
    """For quotes: the vendor's layout."""
    x_origin: str | None = None
    """For times: x is measured from this, the earliest."""
    x_unit: str | None = None
    """For times: seconds."""
    units: dict[str, str] | None = None
    """The unit of y, and of an x that holds numbers, where the file gives it, such as ms."""
    x_is_epoch: bool | None = None
    """True where x holds numbers that count from 1970, in the unit that `units` gives."""


@dataclass(frozen=True, kw_only=True)
class EstimateResponse(Estimate):
    """A weighted average of the boundary. With several weights, the first one's stands on top."""

    source: Source | None = None
    """For a file: how it was read."""
    side: ShownSide = field(compare=False, repr=False)
    observations: FlatRows = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class SeriesResponse(Series):
    """The boundary's coefficients in an orthonormal basis, and the curve that they give."""

    source: Source | None = None
    """For a file: how it was read."""
    side: ShownSide = field(compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class GroupResult:
    """One group's result, or the reason why it has none."""

    group: str | None
    """Its value in the `group_by` column; null for the rows that have none."""
    result: Estimate | Series | None = None
    """What the route would answer for this group alone."""
    error: Problem | None = None
    """In place of `result`."""

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        """A group without an answer must not pass a gate either."""
        if self.error:
            return (Caveat(self.error.code, self.error.detail),)
        return self.result.warnings if self.result else ()


@dataclass(frozen=True, kw_only=True)
class GroupWarning(Gathered):
    """A warning that one group has, or several. A group's error counts as a warning."""

    groups: tuple[str | None, ...]
    """The first 20 that have it."""


@dataclass(frozen=True, kw_only=True)
class GroupsResponse(Graded):
    """The answer with `group_by`."""

    groups: tuple[GroupResult, ...]
    """In the order of their labels."""
    warnings: tuple[Caveat, ...]
    """About the file as a whole."""
    source: Source
    """How it was read."""
    group_warnings: tuple[GroupWarning, ...] = field(default_factory=not_yet)
    """Those of the groups, once for each code and severity."""
    severity: WorstSeverity = field(default_factory=not_yet)
    """The worst of all the warnings, with the groups', to gate on."""
    side: ShownSide = field(compare=False, repr=False)
    observations: FlatRows = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        found = tuple(
            GroupWarning(**fields, groups=labels)
            for fields, labels in gathered((group.group, group.warnings) for group in self.groups)
        )
        object.__setattr__(self, "group_warnings", found)
        self._grade((*self.warnings, *found))


@dataclass(frozen=True, kw_only=True)
class OrderBookResponse(OrderBookEstimate):
    """The efficient price for each symbol and window."""

    sources: tuple[Source, ...] | None = None
    """For files: how each was read."""


@dataclass(frozen=True, kw_only=True)
class SimulateResponse:
    """A sample with a known answer. It is itself a request for the model's estimate route."""

    true_value: float
    """What the estimate aims at, with a constant weight."""
    side: Side
    """The boundary's side."""
    domain: tuple[float, ...]
    """The range of x."""
    cap: float | None = None
    """For points: the y at which they stop."""
    x: list[float]
    """Ascending."""
    y: list[float]
    """One for each x."""
