"""The rate under a frontier, where larger firms usually fall shorter.

The errors' scale is taken to be a straight line in the envelope's level: flat for additive
inefficiency, and through zero for multiplicative. Heights are divided by it, and the rate is then
fitted to their spacings as on a line. That carries it from the firms off the edge to those on it,
which are of other sizes.
"""

from dataclasses import dataclass, replace

import numpy as np

from estimators.common.arrays import Floats
from estimators.edge.rate import InverseRate
from estimators.edge.rate_fitting import fit_spacings, homogeneous_rate
from estimators.edge.spacings import EDGE_DEPTH, EDGE_DEPTHS, FEWEST_SPACINGS, lowest_spacings
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.sample.sample import Sample

# Prior standard deviations. The trend's is tight, since it is followed far beyond the spacings.
_GROWTH_PRIOR, _TREND_PRIOR = 2.0, 0.5
# In mean heights. No firm counts for more in the scale's fit.
_HIGHEST = 4
_MOST_STEPS = 40


@dataclass(frozen=True)
class Standardised:
    sample: Sample
    envelope: Envelope
    """The heights over their scales, along the firms' sizes, above a level envelope."""
    scales: Floats
    """For each row."""
    growth_z: float
    """How many standard errors the line lies from a flat one."""
    error: float
    """What its slope adds to the relative standard error of the edge points' total worth."""


def rate_by_size(sample: Sample, envelope: Envelope) -> InverseRate:
    edge = envelope.edge
    if sample.n - edge.size < FEWEST_SPACINGS:
        return homogeneous_rate(sample, envelope)
    level = standardised(sample, envelope)
    spacings = lowest_spacings(level.sample, level.envelope)
    # Many firms are on the edge for want of any to compare with, and not because they lie deep
    # below the envelope. So the depth follows their share, and not the hazard that it implies.
    depths = spacings.stretches[EDGE_DEPTHS]
    depths[:] = EDGE_DEPTH * np.expm1(depths / EDGE_DEPTH)
    # allowances/error_law.py allows for a law that does not follow the trend.
    rate = fit_spacings(spacings, prior=_TREND_PRIOR, may_bend=False)[0]
    rate = rate._replace(scales=level.scales, shared_error=np.hypot(rate.shared_error, level.error))
    return rate._replace(typical=float(rate.at(edge, rate.stretch_of(sample.x[edge])).mean()))


def standardised(sample: Sample, envelope: Envelope) -> Standardised:
    """Fit scale = 1 - u + u exp(growth) by Fisher scoring, with u the level, from 0 to 1."""
    levels = envelope.surface.at(sample.sites)
    heights, edge = sample.y - levels, envelope.edge
    u = (levels - levels.min()) / (np.ptp(levels) or 1.0)
    above, growth = np.delete(np.arange(sample.n), edge), 0.0
    for _ in range(_MOST_STEPS):
        scales = 1 - u + u * np.exp(growth)
        slopes = u * np.exp(growth) / scales  # of log scale against growth
        slopes -= slopes[above].mean()
        relative = heights[above] / scales[above]
        relative = np.minimum(relative, _HIGHEST * relative.mean())
        information = slopes[above] @ slopes[above] + 1 / _GROWTH_PRIOR**2
        score = slopes[above] @ relative / relative.mean() - growth / _GROWTH_PRIOR**2
        if score * score < 1e-4 * information:
            break
        growth += np.clip(score / information, -1, 1)
    return Standardised(
        sample=replace(sample, y=heights / scales, sites=sample.x),
        envelope=Envelope(Curve.steps(np.empty(0), np.zeros(1)), edge),
        scales=scales,
        growth_z=float(growth * np.sqrt(information)),
        error=float(abs(np.average(slopes[edge], weights=scales[edge])) / np.sqrt(information)),
    )
