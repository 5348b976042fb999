"""Warnings. No check changes the answer or drops an observation."""

from estimators.correction import Corrected
from estimators.diagnostics.audit import audit
from estimators.diagnostics.outliers import outlier_beyond_edge
from estimators.diagnostics.support import thin_support
from estimators.fit import Fit
from estimators.functional import Functionals
from estimators.reference import Reference
from estimators.results import Caveat


def diagnose(
    fit: Fit,
    functionals: Functionals,
    corrected: Corrected,
    step: float,
    reference: Reference | None,
) -> tuple[Caveat, ...]:
    """`step` is the rounding step, whether or not the fit allowed for it."""
    return (
        *(audit(fit, reference) if reference else ()),
        *outlier_beyond_edge(fit, step),
        *thin_support(fit, functionals, corrected, step),
    )
