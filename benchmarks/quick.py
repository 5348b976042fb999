"""Whether a change to the default matters: python -m benchmarks.quick [FOLDER] --beside COMMIT

Both trees answer the same samples of every scoreboard cell, and the real series in the folder. The
differences are paired, so a few replicates show what a scoreboard would need hundreds for.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import real_floors, real_timings
from benchmarks.cells import BOARDS
from benchmarks.harness import library_of, print_table, run_all
from benchmarks.scenarios import Draw, Scenario, Score, score
from estimators.common.arrays import Floats

MEASURES = ("Squared error", "Width", "Missed", "Missed unwarned", "Warned", "With a break")
# Of the cells' thousands of comparisons, a few pass this by chance.
_STANDARD_ERRORS = 3.0
_LONG = 5_000


@dataclass(frozen=True, kw_only=True)
class RealErrors(Scenario):
    """A window of real errors on a known curve. They have their 5% quantile at 0."""

    stretch: Floats = field(repr=False)

    def draw(self, rng: np.random.Generator) -> Draw:
        x, start = np.arange(1, self.n + 1) / self.n, rng.integers(self.stretch.size - self.n)
        g = real_timings.CURVES[self.curve](x)
        y = g + self.stretch[start : start + self.n]
        return Draw(x, y, {"quantile": real_timings.SHARE}, g.mean(), 0.0)


def cases(folder: Path | None) -> dict[str, Scenario]:
    found = {
        f"{board}: {cell.name}, {cell.scenario.n:,}": cell.scenario
        for board, cells in BOARDS.items()
        for cell in cells
    }
    stretches = real_timings.real_errors(folder) if folder else []
    for k, own in enumerate(filter(real_timings.is_steady, stretches)):
        for n in (200, 1_000):
            for curve in real_timings.CURVES:
                scenario = RealErrors(n, curve, f"real {k}", stretch=own)
                found[f"real errors: stretch {k}, {curve}, {n:,}"] = scenario
    return found


def _score(scenario: Scenario, replicates: int, seed: int) -> Score:
    return score(scenario, replicates if scenario.n < _LONG else replicates // 2, seed)


def measures(own: Score, base: Score) -> Floats:
    """A row for each measure and a column for each sample. The first two are over the base's."""
    is_missed = (own.lows > 0) | (own.highs < 0)
    squares, widths = own.errors**2 / base.rmse**2, (own.highs - own.lows) / (2 * base.half_width)
    is_silent = is_missed & (own.has_warning == 0)
    return np.array([squares, widths, is_missed, is_silent, own.has_warning, own.has_break])


def _in_standard_errors(differences: Floats) -> Floats:
    """The sum of each row, over its deviation if each difference were as likely to be negative."""
    return differences.sum(axis=1) / np.sqrt((differences**2).sum(axis=1) + 1e-12)


def print_changes(names: list[str], ours: list[Score], theirs: list[Score]) -> None:
    changes = {
        name: measures(own, base) - measures(base, base)
        for name, own, base in zip(names, ours, theirs, strict=True)
    }
    boards = dict.fromkeys(name.partition(":")[0] for name in names)
    pooled = {
        board: np.hstack([own for name, own in changes.items() if name.startswith(f"{board}:")])
        for board in boards
    }
    print_table(["Change in %", *MEASURES], _rows(pooled, least=0))
    print_table(["Cells beyond chance", *MEASURES], _rows(changes, least=_STANDARD_ERRORS))


def _rows(changes: dict[str, Floats], least: float) -> Iterator[list[str]]:
    for name, differences in changes.items():
        shares, z = differences.mean(axis=1), np.abs(_in_standard_errors(differences))
        # A width that always changes a little is certain, and of no interest.
        if z[np.abs(shares) >= 0.1].max(initial=0) >= least:
            marks = np.where(z >= _STANDARD_ERRORS, "**", "")
            yield [name, *(f"{m}{100 * s:+.1f}{m}" for s, m in zip(shares, marks, strict=True))]


def _on_trace(trace: real_floors.Trace) -> list[float]:
    own, steps = real_floors.outcome_of_default(trace), real_floors.steps_of_floor(trace)
    matched = [real_floors.matches(own.found, labels) for labels in (trace.labelled, steps)]
    return [own.distance, *matched, own.found.size + trace.labelled.size, steps.size]


def real_series_row(folder: Path, tree: str | None) -> list[object]:
    traces = real_floors.atlas_traces(folder)
    series = [*real_timings.timing_files(folder).values(), *((t.x, t.y) for t in traces)]
    with library_of(tree) as use:
        distances, matched, found, marks, steps = np.transpose(run_all(_on_trace, traces, use))
        moves, leaves, _ = np.reshape(run_all(real_timings.without_an_end, series, use), (-1, 3)).T
    shares = np.median(distances), 2 * matched.sum() / marks.sum(), found.sum() / steps.sum()
    return [tree or "This tree", *(f"{s:.2f}" for s in shares), sum(moves > 1), int(leaves.sum())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of real data, as for real_timings")
    parser.add_argument("--beside", default="HEAD", help="a commit or a folder")
    parser.add_argument("--replicates", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1, help="keep 2026 for the scoreboard")
    parser.add_argument("--only", default="", help="run the cells whose name holds this")
    arguments = parser.parse_args()
    chosen = {name: own for name, own in cases(arguments.folder).items() if arguments.only in name}
    run, scores = partial(_score, replicates=arguments.replicates, seed=arguments.seed), []
    for tree in (None, arguments.beside):
        with library_of(tree) as use:
            scores.append(run_all(run, list(chosen.values()), use))
    print_changes(list(chosen), *scores)
    if arguments.folder and not arguments.only:
        header = ["Real series", "Distance from the 1% curve, ms", "F1 of the breaks"]
        header += ["Steps found", "Moved by a standard error", "Left the interval"]
        rows = [real_series_row(arguments.folder, tree) for tree in (None, arguments.beside)]
        print_table(header, rows)


if __name__ == "__main__":
    main()
