"""The fit when nothing is given. What the edge looks like decides which of three it is.

coarse   the errors hide within the rounding or are often zero, and the answer is the lowest cell
soft     the survey's outline, corrected by the edge's exponent
sharp    the ladder and the paper's correction, which for a heaped edge follows the exponent too
"""

from dataclasses import replace

import numpy as np

from estimators.edge.coarse import bracket_if_hidden, bracket_if_tied
from estimators.edge.knowledge import Knowledge
from estimators.edge.rate import InverseRate
from estimators.edge.shape import LIMIT_IN_ERRORS, ShapeFit, fit_shape
from estimators.envelopes.family import Family
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample
from estimators.selection.fit import Doubt, Fit, Reading
from estimators.selection.guard import guarded
from estimators.selection.ladder import select
from estimators.selection.outline import searched_outline, surveyed_outline
from estimators.selection.screening import Screened
from estimators.survey.clusters import is_restless, neighbours_likeness

_UNKNOWN = Knowledge(inverse_rate=None, homogeneous=False)
# Standard errors of s from zero at which the edge may be soft, is soft, and is heaped.
_MAYBE_SOFT, _SOFT, _HEAPED = -0.6, -2.3, 3.0
# An s nearer zero than this changes the correction too little to be worth a name.
_MATERIAL = 0.12
# Curve that the outline misses also looks soft, but not this soft unless neighbours are alike.
_PLAINLY_SOFT, _MISSED_CURVE = -0.45, 0.25
# On a rough boundary, what the ladder misses can pass for an s down to this.
_MILD, _ROUGH_DISCOUNT = -0.25, 1.5
# A small sample could hide any softness. The limit allows for what 1,000 rows could hide.
_LARGEST_ERROR, _SOFTEST_UNSEEN = 0.135, -0.45
# Standard errors, under the outline and under the ladder, at which a sharp edge is warned of.
_DOUBTED_OUTLINE, _DOUBTED_LADDER = -2.25, -1.5
_PART_OUTLINE, _PART_LADDER = -2.75, -2.4
# The estimate follows the exponent up to 3. Beyond that it would rest on the fit's form alone.
_SOFTEST_FOLLOWED = 1 / 3 - 1
_POINTS_IN_CLUSTER = 2


def open_fit(shape: Shape, family: Family, sample: Sample, scale: float, rows: Screened) -> Fit:
    local = rows.survey.curvature if rows.survey else None
    if rows.survey and local:
        ample = replace(family, base=replace(family.base, local_curvature=local.ample))
        family = replace(family, base=replace(family.base, local_curvature=local.least))
        constraint, envelope = surveyed_outline(sample, ample, rows.heights, scale)
    else:
        constraint, envelope = searched_outline(sample, family, scale)
    outline = Fit(
        shape=shape,
        sample=sample,
        knowledge=_UNKNOWN,
        constraint=constraint,
        envelope=envelope,
        rate=InverseRate.constant(scale),
        family=family,
        others={},
    )
    hidden = bracket_if_hidden(sample, shape, constraint, envelope)
    if bracket := hidden or bracket_if_tied(sample, envelope):
        rate = InverseRate.constant(bracket[2])
        low, high = Reading(bracket[0], rate), Reading(bracket[1], rate)
        return replace(outline, rate=rate, others={"cell_bottoms": low, "cell_tops": high})

    outlined = fit_shape(sample, envelope)
    is_followed = _follows_curve(rows)
    if outlined and is_followed and outlined.sharpest < _PLAINLY_SOFT:
        return _soft(outline, outlined)
    ladder = _on_ladder(outline, family, scale, rows)
    discount = _discount(ladder, outline, outlined)
    if outlined and _is_soft(outlined) and not _is_roughness(ladder, discount):
        return _soft(outline, outlined, ladder, is_missed=not is_followed)
    if ladder.edge_shape is None:
        return ladder
    is_doubted = outlined is not None and _is_doubted(outlined, ladder.edge_shape, discount)
    return _sharp_or_heaped(replace(ladder, may_be_soft=is_doubted), ladder.edge_shape, discount)


def _follows_curve(rows: Screened) -> bool:
    if rows.survey is None or rows.survey.suspected_cluster_size > 1:
        return False
    return neighbours_likeness(rows.heights) < _MISSED_CURVE


def _is_soft(edge: ShapeFit, discount: float = 0.0) -> bool:
    return edge.z + discount < _SOFT and edge.power < -_MATERIAL


def _is_doubted(outlined: ShapeFit, edge: ShapeFit, discount: float) -> bool:
    """Whether an edge that is not called soft came close to it, as a whole or in a part of x."""
    in_part = outlined.softest_part < _PART_OUTLINE and edge.softest_part < _PART_LADDER
    as_whole = outlined.z < _DOUBTED_OUTLINE and edge.z + discount < _DOUBTED_LADDER
    return in_part or (as_whole and edge.power < -_MATERIAL)


def _is_roughness(ladder: Fit, discount: float) -> bool:
    """A rough boundary looks soft under the outline, but sharp under the ladder's envelope."""
    edge = ladder.edge_shape
    return edge is not None and "roughest" not in ladder.others and not _is_soft(edge, discount)


def _discount(ladder: Fit, outline: Fit, outlined: ShapeFit | None) -> float:
    """Rounding, and what the ladder misses of a rough boundary, pass for a mildly soft edge."""
    edge = ladder.edge_shape
    if edge is None or edge.power <= _MILD:
        return 0.0
    if ladder.envelope.edge.size > 1.8 * outline.envelope.edge.size or ladder.sample.resolution:
        return _ROUGH_DISCOUNT
    # What one rougher envelope explained, the next would explain half as much of again.
    explained = edge.z - outlined.z if outlined else 0.0
    return float(np.clip(explained / 2, 0.0, _ROUGH_DISCOUNT))


def _on_ladder(outline: Fit, family: Family, scale: float, rows: Screened) -> Fit:
    sample = outline.sample
    selection = select(sample, family, _UNKNOWN.rate_for_tests, scale)
    chosen = selection.steps[selection.chosen]
    fit = replace(
        outline,
        constraint=chosen.constraint,
        envelope=chosen.envelope,
        rate=_UNKNOWN.rate(sample, chosen.envelope),
        selection=selection,
        edge_shape=fit_shape(sample, chosen.envelope),
    )
    suspects = rows.survey.restless if rows.survey else ()
    restless = tuple(window for window in suspects if _stays_restless(fit, window))
    fit = guarded(replace(fit, restless=restless))
    if rows.cluster_size > 1 and _stays_restless(fit, (-np.inf, np.inf)):
        # Steps that were missed pass for bursts, but they outlast the clusters.
        roughest = _inside_clusters(fit, family, rows.used)
        too_rough = replace(selection, too_rough=True)
        return replace(fit, selection=too_rough, others=fit.others | {"roughest": roughest})
    return fit


def _inside_clusters(fit: Fit, family: Family, used: Sample) -> Reading:
    """An envelope of all rows, rough enough to climb a step that is a few clusters long."""
    constraint = family.constraint(fit.sample, _POINTS_IN_CLUSTER * fit.sample.n, fit.rate.typical)
    surface = family.build(used, constraint).surface
    return Reading(replace(fit.envelope, surface=surface), fit.rate)


def _stays_restless(fit: Fit, window: tuple[float, float]) -> bool:
    x, y = fit.sample.x, fit.sample.y
    inside = slice(np.searchsorted(x, window[0]), np.searchsorted(x, window[1], side="right"))
    return is_restless(y[inside] - fit.envelope.surface.at(x[inside]))


def _soft(outline: Fit, edge: ShapeFit, ladder: Fit | None = None, is_missed: bool = False) -> Fit:
    envelope = outline.envelope
    softest = edge.rate(edge.softest, is_power_uncertain=False)
    sharpest = edge.rate(min(edge.sharpest, 0.0), is_power_uncertain=False)
    others: dict[Doubt, Reading] = {
        "softer": Reading(envelope, softest),
        "sharper": Reading(envelope, sharpest),
    }
    if ladder:  # the edge may yet be sharp, under a rough boundary
        others["rougher"] = ladder.others.get("rougher", Reading(ladder.envelope, ladder.rate))
        if is_missed and ladder.selection:
            first_rung = Reading(ladder.selection.steps[0].envelope, ladder.rate)
            others["roughest"] = ladder.others.get("roughest", first_rung)
    # An s that only just passed its test is likely to be overstated.
    power = edge.power * max(1 - (LIMIT_IN_ERRORS / edge.z) ** 2, 0.0)
    rate = edge.rate(max(power, _SOFTEST_FOLLOWED), is_power_uncertain=False)
    return replace(outline, rate=rate, edge_shape=edge, edge_kind="soft", others=others)


def _sharp_or_heaped(fit: Fit, edge: ShapeFit, discount: float) -> Fit:
    if edge.z > _HEAPED and edge.power > _MATERIAL:
        # Deeper down than the fit can see, a heap may still end in a sharp edge.
        if_sharp = Reading(fit.envelope, edge.rate(0.0, is_power_uncertain=False))
        rate = edge.rate(edge.power, is_power_uncertain=True)
        return replace(fit, rate=rate, edge_kind="heaped", others=fit.others | {"softer": if_sharp})
    if (z := edge.z + discount) >= _MAYBE_SOFT:
        return fit
    # The evidence is too weak to move the estimate. The limit follows it, from no widening at
    # the threshold up to the whole of it.
    power = max(4 * (z - _MAYBE_SOFT), z - LIMIT_IN_ERRORS) * min(edge.error, _LARGEST_ERROR)
    power = max(power, _SOFTEST_UNSEEN)
    softer = Reading(fit.envelope, edge.rate(power, is_power_uncertain=False))
    return replace(fit, others=fit.others | {"softer": softer})
