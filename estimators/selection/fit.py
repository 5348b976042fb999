"""An envelope and a rate, with the alternatives that the interval must allow for."""

from dataclasses import dataclass
from typing import NamedTuple

from estimators.edge.knowledge import Knowledge
from estimators.edge.rate import InverseRate
from estimators.edge.shape import ShapeFit
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.family import Family
from estimators.envelopes.shape import Shape
from estimators.errors import InsufficientDataError
from estimators.results import EdgeKind
from estimators.sample.sample import Sample
from estimators.selection.ladder import Selection

FEWEST_EDGE_POINTS = 5
Window = tuple[float, float]


class Alternative(NamedTuple):
    envelope: Envelope
    rate: InverseRate

    @classmethod
    def above(
        cls, envelope: Envelope, sample: Sample, knowledge: Knowledge, or_else: InverseRate
    ) -> "Alternative":
        """With the rate that the rows above this envelope show."""
        try:
            return cls(envelope, knowledge.rate(sample, envelope))
        except InsufficientDataError:  # nearly all rows are on it
            return cls(envelope, or_else)


class Alternatives(NamedTuple):
    """A sensitivity analysis: other fits that the data do not exclude. allowances/ uses them."""

    softer: Alternative | None = None
    sharper: Alternative | None = None
    """The edge's exponent at either end of its interval."""
    flat: Alternative | None = None
    """The flat floor that a curve was only just preferred to."""
    curved: Alternative | None = None
    """The curve that a flat or straight floor may hide."""
    undersmoothed: Alternative | None = None
    roughest: Envelope | None = None
    """Where no smoothness was found that fits."""
    bounded: Alternative | None = None
    """Without a high row at an end."""
    bracket: tuple[Envelope, Envelope] | None = None
    """Under and over the boundary, where the errors hide within a step of the rounding."""


@dataclass(frozen=True, kw_only=True)
class Fit:
    shape: Shape
    sample: Sample
    """With rounding and bounded ends applied."""
    knowledge: Knowledge
    constraint: Constraint
    envelope: Envelope
    rate: InverseRate
    family: Family | None
    """None where the caller gave the smoothness."""
    alternatives: Alternatives
    selection: Selection | None = None
    """Where the ladder chose it."""
    edge_shape: ShapeFit | None = None
    edge_kind: EdgeKind = "sharp"
    may_be_soft: bool = False
    """Whether an edge that is taken as sharp came close to being called soft."""
    rough_windows: tuple[Window, ...] = ()
    """Stretches of x where the boundary seems to swing faster than the envelope follows."""

    @property
    def is_bracketed(self) -> bool:
        return self.alternatives.bracket is not None

    @property
    def is_too_rough(self) -> bool:
        return self.alternatives.roughest is not None

    @property
    def has_few_edge_points(self) -> bool:
        return self.envelope.edge.size < FEWEST_EDGE_POINTS

    @property
    def edge_share(self) -> float:
        return self.envelope.edge.size / self.sample.n
