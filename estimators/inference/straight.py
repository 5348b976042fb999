"""The error of a flat or straight envelope, by Pitman's conditional inference.

With exponential errors, all lines under the rows are possible, and one that lies t lower in the
middle is exp(-t / c) times as likely, where c is what an edge point is worth. For a location model
that is also the exact law of the envelope's error, given the rows' heights above it. A flat segment
has no slope to vary, so there t is exponential with mean c, as the one formula says.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial.laguerre import laggauss

from estimators.common.arrays import Floats, Indices
from estimators.edge.rate import InverseRate
from estimators.envelopes.envelope import Envelope, Straight
from estimators.sample.sample import Sample
from estimators.targets.functionals import Functionals

_DEPTHS, _CHANCES = laggauss(32)
# From the middle of a range to the nodes of the two-point Gauss rule, in its widths.
_NODES = np.array([[-1.0], [1.0]]) / np.sqrt(12)


class Moments(NamedTuple):
    """Of the plug-in less the truth, with an entry, or a row and a column, for each weight."""

    mean: Floats
    covariance: Floats
    third: Floats


def straight_errors(
    functionals: Functionals, envelope: Envelope, rate: InverseRate
) -> Iterator[tuple[int, Moments]]:
    """For each straight segment, with the stretch of the rate that it lies in."""
    segments = _segments_of(functionals.sample, envelope)
    centres = np.zeros(functionals.sample.breaks.size + 1)
    centres[segments] = [straight.centre for straight in envelope.straights]
    masses, levers = functionals.segment_moments(centres)
    stretches = rate.stretch_of(centres[segments]).tolist()
    for straight, k, stretch in zip(envelope.straights, segments, stretches, strict=True):
        yield stretch, _error_moments(straight, rate.values[stretch], masses[k], levers[k])


def on_curved_segments(sample: Sample, envelope: Envelope) -> Indices:
    """The edge points that the one formula still counts."""
    own = sample.breaks.searchsorted(sample.x[envelope.edge], side="right")
    return envelope.edge[~np.isin(own, _segments_of(sample, envelope))]


def _segments_of(sample: Sample, envelope: Envelope) -> Indices:
    return sample.breaks.searchsorted([own.centre for own in envelope.straights], side="right")


def _error_moments(straight: Straight, inverse_rate: float, mass: Floats, lever: Floats) -> Moments:
    """`mass` has each weight's sum over the segment, and `lever` its moment about the centre."""
    depths = _DEPTHS * (inverse_rate / straight.exposure)
    errors, chances = np.outer(mass, depths), _CHANCES
    offsets, heights = straight.vertices
    if offsets.size:
        tilts = (heights + depths[:, None]) / offsets
        least, most = tilts[:, offsets < 0].max(axis=1), tilts[:, offsets > 0].min(axis=1)
        tilt = ((least + most) / 2 + _NODES * (most - least)).ravel()
        errors, chances = np.tile(errors, 2) - np.outer(lever, tilt), _CHANCES * (most - least)
        chances = np.tile(chances / (2 * chances.sum()), 2)
    mean = errors @ chances
    errors -= mean[:, None]
    return Moments(mean, (errors * chances) @ errors.T, errors**3 @ chances)
