"""The convex envelope: the lower hull."""

from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.geometry.hull import hull_envelope
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample


class Convex(Shape):
    name = "convex"
    options = ("direction",)
    passes_through_ends = True

    def exact_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        return hull_envelope(sample, constraint)

    def finds_rate_by_size(self, sample: Sample, constraint: Constraint) -> bool:
        """With a direction it is DEA, whose few edge points always include the largest firms."""
        return (
            sample.model == "regression" and bool(constraint.direction) and not sample.breaks.size
        )
