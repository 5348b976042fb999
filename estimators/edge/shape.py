"""The edge's shape: P(error < t) grows like t to an exponent, which the paper takes to be 1.

With H the cumulative hazard counted from the boundary, v(H) then grows like H^s, where the
exponent is 1 / (1 + s). The spacings above the envelope are fitted as

    log v = level of the stretch + s log H + trend H,

and an edge point is worth the mean of v below the envelope, which is about the exponent times v
at the envelope.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from estimators.common.arrays import Floats, Indices
from estimators.edge.power import fit_power
from estimators.edge.rate import InverseRate
from estimators.edge.spacings import EDGE_DEPTH, lowest_spacings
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
_PRIORS = {"regression": np.array([1.0, 0.5]), "points": np.array([1.0, 0.3])}
# The ends of two bands of H, which hold the middle half of the rows.
_BODY_HAZARDS = np.array([0.45, 1.1, 2.3])
# A soft edge makes the body look light too, so only this share of a falling slope is believed.
_LIGHT_SHARE = 0.75
_PROBED = 4096
# A stretch's own share of edge points is pooled with the whole's, as if by this many points.
_POOLING = 12
_SHORT = 1.5
# Of s: no law is known to keep its exponent all the way down to the boundary.
_MISFIT = 0.08


@dataclass(frozen=True)
class ShapeFit:
    power: float
    """s: below zero for a soft edge, and above it for a heaped one."""
    softest_part: float
    """The least `z` of any third of x, fitted alone. Zero if the whole does not lean to soft."""
    _trend: float
    _covariance: Floats
    _cuts: Floats
    _shares: Floats
    _counts: Floats
    _levels: Floats
    _centres: Floats
    _hazards: Floats
    """These have an entry for each stretch: its share of the edge points, its spacings, v at their
    centre, that centre, and H at the envelope."""

    @property
    def z(self) -> float:
        """How many standard errors s lies from the paper's zero."""
        return float(self.power / np.sqrt(self._covariance[0, 0]))

    @property
    def error(self) -> float:
        return float(np.hypot(np.sqrt(self._covariance[0, 0]), _MISFIT * self.power))

    @property
    def softest(self) -> float:
        return self.power - LIMIT_IN_ERRORS * self.error

    @property
    def sharpest(self) -> float:
        return self.power + LIMIT_IN_ERRORS * self.error

    def rate(self, power: float, is_power_uncertain: bool) -> InverseRate:
        """What an edge point is worth if s is this."""
        covariance, H, s = self._covariance, self._hazards, max(power, LOWEST_POWER)
        along = covariance[0, 1] / covariance[0, 0]
        trend = self._trend + along * (s - self.power)
        log_lever = np.log(H) - self._centres[:, 0]
        lever = (1 - EDGE_DEPTH) * H - self._centres[:, 1]
        below = special.gammainc(1 + s, H) * special.gamma(1 + s) / (H**s * -np.expm1(-H))
        values = self._levels * np.exp(s * log_lever + trend * lever) * below
        errors = np.abs(lever) * np.sqrt(covariance[1, 1] - along * covariance[0, 1])
        if is_power_uncertain:
            errors = np.hypot(errors, (log_lever + along * lever - 1 / (1 + s)) * self.error)
        typical = float(self._shares @ values)
        return InverseRate(self._cuts, values, self._counts, np.minimum(errors, 0.5), typical)


def fit_shape(sample: Sample, envelope: Envelope) -> ShapeFit | None:
    """None where too few rows lie above the envelope."""
    edge_points = envelope.edge.size
    if edge_points == 0 or sample.n - edge_points < _FEWEST_ABOVE:
        return None
    spacings = lowest_spacings(sample, envelope, _SPACINGS_PER_EDGE_POINT)
    own, points = -spacings.edge_depths / EDGE_DEPTH, spacings.shares * edge_points
    whole = -np.log1p(-edge_points / sample.n)
    hazards = (points + _POOLING) / (points / own + _POOLING / whole)
    from_boundary = spacings.depths + np.repeat(hazards, np.diff(spacings.starts))
    priors = _PRIORS[sample.model], _slopes_in_body(sample, envelope)

    def fitted(starts: Indices) -> tuple[Floats, Floats, Floats, Floats]:
        own = slice(starts[0], starts[-1])
        return fit_power(spacings.values[own], from_boundary[own], starts - starts[0], *priors)

    terms, covariance, levels, centres = fitted(spacings.starts)
    if not (np.isfinite(terms).all() and np.isfinite(levels).all() and levels.max() > 0):
        return None
    power, trend = terms.tolist()
    parts = map(fitted, _thirds(spacings.starts) if power < 0 else [])

    # A short segment has a far greater share of edge points than the stretch that it lies in.
    cuts = np.union1d(spacings.cuts, sample.breaks)
    starts = np.append(-np.inf, cuts)
    stretch = np.searchsorted(spacings.cuts, starts, side="right")
    in_segment = _segment_hazards(sample, envelope)[np.searchsorted(sample.breaks, starts, "right")]
    is_short = in_segment > _SHORT * hazards[stretch]
    cell = np.searchsorted(cuts, sample.x[envelope.edge], side="right")
    return ShapeFit(
        power,
        min((own[0] / np.sqrt(doubt[0, 0]) for own, doubt, _, _ in parts), default=0.0),
        trend,
        covariance,
        cuts,
        np.bincount(cell, minlength=starts.size) / edge_points,
        (np.diff(spacings.starts) / np.bincount(stretch))[stretch],
        levels[stretch],
        centres[stretch],
        np.where(is_short & (sample.breaks.size > 0), in_segment, hazards[stretch]),
    )


def _thirds(starts: Indices) -> list[Indices]:
    """Thirds of the stretches, which overlap by half."""
    marks = np.rint(np.linspace(0, starts.size - 1, 7)).astype(np.intp)
    spans = zip(marks, marks[2:], strict=False)
    return [starts[first : last + 1] for first, last in spans if last > first]


def _slopes_in_body(sample: Sample, envelope: Envelope) -> tuple[float, float]:
    """Those of log v and of log H against H, in the middle of the errors.

    Near the edge a trend and an exponent look alike, so that a light tail would pass for a soft
    edge and a heavy one would hide it.
    """
    if sample.model == "points":  # their cap ends them
        return 0.0, 0.0
    probe = slice(None, None, 1 + sample.n // _PROBED)
    heights = np.sort(sample.y[probe] - envelope.surface.at(sample.sites[probe]))
    ranks = (-np.expm1(-_BODY_HAZARDS) * heights.size).astype(np.intp)
    lower, upper = np.diff(heights[ranks]) / np.diff(_BODY_HAZARDS)
    if not (lower > 0 and upper > 0):
        return 0.0, 0.0
    near, far = (_BODY_HAZARDS[:-1] + _BODY_HAZARDS[1:]) / 2
    slope, log_slope = np.log([upper / lower, far / near]) / (far - near)
    if slope < 0:
        # A uniform law has -1. Below that the density still rises, which speaks for a soft edge.
        slope = _LIGHT_SHARE * min(abs(slope + 1) - 1, 0)
    return min(float(slope), 1.0), float(log_slope)


def _segment_hazards(sample: Sample, envelope: Envelope) -> Floats:
    bounds = sample.segment_rows
    shares = np.diff(np.searchsorted(envelope.edge, bounds)) / (np.diff(bounds) + 1)
    return np.asarray(-np.log1p(-shares))


def exponent(power: float) -> float:
    return 1 / (1 + max(power, LOWEST_POWER))
