"""What each subcommand does. Those with a route call the route's own operation."""

import argparse
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import as_completed
from dataclasses import asdict
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import polars as pl
from tqdm import tqdm

from estimators import study
from floorline.answer import Answer
from floorline.limits import Limits
from floorline.operations import order_book, planning
from floorline.operations.boundary import Estimator
from floorline.operations.call import Call
from floorline.output import formats
from floorline.output.render import render
from floorline.output.summary import aligned, summarise
from floorline.problems import invalid, shorten
from floorline.reading.paths import load, pair_up
from floorline.schemas.responses import GroupsResponse
from service.batch.driver import find_inputs, run_batch, workers
from service.batch.store import Store
from service.batch.tasks import Job
from service.cli.exit_codes import ExitCode
from service.settings import Settings

_SLOPES_FROM = 1_000


def run(arguments: argparse.Namespace) -> int:
    if arguments.command == "batch":
        return _batch(arguments)
    if arguments.command == "study":
        return _study(arguments)
    operations: dict[str, Callable[[Call], Answer]] = {
        "order-book": order_book.estimate,
        "simulate": planning.simulate,
        "plan": planning.plan,
    }
    operation = operations.get(arguments.command) or Estimator(arguments.model, arguments.command)
    return _call(operation, arguments)


def _call(operation: Callable[[Call], Answer], arguments: argparse.Namespace) -> int:
    inputs = pair_up(getattr(arguments, "files", []), quotes=arguments.command == "order-book")
    paths = [path for files in inputs for path in files.values()]
    targets = {
        path: _format_of(flag, path, allowed, paths)
        for flag, path, allowed in (
            ("output", arguments.output, (formats.JSON, *formats.TABLES)),
            ("plot", arguments.plot, formats.PICTURES),
        )
        if path is not None
    }
    limits = Limits()
    uploads = [load(files, limits) for files in inputs]
    progress = partial(tqdm, delay=1, leave=False)
    answer = operation(Call(uploads, arguments.texts, limits, arguments.plot is not None, progress))
    for path, form in targets.items():
        path.write_bytes(render(answer, form))

    if arguments.json or (arguments.command == "simulate" and not arguments.output):
        sys.stdout.buffer.write(render(answer, formats.JSON) + b"\n")
    elif arguments.command == "simulate":
        print(f"true value {answer.document.true_value}")
    else:
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.buffer.write(summarise(answer.document).encode(encoding, "replace"))
    sys.stdout.flush()
    failed = isinstance(answer.document, GroupsResponse) and any(
        g.error for g in answer.document.groups
    )
    return ExitCode.PARTIAL if failed else ExitCode.OK


def _format_of(
    flag: str, path: Path, allowed: Sequence[formats.Format], inputs: Sequence[Path]
) -> formats.Format:
    by_suffix = formats.by_suffix(allowed)
    if (form := by_suffix.get(path.suffix.lower())) is None:
        raise invalid(flag, f"must end in one of {', '.join(by_suffix)}")
    if any(path.resolve() == own.resolve() for own in inputs):
        raise invalid(flag, "would overwrite an input; choose another name")
    return form


def _batch(arguments: argparse.Namespace) -> int:
    model: Any = arguments.model or ("order-book" if "window" in arguments.texts else "regression")
    store = Store(arguments.output.absolute())
    job = Job(
        None if model == "order-book" else model,
        arguments.texts,
        arguments.partitions,
        store,
        Limits(),
    )
    inputs = find_inputs(arguments.files, store.root, quotes=job.model is None)
    with workers(arguments.scheduler, arguments.processes or Settings().threads) as pool:
        report = run_batch(job, inputs, pool)
    for error in report.errors:
        print(f"floorline: {shorten(error['input'][-60:])}: {error['detail']}", file=sys.stderr)
    print(f"{report.rows:,} rows in {arguments.output / 'results.parquet'}")
    print(
        f"{report.inputs:,} inputs, {report.parts:,} parts ({report.reused_parts:,} already done)"
    )
    print(
        f"{len(report.errors):,} inputs or parts and {report.failed_groups:,} groups failed, and "
        f"there are {len(report.warnings):,} warnings; see {arguments.output / 'report.json'}"
    )
    if not report.rows:
        print("floorline: there are no results; check the errors, and any filter", file=sys.stderr)
        return ExitCode.BAD_DATA if report.errors else ExitCode.TOO_LITTLE_DATA
    return ExitCode.PARTIAL if report.errors or report.failed_groups else ExitCode.OK


def _study(arguments: argparse.Namespace) -> int:
    from floorline.output.study_plot import draw_study

    arguments.output.mkdir(parents=True, exist_ok=True)
    with workers(None, Settings().threads) as pool:
        cells = study.study_cells(arguments.sizes)
        futures = [
            pool.submit(study.run_cell, *cell, arguments.replicates, arguments.seed)
            for cell in cells
        ]
        rows = [
            row
            for done in tqdm(as_completed(futures), total=len(cells), unit="cell")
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
