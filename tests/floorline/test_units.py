"""The units that a file gives, as `source` reports them."""

import json
from datetime import timedelta

import polars as pl
import pytest

from floorline.reading.cells.units import unit_in_name
from tests.helpers import REGRESSION, answer, workbook, written

Y = [20 + k * k % 7 / 4 for k in range(60)]
NAMES = {
    "ms": ["rtt_ms", "RTT (ms)", "rtt[ms]", "rttMs", "delay in ms", "RTT_MS", "ms", "t.millis"],
    "us": ["latency (us)", "latency (\u00b5s)", "latency_usec", "Latency (in microseconds)"],
    "s": ["duration_seconds", "elapsed_s", "Time (s)", "wallSecs", "t_s", "runtime_sec", "sec"],
    "d": ["age_days", "t (days)"],
    "MB": ["heap (MB)", "heap_MB"],
    "Mb": ["speed_Mb", "speedMb"],
    "mb": ["heap_mb"],
    "KiB": ["rss KiB"],
    "bytes": ["heap_bytes"],
    "ns/op": ["Score (ns/op)"],
    None: [
        *("rtt", "items", "status", "s", "rtt_min", "rtt (min)", "rtt (avg)", "height_m", "day"),
        *("ops_per_s", "bytesPerSec", "requests/s", "sales_US", "work_hour", "RMS", "2"),
        *("throughput_mb_s", "bytes_s", "req_s", "requests_sec"),
    ],
}


@pytest.mark.parametrize(("name", "unit"), [(n, u) for u, names in NAMES.items() for n in names])
def test_a_name_gives_its_unit(name, unit):
    assert unit_in_name(name) == unit


def lines(head, row):
    return head + "".join(row(k, y) + "\n" for k, y in enumerate(Y))


def prometheus(*names):
    values = [[1_700_000_000 + 15 * k, str(y)] for k, y in enumerate(Y)]
    result = [{"metric": {"__name__": name}, "values": values} for name in names]
    return json.dumps({"data": {"resultType": "matrix", "result": result}})


DURATIONS = pl.DataFrame({"rtt_ms": [timedelta(milliseconds=y) for y in Y]})
FILES = {
    "none": (lines("x,y\n", "{},{}".format), None),
    "names": (lines("t (s),rtt_ms\n", "{},{}".format), {"x": "s", "y": "ms"}),
    "cells": (lines("x,y\n", "{},{} msec".format), {"y": "ms"}),
    "cells before the name": (lines("x,rtt_s\n", "{},{} ms".format), {"y": "ms"}),
    "mixed cells": (lines("x,y\n", "{},{} us".format) + "60,1 ms\n", {"y": "us"}),
    "a column of units": (lines("x,y,unit\n", "{},{},ns".format), {"y": "ns"}),
    "a row of units": (lines("t,heap\nh,[MB]\n", "{},{}".format), {"x": "h", "y": "MB"}),
    "a sheet": (workbook(a=[("t", "rtt"), ("s", "ms"), *enumerate(Y)]), {"x": "s", "y": "ms"}),
    "durations": (written(DURATIONS.write_parquet), {"y": "s"}),
    "ping": (lines("", "64 bytes from a: icmp_seq={} ttl=5 time={} ms".format), {"y": "ms"}),
    "prometheus": (prometheus("heap_bytes"), {"x": "s", "y": "bytes"}),
    "two metrics": (prometheus("heap_bytes", "probe_seconds"), {"x": "s"}),
}


@pytest.mark.parametrize("case", FILES)
def test_the_source_names_the_units(client, case):
    body, units = FILES[case]
    assert answer(client.post(REGRESSION, content=body))["source"].get("units") == units


@pytest.mark.parametrize(("unit", "in_second"), [("s", 1), ("ms", 10**3), ("ns", 10**9)])
def test_epoch_times_are_named_as_such(client, unit, in_second):
    body = lines("time,y\n", lambda k, y: f"{(1_700_000_000 + k) * in_second},{y}")
    source = answer(client.post(REGRESSION, content=body))["source"]
    assert (source["units"], source["x_is_epoch"]) == ({"x": unit}, True)
    assert "x_is_epoch" not in answer(client.post(REGRESSION, content=FILES["names"][0]))["source"]
