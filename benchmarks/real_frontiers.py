"""Frontiers of real firms: python -m benchmarks.real_frontiers FOLDER

The folder holds frontier/coelli60.csv, rice.csv and hospitals.csv. docs/frontiers.md says where
they come from.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import print_table
from estimators import estimate_regression
from tests.estimators import literal

FILES = {
    "coelli60": (["capital", "labour"], "output"),
    "rice": (["area", "labor", "npk", "other"], "prod"),
    "hospitals": (["labor", "capital"], "inpatients"),
}
_PUBLISHED = {"monotone": "fdh_out", "convex": "dea_vrs_out"}


def compared(folder: Path, name: str) -> Iterator[list[str]]:
    table = pl.read_csv(folder / f"frontier/{name}.csv", infer_schema_length=None)
    inputs, output = FILES[name]
    x, y = table[inputs].to_numpy().astype(float), table[output].to_numpy().astype(float)
    rescaled = np.column_stack((1e6 * x[:, 0], x[:, 1:]))
    for method, column in _PUBLISHED.items():
        # The hospitals' published scores are for two outputs.
        is_published = name == "coelli60"
        scores = table[column].to_numpy() if is_published else literal.frontier(method, x, y) / y
        results = [
            estimate_regression(x=own, y=y, side="upper", method=method, fitted=True)
            for own in (x, rescaled)
        ]
        differences = [f"{np.abs(result.fitted / y - scores).max():.0e}" for result in results]
        result, interval = results[0], results[0].confidence_interval
        yield [
            name,
            f"`{method}`",
            "published" if is_published else "literal",
            *differences,
            f"{result.edge_points} of {result.n}",
            f"{result.estimate:.4g} ({interval.low:.4g} to {interval.high:.4g})",
            ", ".join(f"`{warning.code}`" for warning in result.warnings),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    folder = parser.parse_args().folder
    if folder is None or not (folder / "frontier").is_dir():
        print("Skipped: name the folder of real data.")
        return
    header = ["File", "Method", "Scores", "Largest difference", "With an input times 1e6"]
    print_table(
        [*header, "On the edge", "Mean frontier", "Warnings"],
        (row for name in FILES for row in compared(folder, name)),
    )


if __name__ == "__main__":
    main()
