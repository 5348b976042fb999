"""What a worker does. It reads its own input and writes its own output, and returns only a note."""

import zlib
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import UTC
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import polars as pl

from estimators import EstimationError
from estimators.common.arrays import Integers
from estimators.options import Model
from estimators.order_book.cleaning.counts import stray_warnings
from estimators.order_book.estimate import stray_rows
from estimators.order_book.feed.clock import read_times
from estimators.order_book.options import check_names, check_time_zone, check_window
from estimators.order_book.windows.grid import Grid
from floorline.limits import Limits
from floorline.operations import order_book
from floorline.operations.attempts import Kind, models_of
from floorline.operations.books import join_frames, library_columns, read_book
from floorline.operations.boundary import Estimator, check_one_output, column_names
from floorline.operations.call import Call
from floorline.operations.groups import label_order
from floorline.operations.instruments import kept_apart, listings
from floorline.output import formats
from floorline.output.floor_tables import floor_table
from floorline.output.quote_tables import window_table
from floorline.output.tables import group_table
from floorline.problems import ProblemError, invalid
from floorline.reading.column_names import fold
from floorline.reading.files import read_table, unpack
from floorline.reading.paths import load
from floorline.reading.roles.arrays import x_origins
from floorline.reading.roles.observations import read_observations
from floorline.reading.roles.selection import selected
from floorline.reading.roles.source import describe_source
from floorline.reading.symbol_places import SYMBOL_COLUMNS
from floorline.schemas.base import Strict
from floorline.schemas.files import QuoteFileOptions, TableOptions
from floorline.schemas.floor import LIST_CHANGES
from floorline.schemas.order_book import OrderBookOptions
from floorline.schemas.responses import Source
from floorline.schemas.validation import given, validate
from service.batch.store import Store, write_atomically
from service.batch.versions import code_digest

Note = dict[str, Any]


@dataclass(frozen=True)
class Job:
    model: Model | None
    """None for order books."""
    texts: dict[str, str]
    partitions: int
    store: Store
    limits: Limits
    kind: Kind = "estimate"

    def name(self) -> str:
        """As the manifest has it."""
        return "floor" if self.kind == "floor" else self.model or "order_book"

    def options(self) -> tuple[Any, dict[str, Any]]:
        """How to read a file, and the library's keywords."""
        reading: type[Strict] = TableOptions if self.model else QuoteFileOptions
        model = models_of(self.model, self.kind)[0] if self.model else OrderBookOptions
        how, options = Call([], self.texts, self.limits).split_options(reading, model)
        for name in options.keys() & {"envelope_points", "curve_points"}:
            raise invalid(name, "has no place in a batch's flat rows; omit it")
        if options.get("fitted"):
            raise invalid(
                "fitted", f"a batch has one row for each group; use floorline {self.kind}"
            )
        return how, given(validate(model, options))

    def partition_of(self, *key: object) -> int:
        return zlib.crc32(repr(key).encode()) % self.partitions


def attempt(task: Callable[..., Note], job: Job, key: str, *arguments: Any) -> Note:
    """A fault of the input is a result, so that the other inputs go on."""
    try:
        note = task(job, key, *arguments) | {"code_digest": code_digest()}
    except (ProblemError, EstimationError) as error:
        return {"error": str(error)}
    except OSError as error:
        return {"error": f"{error.strerror}: {error.filename}"}
    except Exception as error:
        return {"error": f"internal error ({described(error)})"}
    job.store.finish(key, note)
    return note


def described(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def split(job: Job, key: str, files: Mapping[str, Path]) -> Note:
    """Mark each row with the partition that will hold its whole group or window."""
    first = next(iter(files.values()))
    # A partitioned data set keeps some columns in folder names, such as symbol=AAPL.
    pairs = (part.partition("=") for part in first.parts[:-1])
    folders = {fold(name): unquote(value) for name, mark, value in pairs if mark}
    frame, note = (_split_observations if job.model else _split_quotes)(job, files, folders)
    frame = frame.sort("partition", maintain_order=True)
    write_atomically(job.store.rows(key), formats.PARQUET.to_bytes(frame))
    partitions = {*frame["partition"].unique(), *map(job.partition_of, note.get("labels", ()))}
    return note | {
        "partitions": sorted(partitions),
        "width": frame.width if job.model else 0,
        "dated": any(d.is_temporal() for d in frame.dtypes),
    }


def estimate(job: Job, key: str, partition: int, inputs: Mapping[str, str], shared: Note) -> Note:
    """`inputs` maps each input's key to its name, in the order of the inputs."""
    frames = [
        pl.scan_parquet(job.store.rows(own), glob=False)
        .filter(partition=partition)
        .drop("partition")
        .collect()
        for own in inputs
    ]
    if job.model is None:
        quotes = kept_apart(join_frames(frames), shared.get("in_several_markets", ()))
        table, note = _estimate_windows(job, quotes, shared["options"])
    else:
        names, numbered = (
            list(inputs.values()),
            (f.with_columns(input=k) for k, f in enumerate(frames)),
        )
        groups = Estimator(job.model, job.kind).run_groups(
            pl.concat(numbered, how="vertical_relaxed"),
            sorted(shared["labels"], key=label_order),
            shared["origins"],
            job.options()[1],
            lambda rows, index: f"row {rows['row'][index] + 1} of {names[rows['input'][index]]}",
        )
        results = [group for group, _ in groups]
        table = _table(job, results, shared)
        warnings = [
            {"group": g.group, **asdict(w)} for g in results if g.result for w in g.result.warnings
        ]
        note = {"warnings": warnings}
    write_atomically(job.store.part(key), formats.PARQUET.to_bytes(table))
    return note


def _table(job: Job, groups: list[Any], shared: Note) -> pl.DataFrame:
    if job.kind != "floor":
        return group_table(groups, ())
    lists_changes = job.options()[1].get(LIST_CHANGES, False)
    return floor_table(groups, (), Source(**shared["source"]), lists_changes)


def _split_observations(
    job: Job, files: Mapping[str, Path], folders: Mapping[str, str]
) -> tuple[pl.DataFrame, Note]:
    reading, _ = job.options()
    names = column_names(reading)
    content = unpack(load(files, job.limits)["file"], reading, job.limits, names)
    table = read_table(content, reading, job.limits, names)
    table = table.with_constants(
        {name: folders[fold(name)] for name in names if fold(name) in folders}
    )
    check_one_output(table, reading)
    table, reading = selected(table, reading, job.limits)
    data = read_observations(table, reading, needs_x=job.model == "points")
    frame, labels = data.frame, data.labels or [None]
    if table.positions is not None:  # messages name a row by its place in the file
        frame = frame.with_columns(row=pl.Series(table.positions[frame["row"]], dtype=pl.UInt32))
    if not data.labels:
        frame = frame.with_columns(group=pl.lit(None, pl.String))
    homes = {label: job.partition_of(label) for label in labels}
    frame = frame.with_columns(
        partition=pl.col("group").replace_strict(homes, return_dtype=pl.Int32)
    )
    warnings = [asdict(warning) for warning in data.warnings]
    origins = x_origins(frame)
    return frame, {
        "labels": labels,
        "origins": origins,
        "source": asdict(describe_source(table, data, origins)),
        "columns": data.roles.used(),
        "first_x": frame["x0"][0] if "x0" in frame and frame["x0"].dtype.is_numeric() else None,
        "warnings": warnings,
    }


def _split_quotes(
    job: Job, files: Mapping[str, Path], folders: Mapping[str, str]
) -> tuple[pl.DataFrame, Note]:
    reading, options = job.options()
    symbols = [reading.symbol_column] if reading.symbol_column else SYMBOL_COLUMNS
    names = [*symbols, "exchange", "date"]
    constants = {name: folders[fold(name)] for name in names if fold(name) in folders}
    book = read_book(load(files, job.limits), reading, options, job.limits, constants)
    frame = book.frame
    if "symbol" not in frame.columns:
        frame = frame.with_columns(symbol=pl.lit(None, pl.String))
    is_stray = stray_rows(**library_columns(frame.select("time", "symbol")), options=book.options)
    frame, strays = frame.filter(~is_stray), int(is_stray.sum())
    session = pl.Series([0] * frame.height)
    if "window" in book.options:
        session = pl.Series(_session_numbers(frame["time"], book.options))
    frame = frame.with_columns(session=session)
    homes = frame.select("symbol", "session").unique()
    homes = homes.with_columns(
        partition=pl.Series([job.partition_of(*key) for key in homes.rows()])
    )
    frame = frame.join(homes, on=["symbol", "session"], nulls_equal=True, maintain_order="left")
    left_out = book.left_out + Counter(stray=strays)
    return frame, {
        "options": book.options,
        "columns": book.source and book.source.used,
        "warnings": [asdict(warning) for warning in (*book.warnings, *stray_warnings(strays))],
        "cleaning": {"rows": left_out.total(), **left_out},
        "coverage": book.coverage(),
        "listings": listings(book.frame),
    }


def _session_numbers(time: pl.Series, options: Mapping[str, Any]) -> Integers:
    times, clock = read_times(time.to_numpy(), options.get("time_unit"), UTC)
    clock = replace(clock, zone=check_time_zone("time_zone", options.get("time_zone", "UTC")))
    grid = Grid.of(check_window("window", options["window"]), clock)
    return grid.numbers(times) // grid.in_session


def _estimate_windows(
    job: Job, frame: pl.DataFrame, options: Mapping[str, Any]
) -> tuple[pl.DataFrame, Note]:
    tables, cleaning = [], Counter[str]()
    for session in frame.partition_by("symbol", "session", maintain_order=True):
        quotes = session.drop("session")
        if "exchange" in options and "venue" in quotes.columns:
            wanted = check_names("exchange", options["exchange"])
            if not quotes["venue"].is_in(wanted).any():
                cleaning.update(rows=quotes.height, other_exchange=quotes.height)
                continue
        result = order_book.run(quotes, options, job.limits, may_have_strays=False)
        cleaning.update(vars(result.cleaning))
        if result.windows:
            tables.append(
                window_table(result.windows, result.warnings).with_columns(
                    session=session["session"][0]
                )
            )
    return pl.concat(tables) if tables else pl.DataFrame(), {"cleaning": dict(cleaning)}
