"""The Hölder envelope min_j (y_j + R |x - x_j|^beta), the paper's maximum-likelihood estimate."""

from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.geometry.cusps import cusp_envelope
from estimators.envelopes.geometry.lipschitz import lipschitz_envelope
from estimators.envelopes.geometry.spatial import spatial_envelope
from estimators.sample.sample import Sample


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
