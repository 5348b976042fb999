"""All that was found out about a sample. Allowances and warnings both start from this."""

from dataclasses import dataclass, replace

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.records import cached_property
from estimators.inference.formula import Corrected, correct
from estimators.selection.fit import Doubt, Fit
from estimators.selection.rough_fit import RoughFit
from estimators.selection.screening import Screened
from estimators.targets.functionals import Functionals


@dataclass(frozen=True)
class Findings:
    rows: Screened
    fit: Fit
    functionals: Functionals
    rough: RoughFit | None

    @cached_property
    def _by_formula(self) -> Corrected:
        return correct(self.functionals, self.fit.envelope, self.fit.rate)

    @cached_property
    def corrected(self) -> Corrected:
        corrected = self._by_formula
        if not self.fit.is_bracketed:
            return corrected
        # Nothing says where in its cell the boundary lies, so all places count alike.
        low, high = self.bracket.T
        deviations = (high - low) / np.sqrt(12)
        return corrected._replace(
            correction=corrected.plug_in.value - (low + high) / 2,
            edge_covariance=np.outer(deviations, deviations),
            rate_covariance=np.zeros((low.size, low.size)),
        )

    @cached_property
    def others(self) -> dict[Doubt, Corrected]:
        """The formula under each of the fit's other readings."""
        own = self.fit.envelope
        return {
            doubt: correct(
                self.functionals,
                envelope,
                rate,
                self._by_formula.plug_in if envelope is own else None,
            )
            for doubt, (envelope, rate) in self.fit.others.items()
        }

    @property
    def bracket(self) -> Floats:
        """The averages of the lowest and the highest boundary that the cells allow."""
        sample = self.functionals.sample
        tops = sample.y if sample.tops is None else sample.tops
        at_tops = replace(self.functionals, sample=replace(sample, y=tops))
        highest = at_tops.plug_in(self.fit.others["cell_tops"].envelope).value
        return np.column_stack((self.others["cell_bottoms"].estimate, highest))
