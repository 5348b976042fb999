"""The convex envelope of several inputs: data envelopment (DEA) with variable returns to scale.

For an upper, increasing boundary it is the largest y of any mixture of rows with no input above
x's.
"""

from typing import ClassVar, NamedTuple, Self

import numpy as np

from estimators.common.arrays import Floats
from estimators.envelopes.frontier import Frontier
from estimators.envelopes.geometry.mixtures import (
    FARTHEST,
    TOLERANCE,
    UNSOLVABLE,
    Mixtures,
    farthest_mixtures,
)
from estimators.envelopes.geometry.rays import Rays
from estimators.errors import InvalidInputError
from estimators.results import Remedy


class DataEnvelopment(Frontier):
    name = "convex"
    advice = 'Check `direction` and `side`, or give `method="monotone"`, which allows any returns.'
    remedy: ClassVar[Remedy] = {"method": "monotone"}

    def at_own_sites(self, inputs: Floats, y: Floats) -> Floats:
        y_units = _Units.of(y)
        sites, levels = _Units.of(inputs).scaled(inputs), y_units.scaled(y)
        found = farthest_mixtures(np.column_stack((sites, -levels)), Rays.along_last_axis(sites))
        heights = -np.array([mixture.step for mixture in found])
        if np.isinf(heights).any() or np.abs(sites).max() > FARTHEST:
            raise InvalidInputError("x", UNSOLVABLE)
        is_efficient = levels - heights <= TOLERANCE * np.maximum(np.abs(levels), 1)
        return np.where(is_efficient, y, np.minimum(y_units.restored(heights), y))

    def at_other_sites(self, inputs: Floats, y: Floats, sites: Floats) -> Floats:
        x_units, y_units = _Units.of(inputs), _Units.of(y)
        mixtures = Mixtures(np.column_stack((x_units.scaled(inputs), -y_units.scaled(y))))
        for j in range(y.size):
            mixtures.give(j)
        rays = zip(*Rays.along_last_axis(x_units.scaled(sites)), strict=True)
        return y_units.restored(-np.array([mixtures.of_given(*ray).step for ray in rays]))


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
