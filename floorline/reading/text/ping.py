"""What ping and fping print: a row for each request, with its delay in ms."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np
import polars as pl

from estimators.common.checkpoints import checked
from estimators.common.time_units import DAY
from estimators.results import Caveat
from floorline.limits import Limits, check_size
from floorline.problems import invalid
from floorline.reading.table import Table
from floorline.reading.text.ping_lines import (
    LONGEST_LINE,
    Line,
    is_heading,
    request_in,
    start_of_run,
)

_IN_A_CELL = re.compile(r'"|[,;\t].*[,;\t]')
_AROUND_STAMP = "[]:|,- \t\a"
_HEAD_BYTES = 4096
_ROWS_IN_BATCH = 50_000
_EPOCH_OR_YEAR = r"^\d{10,19}(\.\d+)?$|(^|[-/ ]|\d\.\d+\.)(19|20)\d\d([-/. T]|$)"
_CLOCK = r"(\d\d:\d\d:\d\d(?:\.\d+)?)$"
_SEQUENCE_NUMBERS = 2**16
_SCHEMA = {
    "line": pl.Int64,
    "host": pl.String,
    "seq": pl.Int64,
    "time": pl.String,
    "rtt_ms": pl.Float64,
    "is_bound": pl.Boolean,
}


class _Request(NamedTuple):
    line: int
    host: str | None
    seq: int
    time: str | None
    rtt_ms: float | None
    is_bound: bool


@dataclass
class _Count:
    """Sequence numbers that go on rising when ping's own wrap round, or it is started again."""

    offset: int = 0
    highest: int = -1

    def restart(self) -> None:
        self.offset = self.highest + 1

    def next(self) -> int:
        self.highest += 1
        return self.highest

    def number(self, seq: int) -> int:
        if self.highest >= self.offset:  # the nearest to the last, of those that it could mean
            turns = round((self.highest - self.offset - seq) / _SEQUENCE_NUMBERS)
            seq += max(turns, 0) * _SEQUENCE_NUMBERS
        self.highest = max(self.highest, self.offset + seq)
        return self.offset + seq


def is_ping(data: bytes) -> bool:
    """A table that keeps ping's lines in one of its columns is still a table."""
    for line in data[:_HEAD_BYTES].decode(errors="replace").splitlines():
        if (request := request_in(line[:LONGEST_LINE])) is not None:
            return not _IN_A_CELL.search(request.before)
    return re.search(rb"^PING6?[ (].{0,300}\d", data[:_HEAD_BYTES], re.MULTILINE) is not None


def read_ping(data: bytes, limits: Limits) -> Table:
    check_size(data.count(b"\n"), len(_SCHEMA), limits)
    lines = [line.decode() for line in data.replace(b"\r\r\n", b"\n").splitlines()]
    requests, frames = _requests(lines), [pl.DataFrame(schema=_SCHEMA)]
    while batch := list(islice(requests, _ROWS_IN_BATCH)):
        frames.append(pl.DataFrame(batch, _SCHEMA, orient="row"))
    frame = pl.concat(frames, rechunk=True)
    frame = frame.with_columns(pl.col("host").backward_fill())  # a log may start with a loss
    answered = pl.col("rtt_ms").is_not_null()
    if not frame["rtt_ms"].count():
        raise invalid(None, "This output of ping holds no reply with a time; run it without -q")
    # A late reply follows its own time-out, and one loss can be reported twice.
    is_lost = ~answered.any().over("host", "seq")
    frame = frame.filter(answered | (is_lost & pl.struct("host", "seq").is_first_distinct()))
    roles = {"x": "seq", "y": "rtt_ms"}
    if frame["host"].n_unique() > 1:
        roles["group"] = "host"
    table = Table(
        frame.select("seq", pl.col("rtt_ms") / (1 + pl.col("is_bound")), "host"),
        "ping",
        lines=frame["line"].to_numpy().astype(np.int64),
        skipped_lines=len(lines) - frame.height,
        roles=roles,
        warnings=list(_coarse_clock(frame)),
    )
    if (times := _times(frame["time"], frame["rtt_ms"].is_not_null())) is None:
        return table
    return replace(table, frame=table.frame.with_columns(times), roles=roles | {"x": "time"})


def _requests(lines: list[str]) -> Iterator[_Request]:
    counts: defaultdict[str | None, _Count] = defaultdict(_Count)
    hosts: dict[str, str] = {}  # by address, since two pings can write to one log
    host = None
    for number, line, otherwise in checked(_lines_in_runs(lines)):
        if start := start_of_run(line):
            host = start[0]
            hosts |= dict.fromkeys(start[1], host)
            counts[host].restart()
        elif "DUP!" in line or "duplicate for" in line:
            continue
        elif found := request_in(line) or otherwise:
            host = hosts.get(found.host, found.host) if found.host else host
            stamp = found.before.strip(_AROUND_STAMP) if found.host else None
            seq = counts[host].next() if found.seq is None else counts[host].number(found.seq)
            yield _Request(number, host, seq, stamp or None, found.ms, found.is_bound)


def _lines_in_runs(lines: list[str]) -> Iterator[tuple[int, str, Line | None]]:
    """With what a line is if it is no reply: where requests have no numbers, a lost one."""
    numbered = enumerate((line[:LONGEST_LINE] for line in lines), start=1)
    for _, paragraph in groupby(numbered, lambda own: not own[1].strip() or is_heading(own[1])):
        run = list(paragraph)
        first = next(filter(None, (request_in(line) for _, line in checked(run))), None)
        lost = Line(first.host, None, "") if first and first.seq is None else None
        yield from ((number, line, lost) for number, line in run)


def _coarse_clock(frame: pl.DataFrame) -> Iterator[Caveat]:
    if count := frame["is_bound"].sum():
        clock = "were too quick for this ping's clock, which shows only <1ms"
        remedy = "Measure with a finer one, such as psping's"
        if count == frame["rtt_ms"].count():
            raise invalid(None, f"All replies {clock}. {remedy}")
        yield Caveat(
            "coarse_clock",
            f"{count:,} replies {clock}. They count as half that, so a floor under 1 ms is a "
            f"guess. {remedy}.",
        )


def _times(stamps: pl.Series, answered: pl.Series) -> pl.Series | None:
    """None unless every reply has a time stamp."""
    if stamps.filter(answered).str.contains(_EPOCH_OR_YEAR).all(ignore_nulls=False):
        return stamps
    # macOS and ts write no year. The lines are in order, so a step back is a new day.
    clock = stamps.str.extract(_CLOCK).str.to_time("%H:%M:%S%.f", strict=False).to_physical()
    if clock.filter(answered).null_count():
        return None
    days = (clock.forward_fill().diff() < -DAY // 2).fill_null(False).cum_sum().cast(pl.Int64)
    return (clock + days * DAY).cast(pl.Duration("ns"))
