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
from estimators.envelopes.envelope import Envelope, Straights
from estimators.inference.straight import depth_and_tilt, straight_error
from estimators.targets.functionals import Functionals, PlugIn

# Of the standard error: the most that numerical integration may add.
INTEGRATION_SHARE = 0.1


class Corrected(NamedTuple):
    """For a lower boundary. Arrays have one entry for each average."""

    plug_in: PlugIn
    correction: Floats
    edge_variance: Floats
    rate_variance: Floats
    """What estimating the rate adds."""
    third_moment: Floats
    unsupported: Floats
    """0, or the weight's peak mass if no edge point weighs even a quarter of that."""
    inverse_rate: float
    between_weights: Floats | None
    """Their covariance, if there are several."""

    @property
    def estimate(self) -> Floats:
        return self.plug_in.value - self.correction

    @property
    def variance(self) -> Floats:
        return self.edge_variance + self.rate_variance

    @property
    def covariance(self) -> Floats:
        between = self.between_weights
        return self.variance[:, None] if between is None else between.copy()

    @property
    def has_unsupported(self) -> bool:
        return any(self.unsupported.tolist())

    @property
    def is_coarsely_integrated(self) -> bool:
        return self.plug_in.error > INTEGRATION_SHARE * math.sqrt(self.edge_variance[0])


# What is summed for each average: the variance, half the third moment, and the largest mass.
_SQUARES, _CUBES, _LARGEST = range(3)


class _Sums(NamedTuple):
    """Over the edge points, with a row for each weight."""

    cuts: Floats
    parts: Floats
    """These two cut x into cells. Each lies in one stretch of the rate and in one part of x."""
    by_cell: Floats
    """The correction."""
    by_part: Floats
    """A table for each of the three names above."""


def correct(
    functionals: Functionals, envelope: Envelope, rate: InverseRate, plug_in: PlugIn | None = None
) -> Corrected:
    """`plug_in` is this envelope's, if it is known already."""
    sums, between = _summed(functionals, envelope, rate)
    correction, rate_variance, errors = _errors_from_rate(sums, rate.spacings, rate.shared_error)
    squares, cubes, largest = sums.by_part.reshape(3, -1)
    tolerance = INTEGRATION_SHARE * math.sqrt(min(squares.tolist()))
    plug_in = plug_in or functionals.plug_in(envelope, tolerance)
    return Corrected(
        plug_in=plug_in,
        correction=correction,
        edge_variance=squares,
        rate_variance=rate_variance,
        third_moment=cubes,
        unsupported=_unsupported(largest, plug_in.highest_mass, plug_in.lowest_mass),
        inverse_rate=rate.typical,
        between_weights=between + errors @ errors.T if functionals.size > 1 else None,
    )


def _summed(
    functionals: Functionals, envelope: Envelope, rate: InverseRate
) -> tuple[_Sums, Floats]:
    """Also the covariance between the weights, if there are several."""
    size, sample, parts = functionals.size, functionals.sample, functionals.parts
    by_cell = np.zeros((size, rate.values.size + parts.size))
    sums = _Sums(rate.cuts, parts, by_cell, np.zeros((3, size, parts.size + 1)))
    between, on_curve = np.zeros((size, size)), envelope.edge
    if straights := envelope.straights:
        moments = functionals.segment_moments(straights.centres)
        deviations = _add_straights(sums, straights, rate.values, moments)
        if size > 1:
            between += sum(own @ own.T for own in deviations)
        on_curve = _on_curved_segments(on_curve, sample.segment_rows, straights.exposures)
        if not on_curve.size and not parts.size:
            sums.by_part[_LARGEST] = np.inf
    for chunk in chunks(on_curve.size, size):
        edge = on_curve[chunk]
        x, masses = sample.x[edge], functionals.masses(edge)
        c = masses * rate.at(edge, rate.stretch_of(x))
        _add_edge_points(sums, x, masses, c)
        if size > 1:
            between += c @ c.T
    return sums, between


@kernel
def _add_edge_points(sums: _Sums, x: Floats, masses: Floats, c: Floats) -> None:
    cuts, parts, by_cell, by_part = sums
    for weight in range(len(c)):
        stretch = part = 0
        for j in range(x.size):
            while stretch < cuts.size and cuts[stretch] <= x[j]:
                stretch += 1
            while part < parts.size and parts[part] <= x[j]:
                part += 1
            own, mass = c[weight, j], abs(masses[weight, j])
            by_cell[weight, stretch + part] += own
            by_part[_SQUARES, weight, part] += own * own
            by_part[_CUBES, weight, part] += own * own * own
            by_part[_LARGEST, weight, part] = max(by_part[_LARGEST, weight, part], mass)


@kernel
def _add_straights(sums: _Sums, straights: Straights, values: Floats, moments: Floats) -> Floats:
    """`values` are the stretches' inverse rates. Returns each segment's two deviations."""
    cuts, parts, by_cell, by_part = sums
    deviations = np.zeros((2, len(by_cell), straights.centres.size))
    for k, centre in enumerate(straights.centres):
        if not straights.exposures[k]:
            continue
        stretch, part = np.searchsorted(cuts, centre, side="right"), k if parts.size else 0
        law = depth_and_tilt(straights, k, values[stretch])
        for weight in range(len(by_cell)):
            mean, first, second, third = straight_error(
                law, moments[0, weight, k], moments[1, weight, k]
            )
            deviations[0, weight, k], deviations[1, weight, k] = first, second
            variance = first**2 + second**2
            by_cell[weight, stretch + part] += mean
            by_part[_SQUARES, weight, part] += variance
            by_part[_CUBES, weight, part] += third / 2  # an edge point's is 2 c^3
            if variance > 0:  # its edge points speak for all of it, wherever the weight lies
                by_part[_LARGEST, weight, part] = np.inf
    return deviations


@kernel
def _on_curved_segments(edge: Indices, bounds: Indices, exposures: Floats) -> Indices:
    kept, count, segment = np.empty(edge.size, np.intp), 0, 0
    for row in edge:
        while bounds[segment + 1] <= row:
            segment += 1
        kept[count] = row
        count += exposures[segment] == 0
    return kept[:count]


@kernel
def _errors_from_rate(
    sums: _Sums, spacings: Floats, shared_error: Floats
) -> tuple[Floats, Floats, Floats]:
    """The corrections, their variance, and the independent errors that make it up: a column for
    each cell's own, and then one for the shared error in each part."""
    cuts, parts, by_cell, _ = sums
    (size, cells), count = by_cell.shape, parts.size + 1
    corrections, variances = np.zeros(size * count), np.zeros(size * count)
    errors = np.zeros((size, cells + count))
    for weight in range(size):
        stretch = part = 0
        for cell, own in enumerate(by_cell[weight]):
            errors[weight, cell] = own / np.sqrt(spacings[stretch])
            errors[weight, cells + part] += own * shared_error[stretch]
            corrections[weight * count + part] += own
            variances[weight * count + part] += errors[weight, cell] ** 2
            if part == parts.size or (stretch < cuts.size and cuts[stretch] < parts[part]):
                stretch += 1
            else:
                part += 1
        for part in range(count):
            variances[weight * count + part] += errors[weight, cells + part] ** 2
    return corrections, variances, errors


@kernel
def _unsupported(largest: Floats, highest: Floats, lowest: Floats) -> Floats:
    peaks = np.empty(largest.size)
    for weight in range(largest.size):
        peak = max(highest[weight], -lowest[weight])
        peaks[weight] = peak if largest[weight] < peak / 4 else 0.0
    return peaks
