"""Ordinary real samples: python -m benchmarks.real_timings FOLDER

The folder holds timings/*.csv.gz and latency/atlas/*.csv.gz. Every other series, in the order of
their names, was held out from tuning. docs/accuracy.md says what the tables mean.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import estimate_regression, print_table, run_all
from benchmarks.real_floors import HALVES, atlas_traces
from estimators.common.arrays import Floats

Series = tuple[Floats, Floats]

SHARE = 0.05
_TARGETS = {"boundary": {}, f"quantile {SHARE}": {"quantile": SHARE}}
# Each stretch's rows. Those of the benchmarks, but for the first, have bursts.
_STRETCHES = {
    "jmh_protostuff": slice(300, None),
    "jmh_camel": slice(100, None),
    "jmh_hdrhistogram": slice(400, None),
    "jmh_log4j": slice(400, 2400),
    "robot_004": slice(None),
    "robot_007": slice(None),
    "robot_031": slice(None),
    "robot_036": slice(3000, None),
}
_LONG_SEGMENT = 2_500
_STEADY_ROWS, _STEADY = 500, 0.2
# In units of the errors' median less their 5% quantile.
CURVES = {
    "flat": lambda u: 0 * u,
    "sine": lambda u: 2 * np.sin(2 * np.pi * u),
    "step": lambda u: 5.0 * (u > 0.6),
}


def timing_files(folder: Path) -> dict[str, Series]:
    paths = sorted(folder.glob("timings/*.csv.gz"))
    frames = {p.name.partition(".")[0]: pl.read_csv(p, infer_schema_length=None) for p in paths}
    return {name: tuple(frame.to_numpy().astype(float).T) for name, frame in frames.items()}


def real_errors(folder: Path) -> list[Floats]:
    """With their 5% quantile at 0 and their median at 1."""
    files = timing_files(folder)
    stretches = [files[name][1][rows] for name, rows in _STRETCHES.items()]
    for trace in atlas_traces(folder):
        spans = pairwise([0, *trace.labelled.tolist(), trace.y.size])
        start, stop = max(spans, key=lambda span: span[1] - span[0])
        stretches += [trace.y[start:stop]] * (stop - start >= _LONG_SEGMENT)
    levels = [np.quantile(y, [SHARE, 0.5]) for y in stretches]
    return [(y - low) / (middle - low) for y, (low, middle) in zip(stretches, levels, strict=True)]


def on_known_curve(job: tuple[Floats, int, str, int, int]) -> Floats:
    """For each window: the error, that of the window's own quantile, and whether it covers."""
    errors, n, curve, windows, seed = job
    g, rows = CURVES[curve](np.arange(1, n + 1) / n), []
    for start in np.random.default_rng([seed, n]).integers(errors.size - n, size=windows):
        own = errors[start : start + n]
        result = estimate_regression(g + own, quantile=SHARE)
        covers = result.confidence_interval.low <= g.mean() <= result.confidence_interval.high
        rows.append((result.estimate - g.mean(), np.quantile(own, SHARE), covers))
    return np.array(rows)


def is_steady(errors: Floats) -> bool:
    """Whether its own quantile stays put, so that the curve that is added is all of the truth."""
    parts = np.array_split(errors, errors.size // _STEADY_ROWS)
    return bool(np.sqrt(np.mean([np.quantile(part, SHARE) ** 2 for part in parts])) < _STEADY)


def known_curve_rows(stretches: list[Floats], windows: int, seed: int) -> Iterator[list[object]]:
    steady = np.array([is_steady(own) for own in stretches])
    groups = {f"{half}, steady": np.zeros(steady.size, bool) for half in HALVES}
    for chosen, members in zip(HALVES.values(), groups.values(), strict=True):
        members[chosen] = steady[chosen]
    groups["Wandering"] = ~steady
    for n in (200, 1_000):
        jobs = [(own, n, curve, windows, seed) for own, curve in product(stretches, CURVES)]
        scores = np.reshape(run_all(on_known_curve, jobs), (len(stretches), -1, 3))
        for group, members in groups.items():
            errors, limits = (scores[members, :, :2] ** 2).mean(axis=1).T
            ratios = np.sqrt([errors.sum() / limits.sum(), np.median(errors / limits)])
            covers = f"{100 * scores[members, :, 2].mean():.0f}"
            yield [f"{n:,}", group, members.sum(), *(f"{ratio:.2f}" for ratio in ratios), covers]


def without_an_end(series: Series) -> Floats:
    """For each target and end: the move in standard errors, whether it leaves the interval, and
    whether the whole sample's quantile curve passes under every row."""
    (x, y), outcomes = series, []
    for options in _TARGETS.values():
        whole = estimate_regression(x=x, y=y, fitted=True, **options)
        low, high = whole.confidence_interval.low, whole.confidence_interval.high
        dives = bool(options) and np.nanmin(np.array(whole.fitted, float)) < y.min()
        ends = (slice(1, None), slice(-1))
        others = [estimate_regression(x=x[rows], y=y[rows], **options).estimate for rows in ends]
        moves = np.abs(np.array(others) - whole.estimate) / whole.standard_error
        outcomes.append(
            [(m, not low <= e <= high, dives) for m, e in zip(moves, others, strict=True)]
        )
    return np.array(outcomes)


def stability_rows(series: list[Series]) -> Iterator[list[object]]:
    outcomes = np.array(run_all(without_an_end, series))
    for (half, chosen), (k, target) in product(HALVES.items(), enumerate(_TARGETS)):
        moves, leaves, dives = outcomes[chosen, k].reshape(-1, 3).T
        counts = moves.size, (moves > 1).sum(), int(leaves.sum()), int(dives[::2].sum())
        yield [half, target, *counts, f"{moves.max():.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--windows", type=int, default=80, help="of each stretch, for each curve")
    parser.add_argument("--seed", type=int, default=2026, help="tune on any other seed")
    arguments = parser.parse_args()
    if (folder := arguments.folder) is None or not (folder / "timings").is_dir():
        print("Skipped: name the folder of real data.")
        return
    rows = known_curve_rows(real_errors(folder), arguments.windows, arguments.seed)
    header = ["Rows", "Stretches", "How many", "RMSE / the limit", "In the median stretch"]
    print_table([*header, "Coverage %"], rows)
    series = [*timing_files(folder).values(), *((t.x, t.y) for t in atlas_traces(folder))]
    header = ["Series", "Target", "Answers", "Moved by a standard error", "Left the interval"]
    print_table([*header, "Curves under all rows", "Largest move"], stability_rows(series))


if __name__ == "__main__":
    main()
