"""The fit when nothing is given: the simplest envelope that the rows do not refute, and its edge.

Where a curve is needed, a soft edge gets the survey's outline, and any other the ladder's choice.
"""

from estimators.common.records import changed
from estimators.edge.coarse import bracket_if_hidden, bracket_if_tied
from estimators.edge.knowledge import Knowledge
from estimators.edge.rate import InverseRate
from estimators.edge.shape import fit_shape
from estimators.envelopes.envelope import FLAT
from estimators.envelopes.family import Family
from estimators.envelopes.shape import Shape
from estimators.sample.sample import Sample
from estimators.selection import verdict
from estimators.selection.fit import Fit, Reading
from estimators.selection.open_edge import with_edge, with_flat_reading
from estimators.selection.open_ladder import on_ladder
from estimators.selection.open_straight import (
    is_refuted,
    with_forms,
    with_hidden_curve,
    with_own_rate,
)
from estimators.selection.outline import searched_outline, surveyed_outline
from estimators.selection.screening import Screened
from estimators.selection.simplest import simplest_forms


def open_fit(
    shape: Shape, family: Family, sample: Sample, scale: float, rows: Screened, may_simplify: bool
) -> Fit:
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
        knowledge=Knowledge(inverse_rate=None, homogeneous=False),
        constraint=constraint,
        envelope=envelope,
        rate=InverseRate.constant(scale),
        family=family,
        others={},
    )
    forms = simplest_forms(sample) if may_simplify else ()
    simple = with_forms(outline, forms)
    hidden = bracket_if_hidden(sample, simple.shape, simple.constraint, simple.envelope)
    if bracket := hidden or bracket_if_tied(sample, simple.envelope):
        rate = InverseRate.constant(bracket[2])
        low, high = Reading(bracket[0], rate), Reading(bracket[1], rate)
        return changed(simple, rate=rate, others={"cell_bottoms": low, "cell_tops": high})

    outline = changed(outline, edge_shape=fit_shape(sample, envelope))
    if simple.shape.is_straight:
        simple = with_own_rate(simple)
        if not is_refuted(simple, outline, rows):
            return with_hidden_curve(simple, outline, family, rows)
        curved = _curved(outline, family, scale, rows)
        return with_flat_reading(curved, simple) if forms == (FLAT,) else curved
    curved = _curved(outline, family, scale, rows)
    if curved.edge_kind != "soft" or not any(forms):
        return curved
    # The ladder serves a sharp edge well. A soft one's outline would be scalloped on a flat floor.
    others = curved.others | {"curved": curved.others["sharper"]}
    return with_edge(with_own_rate(changed(simple, others=others)), rows, is_soft=True)


def _curved(outline: Fit, family: Family, scale: float, rows: Screened) -> Fit:
    outlined = outline.edge_shape
    is_plainly_soft = outlined is not None and verdict.is_plainly_soft(outlined)
    if is_plainly_soft and verdict.follows_curve(rows):
        return with_edge(outline, rows, is_soft=True)
    ladder = on_ladder(outline, family, scale, rows)
    discount = verdict.discount(ladder, outline, outlined)
    is_soft = is_plainly_soft or (
        verdict.is_soft(outlined) and not verdict.is_roughness(ladder, discount)
    )
    # No roughness makes an edge look heaped, so a ladder that loses the heap has gone wrong.
    if is_soft or (verdict.is_heaped(outlined) and not verdict.is_heaped(ladder.edge_shape)):
        # The edge may yet be sharp, under a rough boundary.
        others = {"rougher": ladder.others.get("rougher", Reading(ladder.envelope, ladder.rate))}
        if ladder.selection and not verdict.follows_curve(rows):
            first_rung = Reading(ladder.selection.steps[0].envelope, ladder.rate)
            others["roughest"] = ladder.others.get("roughest", first_rung)
        return with_edge(changed(outline, others=others), rows, is_soft)
    if outlined and ladder.edge_shape and verdict.is_doubted(outlined, ladder.edge_shape, discount):
        ladder = changed(ladder, may_be_soft=True)
    return with_edge(ladder, rows, discount=discount)
