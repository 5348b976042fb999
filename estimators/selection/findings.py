"""All that was found out about a sample. Allowances and warnings both start from this."""

from dataclasses import dataclass

from estimators.inference.formula import Corrected
from estimators.sample.sample import Sample
from estimators.selection.boundary import Fit
from estimators.selection.rough_fit import RoughFit
from estimators.targets.functionals import Functionals


@dataclass(frozen=True)
class Findings:
    plain_sample: Sample
    """Before anything was done about rounding or the ends."""
    fit: Fit
    functionals: Functionals
    corrected: Corrected
    step: float
    """To which y is rounded, whether or not the fit allowed for it."""
    rough: RoughFit | None
