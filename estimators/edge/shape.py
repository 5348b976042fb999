"""The edge's tail index, by exponential regression on spacings.

P(error < t) grows like t to an exponent, which the paper takes to be 1.

With H the cumulative hazard counted from the boundary, v(H) then grows like H^s, where the
exponent is 1 / (1 + s). The spacings above the envelope are fitted as

    log v = level of the stretch + s log H + trend H,

and an edge point is worth the mean of v below the envelope, which is about the exponent times v
at the envelope.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.edge.power import fit_power
from estimators.edge.rate import InverseRate
from estimators.edge.spacings import (
    DEPTHS,
    EDGE_DEPTH,
    SHARES,
    VALUES,
    lowest_spacings,
)
from estimators.envelopes.envelope import Envelope
from estimators.sample.sample import Sample

# Normal errors have no boundary, and look like an exponent that grows without end.
LARGEST_EXPONENT = 10.0
LOWEST_POWER = 1 / LARGEST_EXPONENT - 1

# Standard errors from s to the limits of its 95% interval.
LIMIT_IN_ERRORS = 1.96

_FEWEST_ABOVE = 30
_SPACINGS_PER_EDGE_POINT = 60
# Standard deviations of s and of the trend. A point set's intensity hardly changes with depth.
_PRIORS = {"regression": (1.0, 0.5), "points": (1.0, 0.3)}
# The ends of two bands of H, which hold the middle half of the rows.
_BODY_HAZARDS = (0.45, 1.1, 2.3)
# A soft edge makes the body look light too, so only this share of a falling slope is believed.
_LIGHT_SHARE = 0.75
_PROBED = 4096
# A segment has a hazard of its own if it is this many times the whole's.
_SHORT = 1.5
# Of s: no law is known to keep its exponent all the way down to the boundary.
_MISFIT = 0.08
# Of each stretch: its share of the edge points, its spacings, v at their centre, log H and H at
# that centre, and H at the envelope.
_SHARE, _COUNT, _LEVEL, _LOG_CENTRE, _CENTRE, _HAZARD = range(6)


class ShapeFit(NamedTuple):
    cuts: Floats
    power: float
    """s: below zero for a soft edge, and above it for a heaped one."""
    z: float
    """How many standard errors s lies from the paper's zero."""
    softest_third: float
    """The least `z` of any third of x, fitted alone. Zero if the whole does not lean to soft."""
    trend: float
    covariance: Floats
    stretches: Floats
    """A row for each of the six names above."""

    @property
    def error(self) -> float:
        return math.hypot(self.covariance[0, 0] ** 0.5, _MISFIT * self.power)

    @property
    def softest(self) -> float:
        return self.power - LIMIT_IN_ERRORS * self.error

    @property
    def sharpest(self) -> float:
        return self.power + LIMIT_IN_ERRORS * self.error

    def rate(self, power: float, is_power_uncertain: bool = False) -> InverseRate:
        """What an edge point is worth if s is this."""
        shares, counts, levels, log_centres, centres, H = self.stretches
        covariance, s = self.covariance, max(power, LOWEST_POWER)
        along = covariance[0, 1] / covariance[0, 0]
        trend = self.trend + along * (s - self.power)
        log_lever = np.log(H) - log_centres
        lever = (1 - EDGE_DEPTH) * H - centres
        below = special.gammainc(1 + s, H) * special.gamma(1 + s) / (H**s * -np.expm1(-H))
        values = levels * np.exp(s * log_lever + trend * lever) * below
        errors = np.abs(lever) * np.sqrt(covariance[1, 1] - along * covariance[0, 1])
        if is_power_uncertain:
            errors = np.hypot(errors, (log_lever + along * lever - 1 / (1 + s)) * self.error)
        typical = float(shares @ values)
        return InverseRate(self.cuts, values, counts, errors, typical)


def fit_shape(sample: Sample, envelope: Envelope, as_if_edge_points: float = 0) -> ShapeFit | None:
    """None where too few rows lie above the envelope. One with few edge points may ask for the
    spacings of more."""
    edge_points = envelope.edge.size
    if edge_points == 0 or sample.n - edge_points < _FEWEST_ABOVE:
        return None
    each = math.ceil(_SPACINGS_PER_EDGE_POINT * max(as_if_edge_points / edge_points, 1))
    spacings = lowest_spacings(sample, envelope, each)
    priors = _PRIORS[sample.model], _slopes_in_body(sample, envelope)
    fit = ShapeFit(spacings.cuts, *_fit(*spacings, edge_points, sample.n, *priors))
    if math.isnan(fit.power):
        return None
    return _by_segment(fit, sample, envelope) if sample.breaks.size else fit


@kernel
def _fit(
    starts: Indices,
    spacings: Floats,
    stretches: Floats,
    edge_points: int,
    n: int,
    priors: tuple[float, float],
    body: tuple[float, float],
) -> tuple[float, float, float, float, Floats, Floats]:
    """The fields of a ShapeFit but its cuts. The power is NaN where the fit failed."""
    count, whole = starts.size - 1, -np.log1p(-edge_points / n)
    values, from_boundary, table = spacings[VALUES], spacings[DEPTHS].copy(), np.empty((6, count))
    for k in range(count):
        table[_HAZARD, k] = whole
    for j in range(from_boundary.size):
        from_boundary[j] += whole
    power, trend, covariance, levels, centres = fit_power(
        values, from_boundary, starts, priors, body
    )
    for k in range(count):
        table[_SHARE, k], table[_COUNT, k] = stretches[SHARES, k], starts[k + 1] - starts[k]
        table[_LEVEL, k] = levels[k]
        table[_LOG_CENTRE, k], table[_CENTRE, k] = centres[k, 0], centres[k, 1]
    if not (np.isfinite(power + trend + levels.sum()) and levels.sum() > 0):
        power = np.nan
    # Thirds of the stretches, which overlap by half.
    softest = np.inf if power < 0 else 0.0
    for sixth in range(5 if power < 0 else 0):
        first, last = round(sixth * (count / 6)), round((sixth + 2) * (count / 6))
        if last > first:
            part = fit_power(values, from_boundary, starts[first : last + 1], priors, body)
            softest = min(softest, part[0] / np.sqrt(part[2][0, 0]))
    return power, power / np.sqrt(covariance[0, 0]), softest, trend, covariance, table


def _by_segment(fit: ShapeFit, sample: Sample, envelope: Envelope) -> ShapeFit:
    """A short segment has a far greater share of edge points than the stretch that it lies in."""
    cuts, bounds = np.union1d(fit.cuts, sample.breaks), sample.segment_rows
    starts = np.append(-np.inf, cuts)
    stretch = np.searchsorted(fit.cuts, starts, side="right")
    on_edge = np.diff(np.searchsorted(envelope.edge, bounds)) / (np.diff(bounds) + 1)
    in_segment = -np.log1p(-on_edge)[np.searchsorted(sample.breaks, starts, "right")]
    cell = np.searchsorted(cuts, sample.x[envelope.edge], side="right")
    _, counts, *at_centres, hazards = fit.stretches[:, stretch]
    shares = np.bincount(cell, minlength=starts.size) / envelope.edge.size
    hazards = np.where(in_segment > _SHORT * hazards, in_segment, hazards)
    table = np.array([shares, counts / np.bincount(stretch)[stretch], *at_centres, hazards])
    return fit._replace(cuts=cuts, stretches=table)


def _slopes_in_body(sample: Sample, envelope: Envelope) -> tuple[float, float]:
    """Those of log v and of log H against H, in the middle of the errors.

    Near the edge a trend and an exponent look alike, so that a light tail would pass for a soft
    edge and a heavy one would hide it.
    """
    if sample.model == "points":  # their cap ends them
        return 0.0, 0.0
    probe = slice(None, None, 1 + sample.n // _PROBED)
    heights = sample.y[probe] - envelope.surface.at(np.ascontiguousarray(sample.sites[probe]))
    heights.sort()
    a, b, c = _BODY_HAZARDS
    at_a, at_b, at_c = (heights.item(int(-math.expm1(-H) * heights.size)) for H in _BODY_HAZARDS)
    lower, upper = (at_b - at_a) / (b - a), (at_c - at_b) / (c - b)
    if not (lower > 0 and upper > 0):
        return 0.0, 0.0
    near, far = (a + b) / 2, (b + c) / 2
    slope = (math.log(upper) - math.log(lower)) / (far - near)
    if slope < 0:
        # A uniform law has -1. Below that the density still rises, which speaks for a soft edge.
        slope = _LIGHT_SHARE * min(abs(slope + 1) - 1, 0)
    return min(slope, 1.0), math.log(far / near) / (far - near)


def exponent(power: float) -> float:
    return 1 / (1 + max(power, LOWEST_POWER))
