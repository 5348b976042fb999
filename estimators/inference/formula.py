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
from estimators.inference.straight import straight_errors
from estimators.targets.functionals import Functionals, PlugIn

# Of the standard error: the most that numerical integration may add.
INTEGRATION_SHARE = 0.1


# What is summed for each average: the variance, half the third moment, and the largest mass.
_SQUARES, _CUBES, _LARGEST = range(3)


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


def correct(
    functionals: Functionals, envelope: Envelope, rate: InverseRate, plug_in: PlugIn | None = None
) -> Corrected:
    """`plug_in` is this envelope's, if it is known already."""
    size, sample, parts = functionals.size, functionals.sample, functionals.parts
    # A cell lies in one stretch of the rate and in one part of x.
    by_cell, sums = (
        np.zeros((size, rate.values.size + parts.size)),
        np.zeros((3, size, parts.size + 1)),
    )
    between, on_curve = np.zeros((size, size)), envelope.edge
    if straights := envelope.straights:
        inverse_rates = rate.values[rate.stretch_of(straights.centres)]
        moments = functionals.segment_moments(straights.centres)
        means, deviations, thirds = straight_errors(straights, inverse_rates, *moments)
        _add_straights(
            by_cell,
            sums,
            rate.cuts,
            parts,
            straights.centres,
            straights.exposures,
            means,
            deviations,
            thirds,
        )
        on_curve = _on_curved_segments(on_curve, sample.segment_rows, straights.exposures)
        if size > 1:
            between += deviations[0] @ deviations[0].T + deviations[1] @ deviations[1].T
        if not on_curve.size and not parts.size:
            sums[_LARGEST] = np.inf
    for chunk in chunks(on_curve.size, size):
        edge = on_curve[chunk]
        x, masses = sample.x[edge], functionals.masses(edge)
        c = masses * rate.at(edge, rate.stretch_of(x))
        _add_edge_points(by_cell, sums, rate.cuts, parts, x, masses, c)
        if size > 1:
            between += c @ c.T
    squares = sums[_SQUARES].ravel()
    if plug_in is None:
        plug_in = functionals.plug_in(
            envelope, INTEGRATION_SHARE * math.sqrt(min(squares.tolist()))
        )
    correction, rate_variance = _errors_from_rate(
        by_cell, rate.cuts, parts, rate.spacings, rate.shared_error
    )
    if size > 1:
        errors = np.column_stack((by_cell / np.sqrt(rate.spacings), by_cell @ rate.shared_error))
        between += errors @ errors.T
    return Corrected(
        plug_in=plug_in,
        correction=correction,
        edge_variance=squares,
        rate_variance=rate_variance,
        third_moment=sums[_CUBES].ravel(),
        unsupported=_unsupported(sums[_LARGEST].ravel(), plug_in.highest_mass, plug_in.lowest_mass),
        inverse_rate=rate.typical,
        between_weights=between if size > 1 else None,
    )


@kernel
def _add_edge_points(
    by_cell: Floats, sums: Floats, cuts: Floats, parts: Floats, x: Floats, masses: Floats, c: Floats
) -> None:
    for weight in range(len(c)):
        stretch = part = 0
        for j in range(x.size):
            while stretch < cuts.size and cuts[stretch] <= x[j]:
                stretch += 1
            while part < parts.size and parts[part] <= x[j]:
                part += 1
            own = c[weight, j]
            by_cell[weight, stretch + part] += own
            sums[_SQUARES, weight, part] += own * own
            sums[_CUBES, weight, part] += own * own * own
            sums[_LARGEST, weight, part] = max(sums[_LARGEST, weight, part], abs(masses[weight, j]))


@kernel
def _add_straights(
    by_cell: Floats,
    sums: Floats,
    cuts: Floats,
    parts: Floats,
    centres: Floats,
    exposures: Floats,
    means: Floats,
    deviations: Floats,
    thirds: Floats,
) -> None:
    for k in range(centres.size):
        stretch, part = np.searchsorted(cuts, centres[k], side="right"), k if parts.size else 0
        for weight in range(len(means) if exposures[k] else 0):
            variance = deviations[0, weight, k] ** 2 + deviations[1, weight, k] ** 2
            by_cell[weight, stretch + part] += means[weight, k]
            sums[_SQUARES, weight, part] += variance
            sums[_CUBES, weight, part] += thirds[weight, k] / 2  # an edge point's is 2 c^3
            if variance > 0:  # its edge points speak for all of it, wherever the weight lies
                sums[_LARGEST, weight, part] = np.inf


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
    by_cell: Floats, cuts: Floats, parts: Floats, spacings: Floats, shared_error: Floats
) -> tuple[Floats, Floats]:
    """The corrections, and their variance: from each stretch's own error, and the shared one."""
    count = len(by_cell) * (parts.size + 1)
    corrections, variances, shared = np.zeros(count), np.zeros(count), np.zeros(count)
    for weight in range(len(by_cell)):
        stretch = part = 0
        for own in by_cell[weight]:
            average = weight * (parts.size + 1) + part
            corrections[average] += own
            variances[average] += own * own / spacings[stretch]
            shared[average] += own * shared_error[stretch]
            if part == parts.size or (stretch < cuts.size and cuts[stretch] < parts[part]):
                stretch += 1
            else:
                part += 1
    for average in range(count):
        variances[average] += shared[average] * shared[average]
    return corrections, variances


@kernel
def _unsupported(largest: Floats, highest: Floats, lowest: Floats) -> Floats:
    peaks = np.empty(largest.size)
    for weight in range(largest.size):
        peak = max(highest[weight], -lowest[weight])
        peaks[weight] = peak if largest[weight] < peak / 4 else 0.0
    return peaks
