"""What ping prints on Linux and macOS: a row for each request, with its delay in ms."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from estimators.common.time_units import DAY
from floorline.limits import Limits, check_size
from floorline.problems import invalid
from floorline.reading.cells.spellings import is_value
from floorline.reading.cells.times import read_times
from floorline.reading.table import Table

_SIGN = re.compile(
    rb"bytes from \S.{0,300} (?:icmp_)?[sr]eq=\d+ |^PING6?[ (].{0,300}bytes|^Request timeout for ",
    re.MULTILINE,
)
_IN_A_CELL = re.compile(rb'"|[,;\t].*[,;\t]')
_HEAD_BYTES = 4096
_START = re.compile(r"\bPING6?(?:\(.*?--> | )(?P<host>[^\s(]+)")
_REPLY = re.compile(
    r"(?<!\d)\d{1,5} bytes from (?P<host>\S{1,300}?)[:,]? (?:\(\S+ )?"
    r"(?:icmp_)?[sr]eq=(?P<seq>\d{1,9})"
)
_DELAY = re.compile(r"\btime=(\d+(?:[.,]\d+)?) ?ms")
_LOSS = re.compile(r"icmp_[sr]eq[= ](?P<seq>\d{1,9})")
_SEQUENCE_NUMBERS = 2**16
_SCHEMA = {
    "line": pl.Int64,
    "host": pl.String,
    "seq": pl.Int64,
    "time": pl.String,
    "rtt_ms": pl.Float64,
}


class _Request(NamedTuple):
    line: int
    host: str | None
    seq: int
    time: str | None
    rtt_ms: float | None


@dataclass
class _Count:
    """Sequence numbers that go on rising when ping's own wrap round, or it is started again."""

    offset: int = 0
    highest: int = -1

    def restart(self) -> None:
        self.offset = self.highest + 1

    def number(self, seq: int) -> int:
        if self.highest >= self.offset:  # the nearest to the last, of those that it could mean
            turns = round((self.highest - self.offset - seq) / _SEQUENCE_NUMBERS)
            seq += max(turns, 0) * _SEQUENCE_NUMBERS
        self.highest = max(self.highest, self.offset + seq)
        return self.offset + seq


def is_ping(data: bytes) -> bool:
    """A table that keeps ping's lines in one of its columns is still a table."""
    sign = _SIGN.search(data, 0, _HEAD_BYTES)
    return sign is not None and not _IN_A_CELL.search(data[: sign.start()].rpartition(b"\n")[2])


def read_ping(data: bytes, limits: Limits) -> Table:
    check_size(data.count(b"\n"), len(_SCHEMA), limits)
    lines = data.decode().splitlines()
    frame = pl.DataFrame(list(_requests(lines)), _SCHEMA, orient="row")
    frame = frame.with_columns(pl.col("host").backward_fill())  # a log may start with a loss
    answered = pl.col("rtt_ms").is_not_null()
    if not frame["rtt_ms"].count():
        raise invalid(None, "This output of ping holds no reply with a time; run it without -q")
    # A late reply follows its own time-out, and one loss can be reported twice.
    is_first_loss = (
        ~answered.any().over("host", "seq") & pl.struct("host", "seq").is_first_distinct()
    )
    frame = frame.filter(answered | is_first_loss)
    roles = {"x": "seq", "y": "rtt_ms"} | (
        {"group": "host"} if frame["host"].n_unique() > 1 else {}
    )
    table = Table(
        frame.select("seq", "rtt_ms", "host"),
        "ping",
        lines=frame["line"].to_numpy().astype(np.int64),
        skipped_lines=len(lines) - frame.height,
        roles=roles,
    )
    stamps = frame.filter(answered)["time"]
    if stamps.null_count() or not is_value(stamps[0]):
        return table
    table = replace(table, frame=table.frame.with_columns(frame["time"]))
    return replace(_past_midnight(table), roles=roles | {"x": "time"})


def _requests(lines: list[str]) -> Iterator[_Request]:
    counts: defaultdict[str | None, _Count] = defaultdict(_Count)
    target = host = None
    for number, line in enumerate(lines, start=1):
        if start := _START.search(line):
            target = host = start["host"]
            counts[host].restart()
        elif "DUP!" in line:
            continue
        elif reply := _REPLY.search(line):
            host = target or reply["host"]
            stamp = line[: reply.start()].strip("[]:|,- \t\a") or None
            delay = _DELAY.search(line, reply.end())
            rtt = float(delay[1].replace(",", ".")) if delay else None
            yield _Request(number, host, counts[host].number(int(reply["seq"])), stamp, rtt)
        elif loss := _LOSS.search(line):
            yield _Request(number, host, counts[host].number(int(loss["seq"])), None, None)


def _past_midnight(table: Table) -> Table:
    """macOS stamps only the time of day. The lines are in order, so a step back is a new day."""
    if not table.frame["time"].str.contains(r"^\d+:").all():
        return table
    clock = read_times(table, "time", None).nanoseconds
    days = (clock.forward_fill().diff() < -DAY // 2).fill_null(False).cum_sum().cast(pl.Int64)
    return replace(
        table, frame=table.frame.with_columns(time=(clock + days * DAY).cast(pl.Duration("ns")))
    )
