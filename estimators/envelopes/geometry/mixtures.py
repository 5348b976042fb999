"""The least y that a mixture of observations attains at a site u: a linear program, for HiGHS.

    minimise the sum of l_j y_j    over l >= 0, with sum of l_j = 1 and sum of l_j u_j >= u

The solver is given only observations that help. Its dual solution is a plane under those that it
has. If others lie below that plane, the one farthest below is efficient, and is added. One model
serves all sites, so each solve starts from the last one's basis.
"""

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.checkpoints import checkpoint

# Heights that differ by less are the same. The solver works to a tenth of it, which is its finest.
TOLERANCE = 1e-9
# The solver takes no coefficient under 1e-12, so no site may be farther out than this.
FARTHEST = 1e11
_FAR = 100.0
_Options = dict[str, bool | float | str]
_SOLVER_OPTIONS: _Options = {
    "output_flag": False,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}
# From the last basis; afresh; and at the solver's usual tolerance, for an extreme row that only
# itself reaches, whose program has no room for rounding errors.
_ATTEMPTS: tuple[_Options, ...] = (
    {"presolve": "off", "primal_feasibility_tolerance": 1e-10},
    {"presolve": "on"},
    {"primal_feasibility_tolerance": 1e-7},
)


class Mixtures:
    """Of these observations, whose usual numbers must be of the order of 1. For one thread."""

    def __init__(self, observed: Floats, levels: Floats) -> None:
        import highspy  # no other envelope needs it

        self._solver = highspy.Highs()  # type: ignore[no-untyped-call]
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._set(_SOLVER_OPTIONS)
        self._columns, self._levels = np.column_stack((observed, np.ones(levels.size))), levels
        self._is_given = np.zeros(levels.size, bool)
        self._rows = np.arange(self._columns.shape[1], dtype=np.int32)
        for _ in self._rows:  # each site sets their bounds
            self._solver.addRow(0.0, 0.0, 0, self._rows[:0], np.empty(0))

    def give(self, j: int) -> None:
        """Let the solver use observation j."""
        self._is_given[j] = True
        # A share may come out a tolerance below zero, which of a giant firm would be much.
        size = np.abs(self._columns[j]).max()
        entries = (self._rows.size, self._rows, self._columns[j] / size)
        self._solver.addCol(self._levels[j] / size, 0.0, np.inf, *entries)

    def of_given(self, site: Floats) -> float:
        """Infinite where no mixture of those given is found to reach the site."""
        checkpoint()
        # A far site's rounding errors would pass the tolerance, so its program is shrunk.
        shrink = max(float(np.abs(site).max()) / _FAR, 1.0)
        for row, least in enumerate(site.tolist()):
            self._solver.changeRowBounds(row, least / shrink, np.inf)
        self._solver.changeRowBounds(site.size, 1 / shrink, 1 / shrink)
        for options in _ATTEMPTS:
            self._set(options)
            self._solver.run()
            if self._solver.getModelStatus() == self._optimal:
                return shrink * float(self._solver.getObjectiveValue())
            self._solver.clearSolver()
        return np.inf

    def of_all(self, j: int) -> float:
        """At observation j's own site. Infinite only if the solver fails."""
        site = self._columns[j, :-1]
        while True:
            height = self.of_given(site)
            wanted = j if height == np.inf else self._farthest_below_plane()
            if wanted is None or self._is_given[wanted]:
                return height
            self.give(wanted)

    def _set(self, options: _Options) -> None:
        for name, value in options.items():
            self._solver.setOptionValue(name, value)

    def _farthest_below_plane(self) -> int | None:
        rises = self._levels - self._columns @ np.array(self._solver.getSolution().row_dual)
        rises[self._is_given] = 0.0
        return int(rises.argmin()) if rises.min() < -TOLERANCE else None
