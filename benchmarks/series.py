"""How the Lipschitz series estimate's squared L2 error falls: python -m benchmarks.series"""

import argparse
from itertools import product

import numpy as np

from benchmarks.harness import add_write_flag, print_table, run_all
from estimators import series_points, series_regression, simulate
from estimators.simulation import CURVES
from estimators.study import MODELS, log_slope
from estimators.targets.bases import BASES

SIZES = (1_000, 10_000, 100_000)
REPLICATES = 12


def squared_error(cell: tuple[str, str, int]) -> float:
    basis, model, n = cell
    options, errors = {"basis": basis, "radius": 7.15, "domain": (0, 1), "grid_points": 4_001}, []
    for seed in range(REPLICATES):
        s = simulate(model=model, n=n, seed=seed)
        if model == "points":
            curve = series_points(x=s.x, y=s.y, intensity=n, cap=s.cap, **options).curve
        else:
            curve = series_regression(x=s.x, y=s.y, rate=1, **options).curve
        errors.append(np.mean((curve.y - CURVES["sine"][0](np.array(curve.x))) ** 2))
    return float(np.mean(errors))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_write_flag(parser)
    write_as = "series" if parser.parse_args().write else None
    errors = np.reshape(
        run_all(squared_error, list(product(BASES, MODELS, SIZES))), (-1, len(SIZES))
    )
    print_table(
        ["Basis", "Model", *(f"n = {n:,}" for n in SIZES), "Slope"],
        (
            [*cell, *(f"{error:.1e}" for error in row), f"{log_slope(SIZES, row):.2f}"]
            for cell, row in zip(product(BASES, MODELS), errors, strict=True)
        ),
        write_as,
    )


if __name__ == "__main__":
    main()
