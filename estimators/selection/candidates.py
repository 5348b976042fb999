"""What the default chooses among: envelopes, each with the edge that the rows above it show."""

from dataclasses import dataclass

from estimators.common.ranks import quantile
from estimators.common.records import cached_property, changed
from estimators.edge.knowledge import Knowledge
from estimators.edge.shape import ShapeFit, fit_shape
from estimators.envelopes import SHAPES
from estimators.envelopes.envelope import CURVED, LINE, Constraint, Envelope
from estimators.envelopes.family import Family
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample
from estimators.selection.ladder import fewest_edge_points
from estimators.selection.screening import Screened
from estimators.survey.autocorrelation import is_autocorrelated


@dataclass(frozen=True)
class Candidate:
    sample: Sample
    shape: Shape
    constraint: Constraint
    envelope: Envelope

    @property
    def knowledge(self) -> Knowledge:
        return Knowledge(None, homogeneous=False, is_straight=self.shape.is_straight)

    @cached_property
    def edge(self) -> ShapeFit | None:
        """A straight segment has too few edge points to set how many spacings are fitted."""
        as_if = fewest_edge_points(self.sample) if any(self.constraint.forms) else 0
        return fit_shape(self.sample, self.envelope, as_if)


@dataclass(frozen=True)
class Problem:
    """What all the default's steps start from."""

    sample: Sample
    rows: Screened
    shape: Shape
    family: Family
    """Of curves. On a line, they turn at the survey's knots."""
    scale: float
    """A first guess of one over the rate."""

    def candidate(self, constraint: Constraint) -> Candidate:
        return Candidate(
            self.sample, self.shape, constraint, self.family.build(self.sample, constraint)
        )

    def outlasts_clusters(self, envelope: Envelope) -> bool:
        """Steps that were missed pass for bursts, but leave the clusters' minima alike too."""
        x, y = self.sample.x, self.sample.y
        return self.rows.cluster_size > 1 and is_autocorrelated(y - envelope.surface.at(x))

    @cached_property
    def pilot(self) -> Candidate:
        """The smoothest curve, with all the turns that the survey saw. It needs no sharp edge."""
        wanted, survey = fewest_edge_points(self.sample), self.rows.survey
        if not (survey and survey.curvature):
            return self.candidate(self.family.constraint(self.sample, 2 * wanted, self.scale))
        # The first guess is from steps between neighbours, which a heavy tail or a soft edge fools.
        heights, share = self.rows.heights, min(3 * wanted / self.sample.n, 0.5)
        probe = heights[:: 1 + int(share * heights.size) // 1000].copy()
        scale = quantile(probe, share) / share * self.sample.exposure / self.sample.n
        smoothest = self.family.constraint(self.sample, wanted, scale if scale > 0 else self.scale)
        return self.candidate(changed(smoothest, local_curvature=survey.curvature.ample))

    def simplest(self, forms: tuple[int, ...]) -> Candidate:
        """With these forms for the segments, and the pilot on those that are curved."""
        if not any(forms):
            return self.pilot
        if CURVED in forms:
            return self.candidate(changed(self.pilot.constraint, forms=forms))
        shape, constraint = SHAPES["line" if LINE in forms else "flat"], Constraint(forms=forms)
        return Candidate(self.sample, shape, constraint, shape.build(self.sample, constraint))
