"""All that was found out about a sample. Allowances and warnings both start from this."""

from dataclasses import dataclass, replace

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.records import cached_property
from estimators.inference.formula import Corrected, correct
from estimators.selection.fit import Alternative, Fit
from estimators.selection.rough_fit import RoughFit, rough_fit
from estimators.selection.screening import Screened
from estimators.targets.functionals import Functionals


@dataclass(frozen=True)
class Findings:
    rows: Screened
    fit: Fit
    functionals: Functionals
    scale: float
    """A first guess of one over the rate."""

    @cached_property
    def rough(self) -> RoughFit | None:
        local = self.fit.constraint.local_curvature
        return rough_fit(self.rows.fitted, self.rows.step, self.scale, local)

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
            edge_variance=deviations**2,
            rate_variance=np.zeros(low.size),
            between_weights=np.outer(deviations, deviations) if self.functionals.size > 1 else None,
        )

    def under(self, alternative: Alternative) -> Corrected:
        """Its envelope and rate are among the fit's, and each confidence level asks for it anew."""
        envelope, rate = alternative
        if (key := (id(envelope), id(rate))) not in self._under:
            plug_in = self._by_formula.plug_in if envelope is self.fit.envelope else None
            self._under[key] = correct(self.functionals, envelope, rate, plug_in)
        return self._under[key]

    @cached_property
    def _under(self) -> dict[tuple[int, int], Corrected]:
        return {}

    @property
    def at_cell_bottoms(self) -> Corrected:
        assert self.fit.alternatives.bracket is not None
        return self.under(Alternative(self.fit.alternatives.bracket[0], self.fit.rate))

    @cached_property
    def bracket(self) -> Floats:
        """The averages of the lowest and the highest boundary that the cells allow."""
        assert self.fit.alternatives.bracket is not None
        sample = self.functionals.sample
        tops = sample.y if sample.tops is None else sample.tops
        at_tops = replace(self.functionals, sample=replace(sample, y=tops))
        highest = at_tops.plug_in(self.fit.alternatives.bracket[1]).value
        return np.column_stack((self.at_cell_bottoms.estimate, highest))
