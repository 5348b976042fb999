"""An envelope and a rate, with the other readings of the data that the interval must allow for."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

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

_FEWEST_EDGE_POINTS = 5

Doubt = Literal[
    "flat",
    "curved",
    "rougher",
    "roughest",
    "bounded",
    "softer",
    "sharper",
    "cell_bottoms",
    "cell_tops",
]


class Reading(NamedTuple):
    envelope: Envelope
    rate: InverseRate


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
    selection: Selection | None = None
    """Where the ladder chose it."""
    edge_shape: ShapeFit | None = None
    edge_kind: EdgeKind = "sharp"
    may_be_soft: bool = False
    """Whether an edge that is taken as sharp came close to being called soft."""
    restless: tuple[tuple[float, float], ...] = ()
    """Stretches of x where the boundary seems to swing faster than the envelope follows."""
    others: dict[Doubt, Reading]
    """The file in allowances/ that uses each says what it is."""

    @property
    def is_bracketed(self) -> bool:
        return "cell_tops" in self.others

    @property
    def has_few_edge_points(self) -> bool:
        return self.envelope.edge.size < _FEWEST_EDGE_POINTS

    @property
    def edge_share(self) -> float:
        return self.envelope.edge.size / self.sample.n

    def reading(self, envelope: Envelope) -> Reading:
        try:
            return Reading(envelope, self.knowledge.rate(self.sample, envelope))
        except InsufficientDataError:  # nearly all rows are on this rougher edge
            return Reading(envelope, self.rate)
