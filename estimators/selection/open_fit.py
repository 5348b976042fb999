"""The fit when nothing is given. What the edge looks like decides which of three it is.

coarse   the errors hide within the rounding or are often zero, and the answer is the lowest cell
soft     the survey's outline, corrected by the edge's exponent
sharp    the ladder and the paper's correction, which for a heaped edge follows the exponent too
"""

from estimators.common.records import changed
from estimators.edge.coarse import bracket_if_hidden, bracket_if_tied
from estimators.edge.knowledge import Knowledge
from estimators.edge.rate import InverseRate
from estimators.edge.shape import LIMIT_IN_ERRORS, ShapeFit, fit_shape
from estimators.envelopes.family import Family
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample
from estimators.selection import verdict
from estimators.selection.fit import Doubt, Fit, Reading
from estimators.selection.open_ladder import on_ladder
from estimators.selection.outline import searched_outline, surveyed_outline
from estimators.selection.screening import Screened

_UNKNOWN = Knowledge(inverse_rate=None, homogeneous=False)
# Standard errors of s from zero at which the limit begins to allow for a soft edge.
_MAYBE_SOFT = -0.6
# A small sample could hide any softness. The limit allows for what 1,000 rows could hide.
_LARGEST_ERROR, _SOFTEST_UNSEEN = 0.135, -0.45
# The estimate follows the exponent up to 3. Beyond that it would rest on the fit's form alone.
_SOFTEST_FOLLOWED = 1 / 3 - 1


def open_fit(shape: Shape, family: Family, sample: Sample, scale: float, rows: Screened) -> Fit:
    local = rows.survey.curvature if rows.survey else None
    if rows.survey and local:
        ample = changed(family, base=changed(family.base, local_curvature=local.ample))
        family = changed(family, base=changed(family.base, local_curvature=local.least))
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
        return changed(outline, rate=rate, others={"cell_bottoms": low, "cell_tops": high})

    outlined = fit_shape(sample, envelope)
    if outlined and verdict.is_plainly_soft(outlined) and verdict.follows_curve(rows):
        return _soft(outline, outlined)
    ladder = on_ladder(outline, family, scale, rows)
    discount = verdict.discount(ladder, outline, outlined)
    if outlined and verdict.is_soft(outlined) and not verdict.is_roughness(ladder, discount):
        return _soft(outline, outlined, ladder, is_missed=not verdict.follows_curve(rows))
    if ladder.edge_shape is None:
        return ladder
    is_doubted = outlined is not None and verdict.is_doubted(outlined, ladder.edge_shape, discount)
    is_doubted = is_doubted or verdict.is_soft_in_all_rows(ladder, rows)
    return _sharp_or_heaped(changed(ladder, may_be_soft=is_doubted), ladder.edge_shape, discount)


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
    return changed(outline, rate=rate, edge_shape=edge, edge_kind="soft", others=others)


def _sharp_or_heaped(fit: Fit, edge: ShapeFit, discount: float) -> Fit:
    if verdict.is_heaped(edge):
        # Deeper down than the fit can see, a heap may still end in a sharp edge.
        if_sharp = Reading(fit.envelope, edge.rate(0.0, is_power_uncertain=False))
        rate = edge.rate(edge.power, is_power_uncertain=True)
        return changed(fit, rate=rate, edge_kind="heaped", others=fit.others | {"softer": if_sharp})
    if (z := edge.z + discount) >= _MAYBE_SOFT:
        return fit
    # The evidence is too weak to move the estimate. The limit follows it, from no widening at
    # the threshold up to the whole of it.
    power = max(4 * (z - _MAYBE_SOFT), z - LIMIT_IN_ERRORS) * min(edge.error, _LARGEST_ERROR)
    power = max(power, _SOFTEST_UNSEEN)
    softer = Reading(fit.envelope, edge.rate(power, is_power_uncertain=False))
    return changed(fit, others=fit.others | {"softer": softer})
