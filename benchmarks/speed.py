"""The library beside baselines in the same run: python -m benchmarks.speed [FOLDER OF DATA]"""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import best_times, peak_bytes, print_table
from benchmarks.real_floors import atlas_traces, breaks_by_ruptures
from benchmarks.timed_calls import sine_sample
from estimators import estimate_points, estimate_regression
from estimators.common.arrays import Floats

CASES: dict[str, dict[str, Any]] = {
    "`block`": {"method": "block", "radius": 7.15, "rate": 1},
    "`holder`, beta 1": {"radius": 7.15, "rate": 1},
    "`monotone`": {"method": "monotone", "rate": 1},
    "`convex`": {"method": "convex", "rate": 1},
    "`smooth`": {"curvature": 19.74, "rate": 1},
    "`holder`, beta 0.5": {"radius": 4.1, "beta": 0.5, "rate": 1},
    "`auto`": {},
    "`quantile` 0.1": {"quantile": 0.1},
}
_ROWS_IN_SEGMENT = 1_000


def read_once(x: Floats, y: Floats) -> float:
    return float(x.sum() + y.sum())


def beside_reading() -> None:
    x, y = sine_sample(10**6, 0)
    calls = [partial(estimate_regression, x=x, y=y, **options) for options in CASES.values()]
    reading, *times = best_times([partial(read_once, x, y), *calls], 8)
    print_table(
        ["A million rows", "Time", "Over reading x and y once"],
        (
            [name, f"{1e3 * seconds:.3g} ms", f"{seconds / reading:.0f}"]
            for name, seconds in zip(CASES, times, strict=True)
        ),
    )


def quantile_beside_auto() -> None:
    def run(samples: list[tuple[Floats, Floats]], **options: float) -> None:
        for x, y in samples:
            estimate_regression(x=x, y=y, **options)

    sizes, ratios = {100: 60, 1_000: 20, 10_000: 8, 100_000: 4, 10**6: 2}, []
    for n, count in sizes.items():
        samples = [sine_sample(n, seed) for seed in range(count)]
        auto, quantile = best_times([partial(run, samples), partial(run, samples, quantile=0.1)], 4)
        ratios.append(f"{quantile / auto:.1f}")
    print_table(["Rows", *(f"{n:,}" for n in sizes)], [["`quantile` over `auto`", *ratios]])


def with_breaks() -> None:
    rng, times, peaks, rows = np.random.default_rng(0), {}, {}, []
    for n, repeats in (10**5, 6), (10**6, 3), (10**7, 1):
        segments = n // _ROWS_IN_SEGMENT
        levels = 5 * (np.arange(segments) % 2) + rng.random(segments)
        y = np.repeat(levels, _ROWS_IN_SEGMENT) + rng.exponential(size=n)
        call = partial(estimate_regression, x=np.arange(float(n)), y=y)
        times[n], peaks[n] = best_times([call], repeats)[0], peak_bytes(call)
        tenfold = [f"{cost[n] / cost[n // 10]:.1f}" if rows else "-" for cost in (times, peaks)]
        found = f"{len(call().segments or ()):,} of {segments:,}"
        rows.append([f"{n:,}", found, f"{times[n]:.3g} s", f"{peaks[n] / n:.0f}", *tenfold])
    header = ["Rows", "Segments found", "Time", "Peak bytes a row", "Time over a tenth's"]
    print_table([*header, "Memory over a tenth's"], rows)


def two_covariates() -> None:
    rng, n, rows = np.random.default_rng(0), 10**6, []
    x, noise = rng.random((n, 2)), rng.random(n)
    calls = {
        "regression": partial(estimate_regression, x=x, y=x[:, 0] / 2 - np.log(noise), rate=1),
        "points": partial(estimate_points, x=x, y=noise, intensity=n),
    }
    for model, call in calls.items():
        reading, ours = best_times([partial(read_once, x, noise), partial(call, radius=1)], 2)
        rows.append(
            [model, f"{ours / reading:.0f}", f"{peak_bytes(partial(call, radius=1)) / n:.0f}"]
        )
    print_table(["A million rows, two covariates", "Over reading once", "Peak bytes a row"], rows)


def beside_ruptures(folder: Path | None) -> None:
    traces = atlas_traces(folder) if folder else []
    if not traces:
        print("Skipped the real traces: name the folder of real data.")
        return
    ratios = []
    for trace in traces:
        ours = partial(estimate_regression, x=trace.x, y=trace.y)
        theirs, own = best_times([partial(breaks_by_ruptures, trace.y), ours], 2)
        ratios.append(own / theirs)
    figures = [f"{ratio:.2f}" for ratio in np.quantile(ratios, [0, 0.5, 1])]
    header = [f"{len(traces)} Atlas traces", "Least", "Median", "Most"]
    print_table(header, [["`auto` over ruptures", *figures]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    beside_ruptures(parser.parse_args().folder)
    beside_reading()
    quantile_beside_auto()
    with_breaks()
    two_covariates()


if __name__ == "__main__":
    main()
