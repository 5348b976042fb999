"""What the edge's shape makes of an envelope's correction, and the shapes that are not excluded."""

import numpy as np

from estimators.common.ranks import at_rank
from estimators.common.records import changed
from estimators.edge.rate import InverseRate
from estimators.edge.shape import LIMIT_IN_ERRORS, LOWEST_POWER, ShapeFit
from estimators.selection import verdict
from estimators.selection.fit import Doubt, Fit, Reading
from estimators.selection.screening import Screened

# The estimate follows the exponent up to 3. Beyond that it would rest on the fit's form alone.
_SOFTEST_FOLLOWED = 1 / 3 - 1
# For each edge point. With an exponent of 3, that many reach about as high as the correction.
_NEAREST = 8
# Up to this many rows, a curve's limit allows for an s that is lower by this many standard errors.
_SMALL_SAMPLE, _UNSEEN_IN_SMALL = 300, 0.7
# With more, it allows for what 1,000 rows could hide, from where z falls below the first of these.
_MAYBE_SOFT, _LARGEST_ERROR, _SOFTEST_UNSEEN = -0.6, 0.135, -0.45


def with_edge(fit: Fit, rows: Screened, is_soft: bool = False, discount: float = 0.0) -> Fit:
    """`discount` is the part of z that a rough boundary explains."""
    if (edge := fit.edge_shape) is None:
        return fit

    def with_powers(powers: dict[Doubt, float]) -> dict[Doubt, Reading]:
        return fit.others | {doubt: _reading(fit, edge, s) for doubt, s in powers.items()}

    if is_soft:
        rate = _near_rows(fit, _reading(fit, edge, _followed_power(fit, edge)).rate)
        others = with_powers({"softer": edge.softest, "sharper": min(edge.sharpest, 0.0)})
        return changed(fit, rate=rate, edge_kind="soft", others=others)
    if verdict.is_heaped(edge):
        # Deeper down than the fit can see, a heap may still end in a sharp edge.
        rate = edge.rate(edge.power, is_power_uncertain=True)
        return changed(fit, rate=rate, edge_kind="heaped", others=with_powers({"softer": 0.0}))
    power = _softest_allowed_for(fit, edge, edge.z + discount, rows.whole.n)
    is_doubted = verdict.may_have_no_boundary(fit) or verdict.is_soft_in_all_rows(fit, rows)
    others = with_powers({"softer": power} if power < 0 else {})
    return changed(fit, others=others, may_be_soft=fit.may_be_soft or is_doubted)


def with_flat_reading(curved: Fit, flat: Fit) -> Fit:
    """For a flat floor that only one test refutes. With a soft edge it leaves the same room."""
    reading, is_doubted = Reading(flat.envelope, flat.rate), curved.may_be_soft
    if (edge := flat.edge_shape) and verdict.is_soft(edge):
        reading = _reading(flat, edge, max(edge.softest, _SOFTEST_FOLLOWED))
        is_doubted |= flat.sample.n < verdict.FEWEST_TO_EXCLUDE
    return changed(curved, others=curved.others | {"flat": reading}, may_be_soft=is_doubted)


def _reading(fit: Fit, edge: ShapeFit, power: float) -> Reading:
    return Reading(fit.envelope, edge.rate(power, is_power_uncertain=False))


def _followed_power(fit: Fit, edge: ShapeFit) -> float:
    # An s that only just passed its test is likely to be overstated.
    power = max(edge.power * max(1 - (LIMIT_IN_ERRORS / edge.z) ** 2, 0.0), _SOFTEST_FOLLOWED)
    if not fit.shape.is_straight:
        return power
    # This envelope is at the lowest row already. Where no boundary shows, there it stays.
    return power * float(np.interp(edge.power, [LOWEST_POWER, _SOFTEST_FOLLOWED], [0, 1]))


def _near_rows(fit: Fit, rate: InverseRate) -> InverseRate:
    """The estimate lies no farther below the envelope than the nearest rows lie above it."""
    sample, edge_points = fit.sample, fit.envelope.edge.size
    heights = sample.y - fit.envelope.surface.at(sample.sites)
    # Rounding adds a layer of edge points, but none that holds the envelope up.
    holding = sum(fit.constraint.forms) if fit.shape.is_straight else edge_points
    rank = min(edge_points + _NEAREST * holding, sample.n) - 1
    reach = at_rank(heights, rank) + 2 * sample.resolution
    factor = reach / (rate.typical * edge_points / sample.exposure)
    if not 0 < factor < 1:
        return rate
    return rate._replace(values=factor * rate.values, typical=factor * rate.typical)


def _softest_allowed_for(fit: Fit, edge: ShapeFit, z: float, n: int) -> float:
    """A few edge points make a small correction, so the limit can afford all that is not excluded.
    For a curve that would multiply the width, so there it follows the evidence."""
    if fit.has_few_edge_points:
        return edge.softest
    if n <= _SMALL_SAMPLE:
        return max((z - _UNSEEN_IN_SMALL) * edge.error, _SOFTEST_FOLLOWED)
    errors = max(4 * (z - _MAYBE_SOFT), z - LIMIT_IN_ERRORS)
    return max(errors * min(edge.error, _LARGEST_ERROR), _SOFTEST_UNSEEN)
