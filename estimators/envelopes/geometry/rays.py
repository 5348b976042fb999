"""Rays towards a frontier. The step t at which one meets it is the directional distance.

Points are turned so that more is better on every axis. A point, or a mixture of points, reaches the
step t if it is nowhere below origin + t direction.
"""

from typing import NamedTuple, Self

import numpy as np

from estimators.common.arrays import Floats


class Rays(NamedTuple):
    origins: Floats
    directions: Floats
    """Nowhere negative, and none is all zero."""

    @classmethod
    def along_last_axis(cls, sites: Floats) -> Self:
        """The step is then the frontier's height over the site."""
        origins = np.column_stack((sites, np.zeros(len(sites))))
        directions = np.zeros(origins.shape)
        directions[:, -1] = 1.0
        return cls(origins, directions)

    def at(self, row: int) -> tuple[Floats, Floats]:
        return self.origins[row], self.directions[row]
