"""The monotone envelope of several inputs: the free disposal hull (FDH).

For an upper, increasing boundary it is the largest y among the rows with no input above x's.
"""

import numpy as np

from estimators.common.arrays import Floats
from estimators.envelopes.frontier import Frontier
from estimators.envelopes.geometry.dominance import farthest_points
from estimators.envelopes.geometry.rays import Rays


class FreeDisposal(Frontier):
    name = "monotone"
    is_umvu = True
    advice = "Check `direction` and `side`, and negate any input that works the other way."

    def at_own_sites(self, inputs: Floats, y: Floats) -> Floats:
        return self.at_other_sites(inputs, y, inputs)

    def at_other_sites(self, inputs: Floats, y: Floats, sites: Floats) -> Floats:
        return -farthest_points(np.column_stack((inputs, -y)), Rays.along_last_axis(sites))[0]
