"""The floor on real data: python -m benchmarks.floor_real FOLDER

The folder is that of real_timings. Every other series, in the order of their names, was held out
from tuning. docs/floor.md says what the tables mean.
"""

import argparse
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy import optimize

from benchmarks.harness import best_times, print_table, run_all
from benchmarks.real_floors import HALVES, Trace, atlas_traces, matches, steps_of_floor
from benchmarks.real_timings import SHARE, is_steady, real_errors
from estimators import estimate_floor, estimate_regression, simulate
from estimators.common.arrays import Floats

_STEP, _STEP_AT = 5.0, 0.6
_ROWS, _JUMP, _RECENT = 300, 10.0, 20
# The jump, and the rows that follow it.
_JUMPS = (*product([_JUMP], (4, 6, 8, 12, 20, 40)), *product([-_JUMP], (2, 3, 4, 8, 20)))
_DRIFTS = ("`drift`", "Quantile regression", "Least squares", "Moon's linear program")


def _windows(errors: Floats, n: int, windows: int, seed: int) -> Iterator[Floats]:
    for start in np.random.default_rng([seed, n]).integers(errors.size - n, size=windows):
        yield errors[start : start + n]


def recent_changes(errors: Floats, windows: int, seed: int) -> Floats:
    """The shares of windows with a change: with no jump, and for each, where `latest` follows."""
    x, rows = np.arange(_ROWS), []
    for own in _windows(errors, _ROWS, windows, seed):
        rows.append([any(c.at >= _ROWS - _RECENT for c in estimate_floor(own, x).changes)])
        for jump, after in _JUMPS:
            latest = estimate_floor(own + jump * (x >= _ROWS - after), x).latest
            follows = abs(latest.estimate - jump) < _JUMP / 2
            rows[-1].append(follows and abs(latest.since - (_ROWS - after)) <= 2)
    return np.mean(rows, axis=0)


def _rival_slopes(u: Floats, y: Floats) -> list[float]:
    """Each is told the step."""
    terms = np.column_stack((u, u <= _STEP_AT, u > _STEP_AT))
    # The dual of quantile regression, whose multipliers are the coefficients.
    dual = optimize.linprog(-y, A_eq=terms.T, b_eq=(1 - SHARE) * terms.sum(axis=0), bounds=(0, 1))
    under_all = optimize.linprog(-terms.sum(axis=0), terms, y, bounds=(None, None))
    return [-dual.eqlin.marginals[0], np.linalg.lstsq(terms, y, rcond=None)[0][0], under_all.x[0]]


def drift_errors(errors: Floats, n: int, windows: int, seed: int) -> Floats:
    """The mean squared error of each slope, and how often ours covers. The step goes either way."""
    u, rows = np.arange(1, n + 1) / n, []
    for k, own in enumerate(_windows(errors, n, windows, seed)):
        y = u + (-1) ** k * _STEP * (u > _STEP_AT) + own
        drift = estimate_floor(y).drift
        squares = [(slope - 1) ** 2 for slope in (drift.estimate, *_rival_slopes(u, y))]
        rows.append(
            [*squares, drift.confidence_interval.low <= 1 <= drift.confidence_interval.high]
        )
    return np.mean(rows, axis=0)


def on_trace(trace: Trace) -> list[int]:
    x, y = trace.as_published
    floor, steps = estimate_floor(x=x, y=y), steps_of_floor(trace)
    changes = trace.x.searchsorted([change.at for change in floor.changes])
    spans = [(own.start, own.end) for own in floor.excursions or ()]
    ends = (trace.x.searchsorted(np.reshape(spans, (-1, 2))) + np.arange(2)).ravel()
    is_warned = floor.severity == "warning"
    found = matches(np.append(changes, ends), steps)
    return [found, steps.size, matches(changes, trace.labelled), changes.size, is_warned]


def _atlas_rows(traces: list[Trace]) -> Iterator[list[object]]:
    counts = np.array(run_all(on_trace, traces))
    for half, chosen in HALVES.items():
        found, steps, labelled, changes, warned = counts[chosen].sum(axis=0)
        shares = f"{100 * found / steps:.1f}", f"{100 * labelled / changes:.1f}"
        yield [half, steps, shares[0], changes, shares[1], f"{warned} of {len(counts[chosen])}"]


def _speed_rows(traces: list[Trace]) -> Iterator[list[str]]:
    def ratio(x: Floats, y: Floats, repeats: int) -> float:
        calls = partial(estimate_floor, y, x), partial(estimate_regression, y, x, quantile=SHARE)
        ours, theirs = best_times(calls, repeats)
        return ours / theirs

    for curve, n in product(("flat", "sine", "steps"), (100, 10_000, 1_000_000)):
        sample = simulate(curve=curve, n=n)
        yield [f"{curve}, {n:,} rows", f"{ratio(sample.x, sample.y, max(3, 30_000 // n)):.2f}"]
    ratios = [ratio(trace.x, trace.y, 5) for trace in traces]
    yield ["Atlas traces", f"{np.median(ratios):.2f} in the median, at most {max(ratios):.2f}"]


def _by_half(figures: Floats, is_used: list[bool]) -> Iterator[tuple[str, Floats]]:
    places = np.flatnonzero(is_used)
    for half, chosen in HALVES.items():
        yield half, figures[np.isin(places, np.arange(len(is_used))[chosen])].mean(axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--windows", type=int, default=100, help="of each stretch")
    parser.add_argument("--seed", type=int, default=2026, help="tune on any other seed")
    parser.add_argument("--only", choices=("recent", "drift", "atlas", "speed"))
    arguments = parser.parse_args()
    if (folder := arguments.folder) is None or not (folder / "timings").is_dir():
        print("Skipped: name the folder of real data.")
        return
    stretches, draws = real_errors(folder), {"windows": arguments.windows, "seed": arguments.seed}
    is_used = [is_steady(own) for own in stretches]
    steady = [own for own, used in zip(stretches, is_used, strict=True) if used]
    if arguments.only in (None, "recent"):
        shares = np.array(run_all(partial(recent_changes, **draws), steady))
        rows = [[half, *(f"{100 * s:.1f}" for s in own)] for half, own in _by_half(shares, is_used)]
        print_table(["Stretches", "No jump", *(f"{j:+g}, {m} rows" for j, m in _JUMPS)], rows)
    if arguments.only in (None, "drift"):
        rows = []
        for n in (200, 1_000):
            figures = np.array(run_all(partial(drift_errors, n=n, **draws), steady))
            for half, (*squares, covers) in _by_half(figures, is_used):
                rmses = (f"{square**0.5:.2f}" for square in squares)
                rows.append([f"{n:,}", half, *rmses, f"{100 * covers:.0f}"])
        print_table(["Rows", "Stretches", *_DRIFTS, "Ours covers %"], rows)
    if arguments.only in (None, "atlas"):
        header = ["Traces", "Steps", "Found %", "Changes", "With a label %", "With a warning"]
        print_table(header, _atlas_rows(atlas_traces(folder)))
    if arguments.only in (None, "speed"):
        print_table(
            ["Sample", "Time of `floor` over `quantile`"], _speed_rows(atlas_traces(folder))
        )


if __name__ == "__main__":
    main()
