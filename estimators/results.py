"""What the estimating functions return. Every number is in the caller's units."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from estimators.errors import InvalidInputError
from estimators.options import BasisName, IntervalMethod, MethodThatRan

Guarantee = Literal["umvu", "unbiased", "approximate"]
EdgeKind = Literal["sharp", "soft", "heaped"]
Severity = Literal["note", "warning"]
WorstSeverity = Literal["none", Severity]
Remedy = Mapping[str, bool | int | float | str | None]
ParameterValue = bool | int | float | str | tuple[float, ...] | tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class ConfidenceInterval:
    """An interval for the true value."""

    low: float
    """The lower limit."""
    high: float
    """The upper limit."""
    level: float
    """The confidence level."""
    method: IntervalMethod
    """How it was formed."""


@dataclass(frozen=True)
class Parameter:
    """A value that the estimator used."""

    value: ParameterValue
    """The value, in the caller's units."""
    source: Literal["given", "chosen", "default"]
    """Given by the caller, chosen from the data, or a fixed default."""


@dataclass(frozen=True, init=False)
class Caveat:
    """Something that was handled, or a reason to doubt the answer."""

    code: str
    """A stable name for the cause."""
    message: str
    """What was seen, what it means for the answer, and what to pass."""
    severity: Severity
    """note: something was handled, and the answer stands. warning: the answer may be wrong."""
    remedy: Remedy | None
    """The options that mend it, if any do. A null value means to leave that option out."""

    # The defaults are not the fields' own, because JSON leaves out a field that is at its default.
    def __init__(
        self, code: str, message: str, severity: Severity = "warning", remedy: Remedy | None = None
    ) -> None:
        vars(self).update(code=code, message=message, severity=severity, remedy=remedy)

    def __hash__(self) -> int:
        return hash((self.code, self.message))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle has only the code and the message."""
        Caveat.__init__(self, **state)


def worst(severities: Iterable[str]) -> WorstSeverity:
    found = set(severities)
    return "warning" if "warning" in found else "note" if "note" in found else "none"


def not_yet() -> Any:
    """For a field that is worked out. With a plain default, JSON could leave it out."""
    return object()


class Graded:
    """A result whose `severity` follows its `warnings`, also through `replace`."""

    def __post_init__(self) -> None:
        self._grade(vars(self)["warnings"])

    def _grade(self, warnings: Iterable[Any]) -> None:
        vars(self)["severity"] = worst(warning.severity for warning in warnings)


@dataclass(frozen=True)
class Grid:
    """A curve on even points over the domain, ends included."""

    x: tuple[float, ...]
    """The points."""
    y: tuple[float, ...]
    """The curve's value at each."""


@dataclass(frozen=True)
class Rung:
    """One block size that Lepski's method tried."""

    blocks: int
    """The number of blocks."""
    block_size: float
    """Their length, in x units."""
    edge_points: int
    """Observations on or beyond this rung's envelope."""
    estimate: float
    """The estimate with this block size."""
    discrepancy: float
    """How far this rung departs from the rougher ones. It is rejected above `threshold`."""
    threshold: float
    """The critical value: in y units for the paper's rule, else in standard deviations."""
    selected: bool
    """Whether this rung gave the answer."""


@dataclass(frozen=True)
class Functional:
    """The answer for one weight."""

    estimate: float
    """The bias-corrected estimate of the weighted average of the boundary."""
    variance: float
    """The estimate's estimated variance, with what tuning added and the interval allows for."""
    standard_error: float
    """The square root of `variance`."""
    confidence_interval: ConfidenceInterval
    """An interval for the weighted average."""
    plug_in: float
    """The envelope's own weighted average, before the correction."""


@dataclass(frozen=True)
class Segment:
    """A stretch of x between two breaks."""

    start: float
    """The x of its first row."""
    end: float
    """The x of its last row."""
    n: int
    """Observations used."""
    estimate: float
    """The boundary's plain mean over the segment, whatever the request's weight."""
    confidence_interval: ConfidenceInterval
    """An interval for that mean."""


@dataclass(frozen=True)
class Excursion:
    """A high stretch that is no move of the floor, such as warm-up. The curve passes under it."""

    start: float
    """The x of its first row."""
    end: float
    """The x of its last row."""
    n: int
    """Its rows."""


@dataclass(frozen=True)
class EdgeShape:
    """How the data end at the boundary: P(error < t) grows like t to the exponent."""

    kind: EdgeKind
    """sharp: as in the paper. soft: the data thin out. heaped: they pile up."""
    exponent: float
    """1 for the paper's model. It is reported up to 10, which stands for no boundary at all."""
    low: float
    """The lower limit of a 95% interval for the exponent."""
    high: float
    """The upper limit."""


@dataclass(frozen=True)
class AtQuantile:
    """The same average of a low quantile curve, which exists whatever the errors' law."""

    quantile: float
    """The share of the rows beyond the curve."""
    estimate: float
    """What the request would answer with this `quantile`."""
    standard_error: float
    """Of that estimate."""
    confidence_interval: ConfidenceInterval
    """An interval for the quantile curve's average."""


@dataclass(frozen=True, kw_only=True)
class FitSummary(Graded):
    block_size: float
    """In x units: the block length, or else the domain's length for each edge point."""
    blocks: int | None
    """The number of blocks; null for methods without blocks."""
    method: MethodThatRan
    """The method that ran."""
    n: int
    """Observations used."""
    edge_points: int
    """Observations on or beyond the envelope."""
    parameters: Mapping[str, Parameter]
    """Every tuning value used, by its option's name."""
    guarantee: Guarantee
    """What holds if the model holds. Anything tuned on the data is approximate."""
    warnings: tuple[Caveat, ...]
    """What was handled, and reasons to doubt the answer."""
    severity: WorstSeverity = field(default_factory=not_yet)
    """The worst of all the warnings, to gate on."""


@dataclass(frozen=True, kw_only=True)
class Estimate(FitSummary, Functional):
    """A weighted average of the boundary. With several weights, the first one's stands on top."""

    functionals: tuple[Functional, ...] | None = None
    """With `weights`: the answer for each, in their order."""
    covariance: tuple[tuple[float, ...], ...] | None = None
    """With `weights`: the covariance matrix of their estimates."""
    ladder: tuple[Rung, ...] | None = None
    """For `lepski`: the block sizes tried, from short to long."""
    envelope: Grid | None = None
    """With `envelope_points`: the envelope, or with `quantile` that curve."""
    segments: tuple[Segment, ...] | None = None
    """With any break, given or found: the stretches between them, in the order of x."""
    excursions: tuple[Excursion, ...] | None = None
    """Where any were skipped: the high stretches, in the order of x."""
    edge_shape: EdgeShape | None = None
    """With nothing given, and rows enough: the shape of the edge."""
    at_quantile: AtQuantile | None = None
    """For a regression whose edge is not sharp: the answer to rely on."""
    fitted: tuple[float | None, ...] | None = None
    """With `fitted`: the envelope, or with `quantile` that curve, at each row in the order sent.
    Null for a row that was dropped."""


@dataclass(frozen=True, kw_only=True)
class Series(FitSummary):
    """The boundary's coefficients in an orthonormal basis, and the curve that they give."""

    basis: BasisName
    """The basis, orthonormal for the mean over the domain."""
    terms: int
    """The number of coefficients."""
    coefficients: tuple[float, ...]
    """Bias-corrected. The first is the boundary's mean over the domain."""
    standard_errors: tuple[float, ...]
    """One for each coefficient."""
    curve: Grid
    """The sum of the series."""
    excursions: tuple[Excursion, ...] | None = None
    """Where any were skipped: the high stretches, in the order of x."""


@dataclass(frozen=True, kw_only=True)
class MethodPlan:
    """One method's precision for the least favourable boundary."""

    variance_bound: float | None = None
    """With `n`: the paper's bound on the variance."""
    interval_width: float | None = None
    """With `n`: the full width of the normal interval at that variance."""
    required_n: int | None = None
    """With `width`: the least n whose interval is no wider."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What a sample size buys. A field is absent where its inputs are."""

    block_size: float | None = None
    """With `n` and `radius`: the paper's optimal block length, in x units."""
    blocks: int | None = None
    """The whole number of blocks nearest to that."""
    minimax_exponent: float
    """No estimator's worst error falls faster than n to the minus this."""
    minimax_rate: float | None = None
    """With `n`: n to the minus `minimax_exponent`."""
    block: MethodPlan | None = None
    """With `radius`."""
    holder: MethodPlan | None = None
    """With `radius`."""
    monotone: MethodPlan | None = None
    """With `rise`, or else `radius`, which bounds it. The bound is the leading term in n."""


def require_finite(value: object, field: str = "y") -> None:
    """The last guard: inputs that are each in range can still overflow together."""
    if isinstance(value, float):
        if not math.isfinite(value):
            raise InvalidInputError(
                field, "the answer overflows at these magnitudes; rescale the data and the options"
            )
        return
    if hasattr(value, "__dataclass_fields__"):
        value = vars(value)
    if isinstance(value, dict | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            if not isinstance(item, str | int):
                require_finite(item, field)
