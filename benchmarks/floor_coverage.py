"""The floor's intervals in simulation: python -m benchmarks.floor_coverage"""

import argparse
import zlib
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.harness import print_table, run_all
from benchmarks.laws import LAWS, quantile_of
from estimators import estimate_floor
from estimators.common.arrays import Floats
from estimators.results import ConfidenceInterval

SHARE = 0.05
ERRORS = ("exponential", "lognormal", "ar_0.5")
_POINTS = 21
_PLACED_WITHIN = 10


class Shape(NamedTuple):
    """A floor over x from 0 to 1, in scales: the errors' median less their 5% quantile."""

    slope: float = 0.0
    wave: float = 0.0
    jump: float = 0.0
    rows_after: int = 0

    def without_jump(self, x: Floats) -> Floats:
        return self.slope * x + self.wave * np.sin(2 * np.pi * x)

    def at(self, x: Floats, n: int) -> Floats:
        return self.without_jump(x) + self.jump * (n * x > n - self.rows_after + 0.5)


CELLS = {
    **{("flat", n): Shape() for n in (10, 30, 100, 300, 2_000)},
    **{("slope 1", n): Shape(slope=1) for n in (10, 30, 300)},
    **{("sine of height 2", n): Shape(wave=2) for n in (100, 300, 2_000)},
    **{("slope 1, step 5", n): Shape(1, 0, 5, 2 * n // 5) for n in (100, 300, 2_000)},
    ("rise of 10, 8 rows ago", 300): Shape(jump=10, rows_after=8),
    ("fall of 10, 4 rows ago", 300): Shape(jump=-10, rows_after=4),
}


def scaled_errors(law: str, rng: np.random.Generator, n: int) -> Floats:
    """With their 5% quantile at 0 and their median at 1."""
    low, middle = quantile_of(law, SHARE), quantile_of(law, 0.5)
    return (LAWS[law](rng, n) - low) / (middle - low)


def _judged(interval: ConfidenceInterval, truth: float) -> tuple[float, float]:
    return interval.low <= truth <= interval.high, interval.high - interval.low


def outcomes(cell: tuple[tuple[str, int], str], replicates: int, seed: int) -> dict[str, Floats]:
    """For each field and sample: whether it covers, and its width. `size` has only the samples
    whose jump was found. `other` says which samples have any other change."""
    ((_, n), law), shape = cell, CELLS[cell[0]]
    rng = np.random.default_rng([seed, zlib.crc32(repr(cell).encode())])
    x = np.arange(1, n + 1) / n
    truth, slope = shape.at(x, n), np.polyfit(x, shape.without_jump(x), 1)[0]
    found: dict[str, list] = {name: [] for name in ("latest", "size", "drift", "band", "other")}
    for _ in range(replicates):
        floor = estimate_floor(truth + scaled_errors(law, rng, n), curve_points=_POINTS)
        is_jump = [
            bool(shape.jump) and abs(n * (1 - own.at) - shape.rows_after) < _PLACED_WITHIN
            for own in floor.changes
        ]
        if any(is_jump):
            jump = floor.changes[is_jump.index(True)]
            found["size"].append(_judged(jump.confidence_interval, shape.jump))
        found["other"].append(len(is_jump) > any(is_jump))
        found["latest"].append(_judged(floor.latest.confidence_interval, truth[-1]))
        found["drift"].append(_judged(floor.drift.confidence_interval, slope))
        sites, _, low, high = np.array([*vars(floor.curve).values()])
        covers = (low <= shape.at(sites, n)) & (shape.at(sites, n) <= high)
        found["band"].append((covers.mean(), np.median(high - low)))
    return {name: np.array(own) for name, own in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=1_000)
    parser.add_argument("--seed", type=int, default=2026, help="tune on any other seed")
    parser.add_argument("--errors", nargs="+", default=ERRORS, choices=LAWS)
    arguments = parser.parse_args()
    cells = list(product(CELLS, arguments.errors))
    run, rows = partial(outcomes, replicates=arguments.replicates, seed=arguments.seed), []
    for ((name, n), law), own in zip(cells, run_all(run, cells), strict=True):
        shares = len(own["size"]) / arguments.replicates, own.pop("other").mean()
        figures = [
            f"{100 * field[:, 0].mean():.1f} ({field[:, 1].mean():.2f})" if field.size else "-"
            for field in own.values()
        ]
        rows.append([name, f"{n:,}", law, *figures, *(f"{100 * s:.1f}" for s in shares)])
    header = ["Floor", "Rows", "Errors", "`latest`", "`size`", "`drift`", "Band"]
    print("Coverage in %, and in brackets the mean width in scales.\n")
    print_table([*header, "Jump found %", "Another change %"], rows)


if __name__ == "__main__":
    main()
