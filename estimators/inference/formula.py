"""The one formula behind every estimator.

    estimate = plug-in - sum of c_j        variance = sum of c_j^2

The sums run over the edge points, and c_j is point j's mass divided by the rate or intensity.
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices, chunks
from estimators.common.compiled import kernel
from estimators.edge.rate import InverseRate
from estimators.envelopes.envelope import Envelope
from estimators.inference.straight import on_curved_segments, straight_errors
from estimators.targets.functionals import Functionals, PlugIn

# Of the standard error: the most that numerical integration may add.
INTEGRATION_SHARE = 0.1


class Corrected(NamedTuple):
    """For a lower boundary. Arrays have one entry, or one row and column, for each weight."""

    plug_in: PlugIn
    correction: Floats
    edge_covariance: Floats
    rate_covariance: Floats
    """What estimating the rate adds."""
    third_moment: Floats
    unsupported: Floats
    """0, or the weight's peak mass if no edge point weighs even a quarter of that."""
    inverse_rate: float

    @property
    def estimate(self) -> Floats:
        return self.plug_in.value - self.correction

    @property
    def covariance(self) -> Floats:
        return self.edge_covariance + self.rate_covariance

    @property
    def has_unsupported(self) -> bool:
        return any(self.unsupported.tolist())

    @property
    def is_coarsely_integrated(self) -> bool:
        return self.plug_in.error > INTEGRATION_SHARE * math.sqrt(self.edge_covariance[0, 0])


def correct(
    functionals: Functionals, envelope: Envelope, rate: InverseRate, plug_in: PlugIn | None = None
) -> Corrected:
    """`plug_in` is this envelope's, if it is known already."""
    size, x = functionals.size, functionals.sample.x
    by_stretch = np.zeros((size, rate.values.size))
    squares, cubes, largest = np.zeros((size, size)), np.zeros(size), np.zeros(size)
    on_curve = envelope.edge
    if envelope.straights:
        for stretch_of_segment, moments in straight_errors(functionals, envelope, rate):
            by_stretch[:, stretch_of_segment] += moments.mean
            squares += moments.covariance
            cubes += moments.third / 2  # an edge point's error has the third moment 2 c^3
        on_curve = on_curved_segments(functionals.sample, envelope)
        # A straight segment's edge points speak for all of it, wherever the weight lies.
        largest[(squares.diagonal() > 0) | (on_curve.size == 0)] = np.inf
    for part in chunks(on_curve.size, size):
        edge = on_curve[part]
        stretch = rate.stretch_of(x[edge])
        masses = functionals.masses(edge)
        c = masses * rate.at(edge, stretch)
        # numpy's sums, in pairs, keep more digits than a kernel's would.
        firsts = _run_starts(stretch)
        _gather(by_stretch, largest, np.add.reduceat(c, firsts, axis=1), stretch[firsts], masses)
        squares += c @ c.T
        cubes += np.add.reduce(c * c * c, axis=1)
    tolerance = INTEGRATION_SHARE * math.sqrt(min(squares.diagonal().tolist()))
    plug_in = plug_in or functionals.plug_in(envelope, tolerance)
    correction, own_errors = _errors_from_rate(by_stretch, rate.spacings, rate.shared_error)
    unsupported = _unsupported(largest, plug_in.highest_mass, plug_in.lowest_mass)
    rate_covariance = own_errors @ own_errors.T
    return Corrected(
        plug_in, correction, squares, rate_covariance, cubes, unsupported, rate.typical
    )


@kernel
def _run_starts(values: Indices) -> Indices:
    starts, count = np.empty(values.size, np.intp), 0
    for i in range(values.size):
        starts[count] = i
        count += i == 0 or values[i] != values[i - 1]
    return starts[:count]


@kernel
def _gather(
    by_stretch: Floats, largest: Floats, sums: Floats, stretches: Indices, masses: Floats
) -> None:
    """Add the sums to their stretches, and keep each weight's largest mass in magnitude."""
    for weight in range(largest.size):
        for k, stretch in enumerate(stretches):
            by_stretch[weight, stretch] += sums[weight, k]
        for j in range(masses.shape[1]):
            largest[weight] = max(largest[weight], abs(masses[weight, j]))


@kernel
def _errors_from_rate(
    by_stretch: Floats, spacings: Floats, shared_error: Floats
) -> tuple[Floats, Floats]:
    """The corrections, and their independent errors: each stretch's own, and the shared one."""
    weights, stretches = by_stretch.shape
    corrections, errors = np.zeros(weights), np.zeros((weights, stretches + 1))
    for weight in range(weights):
        for k in range(stretches):
            corrections[weight] += by_stretch[weight, k]
            errors[weight, k] = by_stretch[weight, k] / np.sqrt(spacings[k])
            errors[weight, -1] += by_stretch[weight, k] * shared_error[k]
    return corrections, errors


@kernel
def _unsupported(largest: Floats, highest: Floats, lowest: Floats) -> Floats:
    peaks = np.empty(largest.size)
    for weight in range(largest.size):
        peak = max(highest[weight], -lowest[weight])
        peaks[weight] = peak if largest[weight] < peak / 4 else 0.0
    return peaks
