"""What `estimate_efficiency` returns."""

from dataclasses import dataclass, field

from estimators.options import FrontierMethod, Orientation, Returns
from estimators.results import Caveat, ConfidenceInterval, Graded, WorstSeverity, not_yet


@dataclass(frozen=True)
class Peer:
    """A firm on the frontier that another is measured against."""

    name: str
    """Its name among `firms`."""
    weight: float
    """Its inputs and outputs enter the mixture times this."""


@dataclass(frozen=True)
class Firm:
    """One firm's score, and the firms that show it."""

    name: str
    """As sent, or else the firm's position, from 1."""
    efficiency: float | None
    """Farrell's radial score, from 0 to 1: the share of its inputs that would do, or the share of
    the possible outputs that it makes. Null for a firm that was left out."""
    peers: tuple[Peer, ...]
    """The mixture that does that well, heaviest first. An efficient firm is its own peer."""


@dataclass(frozen=True, kw_only=True)
class Efficiency(Graded):
    """Each firm's efficiency, and their geometric mean with its bias corrected."""

    estimate: float | None
    """The geometric mean of these firms' true efficiencies. Null if nearly all are efficient."""
    variance: float | None
    """The estimate's estimated variance, with what the interval allows for."""
    standard_error: float | None
    """The square root of `variance`."""
    confidence_interval: ConfidenceInterval | None
    """An interval for that mean."""
    plug_in: float | None
    """The geometric mean of the scores as they stand, which flatter the firms. Null if none has a
    score that a mean can take."""
    orientation: Orientation
    """Whether a score shrinks the inputs or expands the outputs."""
    returns: Returns
    """The returns to scale."""
    method: FrontierMethod
    """convex for DEA, and monotone for FDH."""
    n: int
    """The firms in the mean."""
    edge_points: int
    """Those of them that are efficient."""
    warnings: tuple[Caveat, ...]
    """What was handled, and reasons to doubt the answer."""
    severity: WorstSeverity = field(default_factory=not_yet)
    """The worst of all the warnings, to gate on."""
    firms: tuple[Firm, ...]
    """In the order sent."""
