"""Errors that hide within a step of the rounding, or are often zero, under others that do not."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats
from estimators.edge.rate_fitting import local_rate
from estimators.edge.spacings import FEWEST_SPACINGS
from estimators.envelopes.envelope import Constraint, Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample

_FEWEST_IN_LAYER = 20


class Bracket(NamedTuple):
    """Two envelopes that hold the boundary between them, and a bound on v."""

    under: Envelope
    over: Envelope
    inverse_rate: float


def bracket_if_hidden(
    sample: Sample, shape: Shape, constraint: Constraint, envelope: Envelope
) -> Bracket | None:
    """None if the rows above `envelope` can speak for those on it.

    The envelope of rounded data takes in a layer up to two steps thick. If that holds far more rows
    than the rate above it would put there, the rows above are of another kind.
    """
    if sample.tops is None or sample.model == "points":
        return None
    bottoms = replace(sample, tops=None, corners=_lowered(sample))
    low = shape.build(bottoms, constraint)
    layer = envelope.edge.size - low.edge.size
    if layer < max(min(_FEWEST_IN_LAYER, sample.n / 2), low.edge.size):
        return None
    above = sample.n - envelope.edge.size
    bound = 2 * sample.resolution / np.log1p(layer / max(above, 1))
    noise = 3 * np.sqrt(above / sample.n / layer)
    if above >= FEWEST_SPACINGS and local_rate(sample, envelope).typical <= bound * (1 + noise):
        return None
    high = shape.build(replace(sample, y=sample.tops, tops=None), constraint)
    return Bracket(low, high, float(bound))


def bracket_if_tied(sample: Sample, envelope: Envelope) -> Bracket | None:
    """The same for unrounded rows that sit on the boundary exactly, which need no correction."""
    if sample.resolution or sample.dimensions > 1 or envelope.edge.size < _FEWEST_IN_LAYER:
        return None
    heights = sample.y[envelope.edge]
    ties = envelope.edge[1:][heights[1:] == heights[:-1]]
    if ties.size < max(_FEWEST_IN_LAYER, heights.size / 2):
        return None
    # One constant stretch says nothing of the other rows.
    parts = (sample.segment_rows, np.arange(4) * sample.n // 3)
    if not all(np.diff(ties.searchsorted(bounds)).all() for bounds in parts):
        return None
    bounds = np.minimum(sample.segment_rows[:-1], sample.n - 1)
    level = Curve.steps(sample.breaks, np.minimum.reduceat(sample.y, bounds))
    noise = max(sample.y_slack, 1e-12 * (sample.y_max - sample.y_min))
    return Bracket(Envelope(level, np.flatnonzero(sample.y <= level.at(sample.x))), envelope, noise)


def _lowered(sample: Sample) -> Floats | None:
    if sample.corners is None:
        return None
    return np.asarray(sample.corners - np.array([0, sample.resolution]))
