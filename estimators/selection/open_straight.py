"""Flat and straight envelopes when nothing is given, with the curve that the rows could hide."""

from estimators.common.records import changed
from estimators.edge.rate_fitting import nearest_rate
from estimators.edge.shape import fit_shape
from estimators.edge.spacings import FEWEST_SPACINGS
from estimators.envelopes import SHAPES
from estimators.envelopes.envelope import CURVED, LINE, Constraint
from estimators.envelopes.family import Family
from estimators.selection import verdict
from estimators.selection.fit import Fit, Reading
from estimators.selection.ladder import fewest_edge_points
from estimators.selection.open_edge import with_edge
from estimators.selection.open_ladder import stays_restless
from estimators.selection.screening import Screened
from estimators.selection.simplest import is_refuted_by_heights


def with_forms(outline: Fit, forms: tuple[int, ...]) -> Fit:
    if not any(forms):
        return outline
    shape, constraint = outline.shape, changed(outline.constraint, forms=forms)
    if CURVED not in forms:
        shape, constraint = SHAPES["line" if LINE in forms else "flat"], Constraint(forms=forms)
    return changed(
        outline,
        shape=shape,
        knowledge=changed(outline.knowledge, is_straight=shape.is_straight),
        constraint=constraint,
        envelope=shape.build(outline.sample, constraint),
    )


def with_own_rate(fit: Fit) -> Fit:
    sample, envelope = fit.sample, fit.envelope
    edge = fit_shape(sample, envelope, fewest_edge_points(sample))
    return changed(fit, rate=fit.knowledge.rate(sample, envelope), edge_shape=edge)


def is_refuted(straight: Fit, outline: Fit, rows: Screened) -> bool:
    """By more than the ranks of its block minima."""
    sample = straight.sample
    if rows.cluster_size > 1 and stays_restless(straight):
        return True
    is_soft = verdict.is_soft(straight.edge_shape) and verdict.is_soft(outline.edge_shape)
    if is_soft or sample.n - outline.envelope.edge.size < FEWEST_SPACINGS:
        return False
    rate = nearest_rate(sample, outline.envelope)
    return is_refuted_by_heights(sample, straight.constraint.forms, rate)


def with_hidden_curve(straight: Fit, outline: Fit, family: Family, rows: Screened) -> Fit:
    sample, outlined = straight.sample, outline.edge_shape
    # A hidden curve looks soft too, but not under the outline.
    if outlined and verdict.leans_soft(outlined) and verdict.is_soft(straight.edge_shape):
        sharpest = outlined.rate(min(outlined.sharpest, 0.0), is_power_uncertain=False)
        others = {"curved": Reading(outline.envelope, sharpest)}
        return with_edge(changed(straight, others=others), rows, is_soft=True)
    # This is the guard of the ladder's smoothest rung.
    guard = family.constraint(sample, 2 * fewest_edge_points(sample), straight.rate.typical)
    envelope = family.build(sample, family.guarded(guard))
    others = {"curved": changed(outline, rate=straight.rate).reading(envelope)}
    return with_edge(changed(straight, others=others), rows)
