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
from estimators import estimate_efficiency
from tests.estimators import literal

FILES = {
    "hospitals": (["labor", "capital"], ["inpatients", "outpatients"]),
    "coelli60": (["capital", "labour"], ["output"]),
    "rice": (["area", "labor", "npk", "other"], ["prod"]),
}
# By the columns of the published scores.
MODELS = {
    "dea_vrs_in": ("DEA, input", {}),
    "dea_crs_in": ("DEA, input, constant", {"returns": "constant"}),
    "dea_vrs_out": ("DEA, output", {"orientation": "output"}),
    "fdh_out": ("FDH, output", {"orientation": "output", "method": "monotone"}),
}


def compared(folder: Path, name: str) -> Iterator[list[str]]:
    table = pl.read_csv(folder / f"frontier/{name}.csv", infer_schema_length=None)
    x, y = (table[columns].to_numpy().astype(float) for columns in FILES[name])
    for column in [own for own in MODELS if own in table] or ["dea_vrs_in"]:
        model, options = MODELS[column]
        result = estimate_efficiency(x, y, **options)
        scores, published = np.array([firm.efficiency for firm in result.firms]), "none"
        if column in table:
            theirs = table[column].to_numpy()
            # One package gives the outputs' factor, which is one over the score.
            differences = np.abs((1 / scores if np.nanmax(theirs) > 1.1 else scores) - theirs)
            published = f"{np.nanmax(differences):.0e}, for {table[column].count()} firms"
        interval = result.confidence_interval
        yield [
            *(name, model, published),
            f"{np.abs(scores - literal.efficiencies(x, y, **options)).max():.0e}",
            f"{result.edge_points} of {result.n}",
            f"{result.plug_in:.3f}",
            f"{result.estimate:.3f} ({interval.low:.3f} to {interval.high:.3f})",
            ", ".join(f"`{warning.code}`" for warning in result.warnings),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    folder = parser.parse_args().folder
    if folder is None or not (folder / "frontier").is_dir():
        print("Skipped: name the folder of real data.")
        return
    header = ["File", "Model", "From the published scores", "From the literal ones"]
    print_table(
        [*header, "Efficient", "`plug_in`", "Mean efficiency", "Warnings"],
        (row for name in FILES for row in compared(folder, name)),
    )


if __name__ == "__main__":
    main()
