"""The Hölder envelope min_j (y_j + R |x - x_j|^beta), the paper's maximum-likelihood estimate."""

from estimators.common.records import changed
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.family import Family, piece_size
from estimators.envelopes.geometry.cusps import cusp_envelope
from estimators.envelopes.geometry.lipschitz import lipschitz_envelope
from estimators.envelopes.geometry.spatial import spatial_envelope
from estimators.envelopes.shape import Shape
from estimators.options import Options
from estimators.sample.sample import Sample


class Holder(Shape):
    name = "holder"
    options = ("beta", "radius")
    is_umvu = True
    takes_vectors = True

    def exact_envelope(self, sample: Sample, constraint: Constraint) -> Envelope:
        return holder_envelope(sample, constraint)

    def family(self, given: Constraint, options: Options) -> Family | None:
        return None if "radius" in options else Radii(self.build, given)


class Radii(Family):
    def constraint(self, sample: Sample, edge_points: float, inverse_rate: float) -> Constraint:
        height, width = piece_size(sample, edge_points, inverse_rate)
        return changed(self.base, radius=float(height / width**self.base.beta))

    def roughness(self, constraint: Constraint) -> float:
        return constraint.radius or constraint.blocks


def holder_envelope(sample: Sample, constraint: Constraint) -> Envelope:
    """A direction flattens the cones' arms on the side where g cannot be higher."""
    radius = constraint.radius or 0.0
    if sample.dimensions > 1:
        return spatial_envelope(sample, radius, constraint.beta)
    left = 0.0 if constraint.direction > 0 else radius
    right = 0.0 if constraint.direction < 0 else radius
    if constraint.beta == 1:
        return lipschitz_envelope(sample, left, right)
    return cusp_envelope(sample, left, right, constraint.beta)
