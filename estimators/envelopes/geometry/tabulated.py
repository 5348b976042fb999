"""A surface that is costly to evaluate, with its heights at the observations kept."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from estimators.common.arrays import Floats


@dataclass(frozen=True)
class Tabulated:
    keys: NDArray[np.void]
    """Ascending."""
    heights: Floats
    elsewhere: Callable[[Floats], Floats]
    lift: float = 0.0

    @classmethod
    def of(cls, sites: Floats, heights: Floats, elsewhere: Callable[[Floats], Floats]) -> Self:
        keys = _keys(sites)
        order = np.argsort(keys)
        return cls(keys[order], heights[order], elsewhere)

    def at(self, sites: Floats) -> Floats:
        keys = _keys(sites)
        places = np.minimum(np.searchsorted(self.keys, keys), self.keys.size - 1)
        heights, are_new = self.heights[places], self.keys[places] != keys
        if are_new.any():
            heights[are_new] = self.elsewhere(sites[are_new])
        return heights + self.lift

    def lifted(self, height: float) -> Self:
        return replace(self, lift=self.lift + height)


def _keys(sites: Floats) -> NDArray[np.void]:
    """Each row's bytes as one value."""
    return np.ascontiguousarray(sites).view(f"V{sites.itemsize * sites.shape[1]}").ravel()
