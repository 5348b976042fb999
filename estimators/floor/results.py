"""What `estimate_floor` returns. Every number is in the caller's units."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from estimators.results import (
    Caveat,
    ConfidenceInterval,
    Excursion,
    Graded,
    Parameter,
    Segment,
    WorstSeverity,
    not_yet,
)


@dataclass(frozen=True)
class Latest:
    """The floor at the last row."""

    estimate: float
    """Its height."""
    confidence_interval: ConfidenceInterval
    """An interval for that height."""
    since: float
    """The x of the last change, or of the first row if there is none."""


@dataclass(frozen=True)
class Change:
    """A jump of the floor."""

    at: float
    """The x of the first row after it."""
    size: float
    """The floor after it, less the floor before."""
    confidence_interval: ConfidenceInterval
    """An interval for the size."""
    provisional: bool
    """Whether so few rows follow that it may yet prove to be an excursion."""


@dataclass(frozen=True)
class Drift:
    """The floor's mean slope, without its jumps."""

    estimate: float
    """In y for each unit of x."""
    confidence_interval: ConfidenceInterval
    """An interval for the slope. If it holds 0, the rows show no drift."""


@dataclass(frozen=True)
class Band:
    """The floor on even points from the first row to the last, with an interval at each."""

    x: tuple[float, ...]
    """The points."""
    y: tuple[float, ...]
    """The floor at each."""
    low: tuple[float, ...]
    """The lower limit at each. The limits hold point by point, and not for all points at once."""
    high: tuple[float, ...]
    """The upper limit at each."""


@dataclass(frozen=True, kw_only=True)
class Floor(Graded):
    """The curve with the share `quantile` of the rows beyond it: where it is, and how it moved."""

    latest: Latest
    """The floor now."""
    changes: tuple[Change, ...]
    """Its jumps, in the order of x."""
    drift: Drift | None = None
    """Unless no stretch between changes has two values of x: its slope."""
    estimate: float
    """The floor's mean over the rows."""
    variance: float
    """The mean's estimated variance, with what the interval allows for."""
    standard_error: float
    """The square root of `variance`."""
    confidence_interval: ConfidenceInterval
    """An interval for the mean."""
    block_size: float
    """In x units: the mean length of the curve's pieces."""
    n: int
    """Observations used."""
    parameters: Mapping[str, Parameter]
    """Every tuning value used, by its option's name."""
    warnings: tuple[Caveat, ...]
    """What was handled, and any reason to doubt the answer."""
    severity: WorstSeverity = field(default_factory=not_yet)
    """The worst of all the warnings, to gate on."""
    segments: tuple[Segment, ...] | None = None
    """With any break, even one that changes no level: the stretches between them."""
    excursions: tuple[Excursion, ...] | None = None
    """Where any were skipped: the high stretches, in the order of x."""
    curve: Band | None = None
    """With `curve_points`: the floor and its band."""
    fitted: tuple[float | None, ...] | None = None
    """With `fitted`: the floor at each row in the order sent. Null for a row that was dropped."""
