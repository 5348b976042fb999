"""Handing out a batch's tasks, and gathering its results."""

import json
import multiprocessing
import statistics
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from estimators.common.epochs import change_of_unit, unit_by_size
from estimators.results import WorstSeverity, worst
from floorline.operations.books import join_options
from floorline.operations.groups import label_order
from floorline.operations.instruments import OVERLAP, Coverage, in_several_markets, overlapping
from floorline.output import formats
from floorline.output.spelling import for_command
from floorline.output.tables import without_unused_indices
from floorline.problems import invalid
from floorline.reading.paths import pair_up
from service import __version__
from service.batch import tasks
from service.batch.cluster import cluster
from service.batch.store import digest, write_atomically
from service.batch.tasks import Job, Note
from service.batch.versions import version_warnings
from service.terminal import announce_compiling, progress_bar


@dataclass(frozen=True)
class Report:
    severity: WorstSeverity
    rows: int
    inputs: int
    parts: int
    reused_parts: int
    failed_groups: int
    errors: list[dict[str, str]]
    warnings: list[dict[str, Any]]
    columns: dict[str, dict[str, str]]
    cleaning: dict[str, int]


@contextmanager
def workers(scheduler: str | None, processes: int) -> Iterator[Executor]:
    if scheduler is not None:
        with cluster(scheduler) as executor:
            yield executor
        return
    context = multiprocessing.get_context("spawn")  # polars' threads do not survive a fork
    start: dict[str, Any] = {}
    if sys.stderr.isatty():
        start = {"initializer": announce_compiling, "initargs": (context.Lock(),)}
    pool = ProcessPoolExecutor(processes, context, **start)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def find_inputs(paths: Iterable[Path], output: Path, quotes: bool) -> list[dict[str, Path]]:
    """Folders are searched, leaving out names that start with . or _, as data sets' own do."""
    files = []
    for path in (path.absolute() for path in paths):
        found = sorted(p for p in path.rglob("*") if p.is_file()) if path.is_dir() else [path]
        files += [
            file
            for file in found
            if not file.resolve().is_relative_to(output.resolve())
            and not any(part.startswith((".", "_")) for part in file.relative_to(path).parts)
        ]
    if not files:
        raise invalid("inputs", "hold no files")
    return pair_up(files, quotes)


def run_batch(job: Job, inputs: Sequence[Mapping[str, Path]], pool: Executor) -> Report:
    job.options()
    store = job.store
    store.open({"model": job.name(), "options": job.texts, "partitions": job.partitions})
    files = {_input_key(own): own for own in inputs}
    names = {key: str(next(iter(own.values()))) for key, own in files.items()}
    notes, _ = _run_all(
        pool, job, tasks.split, {key: (own,) for key, own in files.items()}, store.rows, "file"
    )
    _reject_odd_ones(notes)
    _reject_overlaps(notes)
    _reject_other_units(notes)
    good = {key: note for key, note in notes.items() if "error" not in note}

    parts = {}
    for partition in sorted({p for note in good.values() for p in note["partitions"]}):
        own = {key: names[key] for key, note in good.items() if partition in note["partitions"]}
        shared = _shared(job, partition, list(good.values()))
        key = f"part-{partition:05}-{digest(own, shared)}"
        parts[key], names[key] = (partition, own, shared), f"partition {partition}"
    results, reused = _run_all(pool, job, tasks.estimate, parts, store.part, "part")
    notes |= results
    if not any("worker_failed" in note for note in notes.values()):
        store.keep_only(set(notes))

    table = _gather([store.part(key) for key, note in results.items() if "error" not in note])
    write_atomically(store.root / "results.parquet", formats.PARQUET.to_bytes(table))
    errors = [{"input": names[k], "detail": n["error"]} for k, n in notes.items() if "error" in n]
    warnings = [
        _as_reported(warning)
        for warning in (
            *version_warnings(notes.values()),
            *({"input": names[k], **w} for k, n in notes.items() for w in n.get("warnings", ())),
        )
    ]
    severities = {
        *(table["severity"].unique() if table.height else ()),
        *(w["severity"] for w in warnings),
    }
    report = Report(
        severity="warning" if errors else worst(severities),
        rows=table.height,
        inputs=len(files),
        parts=len(parts),
        reused_parts=reused,
        failed_groups=table["error"].count() if "error" in table.columns else 0,
        errors=errors,
        warnings=warnings,
        columns={names[key]: note["columns"] for key, note in good.items()},
        cleaning=dict(
            sum((Counter(note.get("cleaning", {})) for note in notes.values()), Counter[str]())
        ),
    )
    write_atomically(store.root / "report.json", json.dumps(asdict(report), indent=1).encode())
    return report


def _as_reported(warning: Mapping[str, Any]) -> dict[str, Any]:
    """An older version's warning has no severity, and so cannot be taken for a note."""
    return {
        **warning,
        "message": for_command(warning["message"]),
        "severity": warning.get("severity", "warning"),
        "remedy": warning.get("remedy"),
    }


def _reject_odd_ones(notes: dict[str, Note]) -> None:
    """Files that cannot be joined with most of the others fail, so that those can go on."""
    kinds = {
        key: (note["dated"], note["width"], note.get("options", {}).get("missing_side"))
        for key, note in notes.items()
        if "error" not in note
    }
    for usual, _ in Counter(kinds.values()).most_common(1):
        for key in (key for key, kind in kinds.items() if kind != usual):
            notes[key] = {
                "error": "its times or its layout are not of the other files' kind; run it apart"
            }


def _reject_overlaps(notes: dict[str, Note]) -> None:
    coverages = {key: Coverage(*n["coverage"]) for key, n in notes.items() if n.get("coverage")}
    for key in overlapping(coverages):
        notes[key] = {"error": OVERLAP}


def _reject_other_units(notes: dict[str, Note]) -> None:
    """Epoch times in x are numbers, so they cannot be joined with those in another unit."""
    firsts = {key: n["first_x"] for key, n in notes.items() if n.get("first_x") is not None}
    if firsts and change_of_unit(np.array(list(firsts.values()), float)):
        usual = statistics.mode(map(unit_by_size, firsts.values()))
        for key in (key for key, x in firsts.items() if unit_by_size(x) != usual):
            notes[key] = {"error": f"its epoch times are not in {usual}, as the other files' are"}


def _input_key(files: Mapping[str, Path]) -> str:
    """A file that changes gets a new key, and so does every part that draws on it."""
    states = [
        (str(p), *((p.stat().st_size, p.stat().st_mtime_ns) if p.exists() else ()))
        for p in files.values()
    ]
    return f"input-{digest(__version__, states)}"


def _shared(job: Job, partition: int, notes: Sequence[Note]) -> Note:
    """What has to be the same for a partition as in one pass over all the inputs."""
    if job.model is None:
        options = join_options([note["options"] for note in notes])
        listings = (listing for note in notes for listing in note.get("listings", ()))
        symbols = in_several_markets(listings, options.get("exchange"))
        # Without the key, a part keeps the name that it has in older folders.
        return {"options": options} | ({"in_several_markets": symbols} if symbols else {})
    labels = {
        label for note in notes for label in note["labels"] if job.partition_of(label) == partition
    }
    origins: dict[str, int] = {}
    for name, origin in (item for note in notes for item in note["origins"].items()):
        origins[name] = min(origin, origins.get(name, origin))
    shared = {"labels": sorted(labels, key=label_order), "origins": origins}
    if job.kind != "floor":
        return shared
    # A floor's table gives dates, which count from the origin of the earliest file.
    earliest = next((note for note in notes if note["origins"] == origins), notes[0])
    return shared | {"source": earliest["source"]}


def _run_all(
    pool: Executor,
    job: Job,
    task: Callable[..., Note],
    arguments: Mapping[str, tuple[Any, ...]],
    product: Callable[[str], Path],
    unit: str,
) -> tuple[dict[str, Note], int]:
    """Each key's note, in order, and how many were already done."""
    notes = {
        key: note
        for key in arguments
        if (note := job.store.finished(key, product(key))) is not None
    }
    reused = len(notes)
    futures = {}
    for key in [key for key in arguments if key not in notes]:
        try:
            futures[pool.submit(tasks.attempt, task, job, key, *arguments[key])] = key
        except BrokenExecutor as error:
            notes[key] = _worker_failed(error)
    for future in progress_bar(
        as_completed(futures), desc=task.__name__, total=len(arguments), initial=reused, unit=unit
    ):
        failure = future.exception()
        notes[futures[future]] = _worker_failed(failure) if failure else future.result()
    return {key: notes[key] for key in arguments}, reused


def _worker_failed(error: BaseException) -> Note:
    remedy = "check its installation and its memory, and run again to resume"
    detail = f"the worker died or failed ({tasks.described(error)}); {remedy}"
    return {"error": detail, "worker_failed": True}


def _gather(parts: Sequence[Path]) -> pl.DataFrame:
    frames = [frame for part in parts if (frame := pl.read_parquet(part, glob=False)).height]
    if not frames:
        return pl.DataFrame()
    # An older version's parts lack the newer columns.
    table = pl.concat(map(_with_severity, frames), how="diagonal")
    if "session" in table.columns:
        return table.sort("symbol", "session", nulls_last=True, maintain_order=True).drop("session")
    labels = table["group"].to_list()
    return without_unused_indices(
        table[sorted(range(len(labels)), key=lambda row: label_order(labels[row]))]
    )


def _with_severity(part: pl.DataFrame) -> pl.DataFrame:
    """An older version's warnings cannot be taken for notes."""
    if "severity" in part.columns:
        return part
    is_in_doubt = pl.any_horizontal(pl.col("^(warnings|error)$").is_not_null())
    return part.with_columns(
        severity=pl.when(is_in_doubt).then(pl.lit("warning")).otherwise(pl.lit("none"))
    )
