"""A high stretch may be a step of the floor or an excursion, and the floor under it is unseen."""

from estimators.common.arrays import Floats
from estimators.envelopes.held import Held
from estimators.selection.findings import Findings
from estimators.selection.under_excursions import shifts_under_stretches


def allow_for_high_stretches(found: Findings, limits: Floats, level: float) -> Floats:
    if not (found.rows.high_stretches or found.rows.excursions):
        return limits
    curve = Held(found.fit.envelope.surface, found.fit.sample)
    return limits + shifts_under_stretches(found.functionals.by_row, curve, found.rows)
