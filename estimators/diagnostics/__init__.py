"""Warnings. No check changes the answer or drops an observation."""

from estimators.diagnostics.audit import audit
from estimators.diagnostics.outliers import outlier_beyond_edge
from estimators.diagnostics.support import thin_support
from estimators.inference.formula import Corrected
from estimators.results import Caveat
from estimators.selection.boundary import Fit
from estimators.selection.rough_fit import Reference
from estimators.targets.functionals import Functionals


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
