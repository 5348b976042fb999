"""The convex envelope of several inputs: data envelopment (DEA) with variable returns to scale.

For an upper, increasing boundary it is the largest y of any mixture of rows with no input above
x's.
"""

from typing import ClassVar, NamedTuple, Self

import numpy as np

from estimators.common.arrays import Floats
from estimators.envelopes.fdh import FreeDisposal
from estimators.envelopes.frontier import Frontier
from estimators.envelopes.geometry.mixtures import FARTHEST, TOLERANCE, Mixtures
from estimators.envelopes.geometry.tree import rank_order
from estimators.errors import InvalidInputError
from estimators.results import Remedy


class DataEnvelopment(Frontier):
    name = "convex"
    advice = 'Check `direction` and `side`, or give `method="monotone"`, which allows any returns.'
    remedy: ClassVar[Remedy] = {"method": "monotone"}

    def at_own_sites(self, inputs: Floats, y: Floats) -> Floats:
        y_units = _Units.of(y)
        sites, levels = _Units.of(inputs).scaled(inputs), y_units.scaled(y)
        # A solve is quick if the last one was a neighbour's.
        order = rank_order(inputs)
        # A row that one other beats cannot be efficient.
        may_be_efficient = (FreeDisposal().at_own_sites(inputs, y) == y)[order]
        candidates, beaten = order[may_be_efficient], order[~may_be_efficient]
        mixtures, heights = Mixtures(sites[candidates], levels[candidates]), np.empty(y.size)
        heights[candidates] = [mixtures.of_all(j) for j in range(candidates.size)]
        # Each efficient row was needed at its own site, so the solver now has them all.
        heights[beaten] = [mixtures.of_given(site) for site in sites[beaten]]
        if np.isinf(heights).any() or np.abs(sites).max() > FARTHEST:
            raise InvalidInputError(
                "x",
                "gives linear programs that cannot be solved, since some rows are many orders of "
                "magnitude from the rest; remove those, or use monotone",
            )
        is_efficient = levels - heights <= TOLERANCE * np.maximum(np.abs(levels), 1)
        return np.where(is_efficient, y, np.minimum(y_units.restored(heights), y))

    def at_other_sites(self, inputs: Floats, y: Floats, sites: Floats) -> Floats:
        x_units, y_units = _Units.of(inputs), _Units.of(y)
        mixtures = Mixtures(x_units.scaled(inputs), y_units.scaled(y))
        for j in range(y.size):
            mixtures.give(j)
        return y_units.restored(np.array([mixtures.of_given(u) for u in x_units.scaled(sites)]))


class _Units(NamedTuple):
    """The solver's tolerances are absolute, so each column's usual spread is made 1."""

    origin: Floats
    unit: Floats

    @classmethod
    def of(cls, values: Floats) -> Self:
        origin = np.median(values, axis=0)
        distances = np.abs(values - origin).reshape(len(values), -1).T
        units = [np.median(own[own > 0]) if own.any() else 1.0 for own in distances]
        return cls(origin, np.array(units))

    def scaled(self, values: Floats) -> Floats:
        return (values - self.origin) / self.unit

    def restored(self, values: Floats) -> Floats:
        return values * self.unit + self.origin
