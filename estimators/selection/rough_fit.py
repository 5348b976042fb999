"""An envelope that assumes very little, against which the model is checked."""

from dataclasses import dataclass

import numpy as np

from estimators.common.records import cached_property, changed
from estimators.edge.rate import InverseRate
from estimators.edge.rate_fitting import fit_spacings
from estimators.edge.spacings import Spacings, lowest_spacings
from estimators.envelopes.envelope import Constraint, Envelope, Profile
from estimators.envelopes.family import Family
from estimators.envelopes.holder import Holder, Radii
from estimators.envelopes.smooth import Curvatures, Smooth
from estimators.sample.ends import with_bounded_ends
from estimators.sample.rounding import with_resolution
from estimators.sample.sample import Sample
from estimators.sample.segments import with_breaks

FEWEST_ROWS = 50
# Larger samples are thinned, so that checks cost little beside the estimate.
MOST_ROWS = 4096
# The hazard of uniform errors rises this fast. A faster rise means that the edge is soft.
_STEEPEST_TREND = {"regression": -1.0, "points": -0.3}
_SOFT_EDGE_CRITICAL_VALUE = 2.3


@dataclass(frozen=True)
class RoughFit:
    sample: Sample
    thinning: float
    """The whole sample's rate or intensity over this one's."""
    envelope: Envelope

    @cached_property
    def spacings(self) -> Spacings:
        return lowest_spacings(self.sample, self.envelope)

    @property
    def rate(self) -> InverseRate:
        return self._rate_and_error[0]

    @property
    def soft_edge(self) -> bool:
        """Whether the data thin out towards the boundary instead of ending at it."""
        rate, error = self._rate_and_error
        return rate.trend < _STEEPEST_TREND[self.sample.model] - _SOFT_EDGE_CRITICAL_VALUE * error

    @cached_property
    def _rate_and_error(self) -> tuple[InverseRate, float]:
        return fit_spacings(self.spacings)


def roughest_family(sample: Sample, local: Profile | None) -> Family:
    """The shape that assumes the least."""
    if sample.dimensions == 1:
        return Curvatures(Smooth().build, Constraint(local_curvature=local))
    return Radii(Holder().build, Constraint())


def rough_fit(whole: Sample, step: float, scale: float, local: Profile | None) -> RoughFit | None:
    """None where the data are too few, or nearly all on the envelope, or x has no distances."""
    if whole.n < FEWEST_ROWS or whole.is_frontier:
        return None
    sample = whole
    if whole.n > MOST_ROWS:
        sample = whole.subset(np.arange(MOST_ROWS) * whole.n // MOST_ROWS)
        sample = with_breaks(changed(sample, breaks=sample.breaks[:0]), sample.breaks)
    thinning = whole.n / sample.n if sample.model == "points" else 1.0
    sample = with_bounded_ends(with_resolution(sample, step), scale)
    family = roughest_family(sample, local)
    edge_points = min(sample.n ** (2 / 3), sample.most_pieces)
    constraint = family.constraint(sample, edge_points, scale * thinning)
    envelope = family.build(sample, constraint)
    if not 0 < envelope.edge.size <= 0.75 * sample.n:
        return None
    return RoughFit(sample, thinning, envelope)
