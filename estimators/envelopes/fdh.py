"""The monotone envelope of several inputs: the free disposal hull (FDH).

For an upper, increasing boundary it is the largest y among the rows with no input above x's.
"""

import numpy as np

from estimators.common.arrays import Floats
from estimators.envelopes.frontier import Frontier
from estimators.envelopes.geometry.dominance import lowest_dominating


class FreeDisposal(Frontier):
    name = "monotone"
    is_umvu = True
    advice = "Check `direction` and `side`, and negate any input that works the other way."

    def at_own_sites(self, inputs: Floats, y: Floats) -> Floats:
        return lowest_dominating(inputs, y, inputs, ceilings=y)

    def at_other_sites(self, inputs: Floats, y: Floats, sites: Floats) -> Floats:
        return lowest_dominating(inputs, y, sites, ceilings=np.full(len(sites), np.inf))
