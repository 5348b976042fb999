"""RMSE beside the R package npbr 1.8, on the same samples: python -m benchmarks.peer"""

import numpy as np

from benchmarks.harness import print_table
from estimators import estimate_regression
from estimators.simulation import CURVES

# Curve, n, seed, replicates, and the RMSE of the mean of npbr's best BIC-tuned spline or
# polynomial fit. That last figure was measured in R and is not recomputed here.
SAMPLE_SETS = (
    ("sine", 200, 1200, 200, 0.0238),
    ("sqrt", 200, 2200, 200, 0.0205),
    ("sine", 1_000, 11000, 100, 0.0060),
    ("sqrt", 1_000, 21000, 100, 0.0053),
)


def rmse(curve: str, n: int, seed: int, replicates: int, homogeneous: bool) -> float:
    g = CURVES[curve][0](np.arange(1, n + 1) / n)
    samples = g + np.random.default_rng(seed).exponential(1.0, (replicates, n))
    estimates = np.array(
        [estimate_regression(y, homogeneous=homogeneous).estimate for y in samples]
    )
    return float(np.sqrt(np.mean((estimates - g.mean()) ** 2)))


def main() -> None:
    rows = []
    for curve, n, seed, replicates, npbr in SAMPLE_SETS:
        ours = [rmse(curve, n, seed, replicates, homogeneous) for homogeneous in (False, True)]
        rows.append([curve, f"{n:,}", npbr, *(f"{r:.4f} ({r / npbr:.2f}x)" for r in ours)])
    print_table(["Curve", "n", "npbr", "`auto`", "`auto`, `homogeneous`"], rows)


if __name__ == "__main__":
    main()
