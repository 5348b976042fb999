"""The ladder when nothing is given, with what the survey found restless."""

import numpy as np

from estimators.common.records import changed
from estimators.edge.shape import fit_shape
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.family import Family
from estimators.sample.sample import Sample
from estimators.selection.fit import Fit, Reading
from estimators.selection.guard import guarded
from estimators.selection.ladder import select
from estimators.selection.screening import Screened
from estimators.survey.clusters import is_restless

_POINTS_IN_CLUSTER = 2


def on_ladder(outline: Fit, family: Family, scale: float, rows: Screened) -> Fit:
    sample = outline.sample
    selection = select(sample, family, outline.knowledge.rate_for_tests, scale)
    chosen = selection.steps[selection.chosen]
    fit = changed(
        outline,
        constraint=chosen.constraint,
        envelope=chosen.envelope,
        rate=outline.knowledge.rate(sample, chosen.envelope),
        selection=selection,
        edge_shape=fit_shape(sample, chosen.envelope),
    )
    suspects = rows.survey.restless if rows.survey else ()
    restless = tuple(window for window in suspects if stays_restless(fit, window))
    fit = guarded(changed(fit, restless=restless) if restless else fit)
    if rows.cluster_size > 1 and stays_restless(fit):
        # Steps that were missed pass for bursts, but they outlast the clusters.
        roughest = _inside_clusters(fit, family, rows.used)
        too_rough = selection._replace(too_rough=True)
        return changed(fit, selection=too_rough, others=fit.others | {"roughest": roughest})
    return fit


def _inside_clusters(fit: Fit, family: Family, used: Sample) -> Reading:
    """An envelope of all rows, rough enough to climb a step that is a few clusters long."""
    constraint = family.constraint(fit.sample, _POINTS_IN_CLUSTER * fit.sample.n, fit.rate.typical)
    surface = family.build(used, constraint).surface
    return Reading(Envelope(surface, fit.envelope.edge), fit.rate)


def stays_restless(fit: Fit, window: tuple[float, float] = (-np.inf, np.inf)) -> bool:
    x, y = fit.sample.x, fit.sample.y
    inside = slice(np.searchsorted(x, window[0]), np.searchsorted(x, window[1], side="right"))
    return is_restless(y[inside] - fit.envelope.surface.at(x[inside]))
