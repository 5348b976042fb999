"""The batch subcommand."""

import argparse
import sys
from typing import Any

from floorline.limits import Limits
from floorline.problems import shorten
from service.batch.driver import find_inputs, run_batch, workers
from service.batch.store import Store
from service.batch.tasks import Job
from service.batch.versions import OTHER_VERSION
from service.cli.exit_codes import ExitCode
from service.settings import Settings


def run(arguments: argparse.Namespace) -> int:
    model: Any = arguments.model or ("order-book" if "window" in arguments.texts else "regression")
    store = Store(arguments.output.absolute())
    job = Job(
        {"order-book": None, "floor": "regression"}.get(model, model),
        arguments.texts,
        arguments.partitions,
        store,
        Limits(),
        "floor" if model == "floor" else "estimate",
    )
    inputs = find_inputs(arguments.files, store.root, quotes=job.model is None)
    with workers(arguments.scheduler, arguments.processes or Settings().threads) as pool:
        report = run_batch(job, inputs, pool)
    for error in report.errors:
        print(f"floorline: {shorten(error['input'][-60:])}: {error['detail']}", file=sys.stderr)
    for warning in report.warnings:
        if warning["code"] == OTHER_VERSION:
            print(f"floorline: warning: {warning['message']}", file=sys.stderr)
    print(f"{report.rows:,} rows in {arguments.output / 'results.parquet'}")
    print(
        f"{report.inputs:,} inputs, {report.parts:,} parts ({report.reused_parts:,} already done)"
    )
    notes = sum(warning["severity"] == "note" for warning in report.warnings)
    print(
        f"{len(report.errors):,} inputs or parts and {report.failed_groups:,} groups failed, and "
        f"there are {len(report.warnings) - notes:,} warnings and {notes:,} notes; see "
        f"{arguments.output / 'report.json'}"
    )
    if not report.rows:
        print("floorline: there are no results; check the errors, and any filter", file=sys.stderr)
        return ExitCode.BAD_DATA if report.errors else ExitCode.TOO_LITTLE_DATA
    return ExitCode.PARTIAL if report.errors or report.failed_groups else ExitCode.OK
