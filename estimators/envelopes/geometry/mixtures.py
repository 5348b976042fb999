"""The mixture of points p_j that reaches farthest along a ray: a linear program, for HiGHS.

    maximise t    over l >= 0, with sum of l_j p_j >= origin + t direction, and sum of l_j = 1

For a cone, the sum of l is free. The solver is given only points that help. Its dual solution is a
plane over those that it has. If others lie above that plane, the one farthest above is efficient,
and is added. Neighbouring rays share a model, so each solve starts from the last one's basis.
"""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checkpoint
from estimators.envelopes.geometry.dominance import farthest_points
from estimators.envelopes.geometry.rays import Rays
from estimators.envelopes.geometry.tree import rank_order

# Steps that differ by less are the same. The solver works to a tenth of it, which is its finest.
TOLERANCE = 1e-9
# The solver takes no smaller coefficient, so no point may be farther out than this.
_SMALLEST, FARTHEST = 1e-12, 1e11
UNSOLVABLE = (
    "gives linear programs that cannot be solved, since some rows are many orders of magnitude "
    "from the rest; remove those, or use monotone"
)
_FAR = 100.0
_RAYS_FOR_MODEL = 512
_Options = dict[str, bool | float | str]
_SOLVER_OPTIONS: _Options = {
    "output_flag": False,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": _SMALLEST,
}
# From the last basis; afresh; and at the solver's usual tolerance, for an extreme row that only
# itself reaches, whose program has no room for rounding errors.
_ATTEMPTS: tuple[_Options, ...] = (
    {"presolve": "off", "primal_feasibility_tolerance": 1e-10},
    {"presolve": "on"},
    {"primal_feasibility_tolerance": 1e-7},
)


class Mixture(NamedTuple):
    step: float
    """-inf where none is found to reach any step."""
    rows: Indices
    weights: Floats


def farthest_mixtures(points: Floats, rays: Rays, is_cone: bool = False) -> list[Mixture]:
    """Ray i passes through point i. There may be more points than rays."""
    count, singles = len(rays.origins), farthest_points(points, rays)[1]
    # A point that one other beats on its own ray cannot be efficient.
    candidates = np.union1d(singles, np.arange(count, len(points)))
    starts = candidates.searchsorted(singles)
    # An axis on which only a giant differs from the rest would be lost in the tolerance.
    units = (np.abs(points) / np.maximum(_sizes(points), 1)[:, None]).max(axis=0)
    units[units == 0] = 1.0
    rays, useful = Rays(rays.origins / units, rays.directions / units), points[candidates] / units
    found = {}
    # Neighbours need the same few points, and a solve takes longer the more the solver has.
    for place, i in enumerate(rank_order(points[:count])):
        if place % _RAYS_FOR_MODEL == 0:
            mixtures = Mixtures(useful, is_cone)
        mixture = mixtures.of_all(*rays.at(i), starts[i])
        found[i] = mixture._replace(rows=candidates[mixture.rows])
    return [found[i] for i in range(count)]


def _sizes(points: Floats) -> Floats:
    sizes = np.abs(points).max(axis=1)
    return np.where(sizes > 0, sizes, 1.0)


class Mixtures:
    """Of points whose usual numbers are of the order of 1. For one thread."""

    def __init__(self, points: Floats, is_cone: bool = False) -> None:
        import highspy  # no other envelope needs it

        self._solver = highspy.Highs()  # type: ignore[no-untyped-call]
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._set(_SOLVER_OPTIONS)
        self._total = 0.0 if is_cone else 1.0
        columns = np.column_stack((points, np.full(len(points), self._total)))
        # A share may come out a tolerance below zero, which of a giant firm would be much.
        self._sizes = _sizes(columns)
        self._columns = columns / self._sizes[:, None]
        self._given: list[int] = []
        self._is_given = np.zeros(len(points), bool)
        self._direction = np.zeros(points.shape[1])
        self._rows = np.arange(self._columns.shape[1], dtype=np.int32)
        for _ in self._rows:  # each ray sets their bounds
            self._solver.addRow(0.0, 0.0, 0, self._rows[:0], np.empty(0))
        self._solver.addCol(-1.0, -np.inf, np.inf, 0, self._rows[:0], np.empty(0))  # the step

    def give(self, j: int) -> None:
        """Let the solver use point j."""
        self._given.append(j)
        self._is_given[j] = True
        self._solver.addCol(0.0, 0.0, np.inf, self._rows.size, self._rows, self._columns[j])

    def of_given(self, origin: Floats, direction: Floats) -> Mixture:
        checkpoint()
        length = float(direction.max())
        self._aim(direction / length)
        # A far origin's rounding errors would pass the tolerance, so its program is shrunk.
        shrink = max(float(np.abs(origin).max()) / _FAR, 1.0)
        for row, least in enumerate(origin.tolist()):
            self._solver.changeRowBounds(row, least / shrink, np.inf)
        self._solver.changeRowBounds(origin.size, self._total / shrink, self._total / shrink)
        for options in _ATTEMPTS:
            self._set(options)
            self._solver.run()
            if self._solver.getModelStatus() == self._optimal:
                solution = shrink * np.array(self._solver.getSolution().col_value)
                return Mixture(solution[0] / length, *self._used(solution[1:]))
            self._solver.clearSolver()
        return Mixture(-np.inf, np.empty(0, np.intp), np.empty(0))

    def of_all(self, origin: Floats, direction: Floats, start: int) -> Mixture:
        """Point `start` reaches the ray. The step is infinite only if the solver fails."""
        while True:
            found = self.of_given(origin, direction)
            wanted = start if found.step == -np.inf else self._farthest_above_plane()
            if wanted is None or self._is_given[wanted]:
                return found
            self.give(wanted)

    def _aim(self, direction: Floats) -> None:
        for row in np.flatnonzero(direction != self._direction).tolist():
            self._solver.changeCoeff(row, 0, -direction[row])
        self._direction = direction

    def _used(self, shares: Floats) -> tuple[Indices, Floats]:
        used = np.flatnonzero(shares > _SMALLEST * shares.max(initial=0.0))
        rows = np.array([self._given[k] for k in used], np.intp)
        return rows, shares[used] / self._sizes[rows]

    def _set(self, options: _Options) -> None:
        for name, value in options.items():
            self._solver.setOptionValue(name, value)

    def _farthest_above_plane(self) -> int | None:
        rises = self._columns @ np.array(self._solver.getSolution().row_dual)
        rises[self._is_given] = 0.0
        return int(rises.argmax()) if rises.max() > TOLERANCE else None
