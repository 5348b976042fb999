"""The study subcommand: the paper's simulations, as a table and a figure."""

import argparse
from concurrent.futures import as_completed
from dataclasses import asdict
from itertools import groupby

import polars as pl

from estimators import study
from floorline.output import formats
from floorline.output.pictures.study import draw_study
from floorline.output.text import aligned
from service.batch.driver import workers
from service.cli.exit_codes import ExitCode
from service.settings import Settings
from service.terminal import progress_bar

_SLOPES_FROM = 1_000


def run(arguments: argparse.Namespace) -> int:
    arguments.output.mkdir(parents=True, exist_ok=True)
    with workers(None, Settings().threads) as pool:
        cells = study.study_cells(arguments.sizes)
        futures = [
            pool.submit(study.run_cell, *cell, arguments.replicates, arguments.seed)
            for cell in cells
        ]
        rows = [
            row
            for done in progress_bar(as_completed(futures), total=len(cells), unit="cell")
            for row in done.result()
        ]
    rows.sort(key=lambda row: (row.curve, row.model, row.method, row.n))
    pl.DataFrame([asdict(row) for row in rows]).write_csv(arguments.output / "study.csv")
    (arguments.output / "study.png").write_bytes(draw_study(rows, formats.PNG))

    lines = []
    for key, group in groupby(rows, lambda row: (row.curve, row.model, row.method)):
        own = list(group)
        large = [row for row in own if row.n >= _SLOPES_FROM]
        slope = (
            study.log_slope([r.n for r in large], [r.rmse for r in large])
            if len(large) > 1
            else None
        )
        last = own[-1]
        figures = (f"{last.rmse:.3g}", f"{last.bias:+.2g}", f"{last.coverage:.1%}")
        lines.append((*key, f"{last.n:,}", *figures, "-" if slope is None else f"{slope:.3f}"))
    header = (
        "curve",
        "model",
        "method",
        "n",
        "RMSE",
        "bias",
        "coverage",
        f"slope from n = {_SLOPES_FROM:,}",
    )
    print("\n".join(aligned(header, lines)))
    print(f"Every size is in {arguments.output / 'study.csv'} and {arguments.output / 'study.png'}")
    return ExitCode.OK
