"""What ping prints on Linux and macOS: a row for each request, with its delay in ms."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import polars as pl

from estimators.common.checkpoints import checked
from estimators.common.time_units import DAY
from floorline.limits import Limits, check_size
from floorline.problems import invalid
from floorline.reading.table import Table

_SIGN = re.compile(
    rb"bytes from \S.{0,300} (?:icmp_)?[sr]eq=\d+ |^PING6?[ (].{0,300}bytes|^Request timeout for ",
    re.MULTILINE,
)
_IN_A_CELL = re.compile(rb'"|[,;\t].*[,;\t]')
_HEAD_BYTES = 4096
_ROWS_IN_BATCH = 50_000
_START = re.compile(r"\bPING6?(?:\(.*?--> | )(?P<host>[^\s(]+)")
_REPLY = re.compile(
    r"(?<!\d)\d{1,5} bytes from (?P<host>\S{1,300}?)[:,]? "
    r"(?:\((?P<address>[^\s()]+)\): )?(?:icmp_)?[sr]eq=(?P<seq>\d{1,9})"
)
_ADDRESS = re.compile(r"\(([^\s()]{1,300})\)")
_DELAY = re.compile(r"\btime=(\d+(?:[.,]\d+)?) ?ms")
_LOSS = re.compile(r"icmp_[sr]eq[= ](?P<seq>\d{1,9})")
_EPOCH_OR_YEAR = r"^\d{10,19}(\.\d+)?$|(^|[-/ ]|\d\.\d+\.)(19|20)\d\d([-/. T]|$)"
_CLOCK = r"(\d\d:\d\d:\d\d(?:\.\d+)?)$"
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
        frame.select("seq", "rtt_ms", "host"),
        "ping",
        lines=frame["line"].to_numpy().astype(np.int64),
        skipped_lines=len(lines) - frame.height,
        roles=roles,
    )
    if (times := _times(frame["time"], frame["rtt_ms"].is_not_null())) is None:
        return table
    return replace(table, frame=table.frame.with_columns(times), roles=roles | {"x": "time"})


def _requests(lines: list[str]) -> Iterator[_Request]:
    counts: defaultdict[str | None, _Count] = defaultdict(_Count)
    hosts: dict[str, str] = {}  # by address, since two pings can write to one log
    host = None
    for number, line in enumerate(checked(lines), start=1):
        if start := _START.search(line):
            host = start["host"]
            hosts |= dict.fromkeys(_ADDRESS.findall(line), host)
            counts[host].restart()
        elif "DUP!" in line:
            continue
        elif reply := _REPLY.search(line):
            address = reply["address"] or reply["host"]
            host = hosts.get(address, address)
            stamp = line[: reply.start()].strip("[]:|,- \t\a") or None
            delay = _DELAY.search(line, reply.end())
            rtt = float(delay[1].replace(",", ".")) if delay else None
            yield _Request(number, host, counts[host].number(int(reply["seq"])), stamp, rtt)
        elif loss := _LOSS.search(line):
            yield _Request(number, host, counts[host].number(int(loss["seq"])), None, None)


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
