"""Bias, variance and coverage with true parameters: python -m benchmarks.calibration"""

import argparse
from functools import partial
from typing import Any

from benchmarks.harness import add_write_flag, print_table, run_all
from benchmarks.scenarios import Scenario, score

# The sine curve's slope reaches 4 + pi, its curvature 2 pi^2, and it rises by 4.
TRUE_SHAPES: dict[str, tuple[str, dict[str, Any]]] = {
    "block": ("sine", {"method": "block", "radius": 7.15}),
    "holder": ("sine", {"radius": 7.15}),
    "holder, beta 0.5": ("sqrt", {"radius": 1, "beta": 0.5}),
    "monotone": ("sine", {"method": "monotone"}),
    "monotone, radius": ("sine", {"method": "monotone", "radius": 7.15}),
    "convex": ("kink", {"method": "convex"}),
    "convex, direction": ("flat", {"method": "convex", "direction": "increasing"}),
    "smooth": ("sine", {"curvature": 19.74}),
}


def with_true_parameters(shape: str, model: str, n: int) -> Scenario:
    curve, options = TRUE_SHAPES[shape]
    rate = {"rate": 1} if model == "regression" else {"intensity": n}
    return Scenario(n, curve, model=model, options=options | rate)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=4_000)
    parser.add_argument("--seed", type=int, default=2026)
    add_write_flag(parser)
    settings = vars(parser.parse_args())
    write_as = "calibration" if settings.pop("write") else None
    cells = [(s, m, n) for s in TRUE_SHAPES for m in ("regression", "points") for n in (200, 1_000)]
    scenarios = [with_true_parameters(*cell) for cell in cells]
    scores = run_all(partial(score, **settings), scenarios)
    print_table(
        [
            "Method",
            "Model",
            "n",
            "Bias / its standard error",
            "Variance: estimated / true",
            "Coverage %",
        ],
        (
            [
                *cell,
                f"{s.errors.mean() / s.errors.std() * s.errors.size**0.5:+.1f}",
                f"{s.variances.mean() / s.errors.var():.3f}",
                f"{100 * s.coverage:.1f}",
            ]
            for cell, s in zip(cells, scores, strict=True)
        ),
        write_as,
    )


if __name__ == "__main__":
    main()
