"""The one formula behind every estimator.

    estimate = plug-in - sum of c_j        variance = sum of c_j^2

The sums run over the edge points, and c_j is point j's mass divided by the rate or intensity.
"""

from dataclasses import dataclass

import numpy as np

from estimators.common.arrays import Floats, chunks
from estimators.edge.rate import InverseRate
from estimators.envelopes.envelope import Envelope
from estimators.targets.functionals import Functionals, PlugIn

# Of the standard error: the most that numerical integration may add.
INTEGRATION_SHARE = 0.1


@dataclass(frozen=True)
class Corrected:
    """For a lower boundary. Arrays have one entry, or one row and column, for each weight."""

    plug_in: PlugIn
    correction: Floats
    edge_covariance: Floats
    rate_covariance: Floats
    """What estimating the rate adds."""
    third_moment: Floats
    largest_mass: Floats
    """Of any edge point, in magnitude."""
    inverse_rate: float

    @property
    def estimate(self) -> Floats:
        return self.plug_in.value - self.correction

    @property
    def covariance(self) -> Floats:
        return self.edge_covariance + self.rate_covariance

    @property
    def is_coarsely_integrated(self) -> bool:
        return bool(self.plug_in.error > INTEGRATION_SHARE * np.sqrt(self.edge_covariance[0, 0]))

    @property
    def unsupported(self) -> Floats:
        """For each weight: 0, or its peak mass if no edge point weighs even a quarter of that."""
        peak = np.maximum(self.plug_in.highest_mass, -self.plug_in.lowest_mass)
        return np.where(self.largest_mass < peak / 4, peak, 0.0)


def correct(functionals: Functionals, envelope: Envelope, rate: InverseRate) -> Corrected:
    size = functionals.size
    by_stretch = np.zeros((size, rate.values.size))
    squares, cubes, largest = np.zeros((size, size)), np.zeros(size), np.zeros(size)
    for part in chunks(envelope.edge.size, size):
        edge = envelope.edge[part]
        stretch = rate.stretch_of(functionals.sample.x[edge])
        masses = functionals.masses(edge)
        c = masses * rate.at(edge, stretch)
        firsts = np.flatnonzero(np.concatenate(([True], stretch[1:] != stretch[:-1])))
        by_stretch[:, stretch[firsts]] += np.add.reduceat(c, firsts, axis=1)
        squares += c @ c.T
        cubes += (c * c * c).sum(axis=1)
        largest = np.maximum(largest, np.abs(masses).max(axis=1))
    shared = by_stretch @ rate.shared_error
    tolerance = INTEGRATION_SHARE * float(np.sqrt(squares.diagonal().min()))
    return Corrected(
        plug_in=functionals.plug_in(envelope, tolerance),
        correction=by_stretch.sum(axis=1),
        edge_covariance=squares,
        rate_covariance=(by_stretch / rate.spacings) @ by_stretch.T + np.outer(shared, shared),
        third_moment=cubes,
        largest_mass=largest,
        inverse_rate=rate.typical,
    )
