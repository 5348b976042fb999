"""Coverage and error when the caller gives nothing but data: python -m benchmarks.scoreboard"""

import argparse
from functools import partial
from typing import Any

from benchmarks.harness import print_table, run_all
from benchmarks.scenarios import HARD_CURVES, OTHER_LAWS, UNSEEN_CURVES, WINDOW, Scenario, score

SIZES = (200, 1_000, 10_000)
WIDEST = 3.0

# One factor at a time, around the sine curve with exponential errors at even x.
CELLS: dict[str, dict[str, Any]] = {
    **{c: {"curve": c} for c in ("sine", "sqrt", "flat", "kink", "wave", "brownian", "jump")},
    **{law: {"errors": law} for law in ("uniform", "half_normal", "lomax_3", "lomax_1")},
    "rate varies 3x": {"variation": 3.0},
    "irregular x": {"design": "irregular"},
    "window": {"options": {"weight": WINDOW}},
    "points": {"model": "points"},
    "points, intensity varies 3x": {"model": "points", "variation": 3.0},
    "rounded": {"step": 0.1},
    "rounded, flat": {"step": 0.1, "curve": "flat"},
    "rounded, brownian": {"step": 0.1, "curve": "brownian"},
    "rounded, uniform": {"step": 0.05, "errors": "uniform"},
    "rounded, points": {"step": 0.1, "model": "points"},
}
FURTHER_CELLS: dict[str, dict[str, Any]] = {
    **{curve: {"curve": curve} for curve in UNSEEN_CURVES | HARD_CURVES},
    **{law: {"errors": law} for law in OTHER_LAWS},
    "jump, window": {"curve": "jump", "options": {"weight": WINDOW}},
    "brownian, lomax_1": {"curve": "brownian", "errors": "lomax_1"},
    "brownian, points": {"curve": "brownian", "model": "points"},
    "rate varies 3x, window": {"variation": 3.0, "options": {"weight": WINDOW}},
    **{method: {"options": {"method": method}} for method in ("lepski", "holder", "block")},
    "monotone, lomax_1": {"errors": "lomax_1", "options": {"method": "monotone"}},
}


def least_coverage(scenario: Scenario) -> float:
    return 0.85 if scenario.n < 1_000 or scenario.curve == "jump" else 0.92


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=1_000)
    parser.add_argument("--seed", type=int, default=2026, help="tune on any other seed")
    parser.add_argument("--only", default="", help="run the cells whose name holds this")
    arguments = parser.parse_args()
    header = ["Cell", "n", "Bias", "RMSE", "Coverage %", "Below / above %", "Half-width / RMSE"]
    for cells in (CELLS, FURTHER_CELLS):
        names = [(name, n) for name in cells if arguments.only in name for n in SIZES]
        scenarios = [Scenario(n, **cells[name]) for name, n in names]
        run = partial(score, replicates=arguments.replicates, seed=arguments.seed)
        rows = []
        for (name, n), scenario, s in zip(names, scenarios, run_all(run, scenarios), strict=True):
            width = s.half_width / s.rmse
            rows.append(
                [
                    name,
                    f"{n:,}",
                    f"{s.errors.mean():+.5f}",
                    f"{s.rmse:.5f}",
                    _bold_if(s.coverage < least_coverage(scenario), f"{100 * s.coverage:.1f}"),
                    " / ".join(f"{100 * tail:.1f}" for tail in s.tails),
                    _bold_if(width > WIDEST, f"{width:.2f}"),
                    _bold_if(s.warned > 0.05, f"{100 * s.warned:.1f}"),
                ]
            )
        print_table([*header, "Warned %"], rows)


def _bold_if(missed: bool, text: str) -> str:
    return f"**{text}**" if missed else text


if __name__ == "__main__":
    main()
