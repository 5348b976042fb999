"""Whole requests on loopback, beside a stock FastAPI route: python -m benchmarks.http_speed"""

import io
import json
import statistics
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import httpx
import polars as pl

from benchmarks.harness import print_table
from benchmarks.processes import SCRIPTS, floorline, free_port, running, when_ready
from benchmarks.timed_calls import sine_sample

ROUTE = "/v1/regression/estimate?radius=7.15&rate=1"


def json_body(n: int) -> bytes:
    x, y = sine_sample(n)
    return json.dumps({"x": x.tolist(), "y": y.tolist()}).encode()


def arrow_body(n: int) -> bytes:
    file = io.BytesIO()
    pl.DataFrame(dict(zip("xy", sine_sample(n), strict=True))).write_ipc(file)
    return file.getvalue()


def post(client: httpx.Client, path: str, body: bytes) -> None:
    kind = "application/json" if body.startswith(b"{") else "application/octet-stream"
    client.post(path, content=body, headers={"Content-Type": kind}).raise_for_status()


def median_ratio(calls: Sequence[Callable[[], None]], repeats: int) -> float:
    times: list[list[float]] = [[], []]
    for _ in range(repeats):
        for own, call in zip(times, calls, strict=True):
            start = time.perf_counter()
            call()
            own.append(time.perf_counter() - start)
    return statistics.median(times[1]) / statistics.median(times[0])


def memory(pid: int, field: str) -> int:
    """In bytes, from Linux: VmRSS now, or VmHWM at its peak."""
    status = Path(f"/proc/{pid}/status").read_text()
    return 1024 * int(status.partition(f"{field}:")[2].split()[0])


def main() -> None:
    port, rows = free_port(), []
    command = [SCRIPTS / "uvicorn", "benchmarks.stock_app:app", "--port", port]
    with (
        running(command) as process,
        when_ready(process, port, "/docs").client() as stock,
        floorline() as server,
        server.client() as ours,
    ):
        for name, n, encode, repeats, target in (
            ("1,000 points as JSON", 1_000, json_body, 2_000, 1.6),
            ("A million as JSON", 10**6, json_body, 9, 0.6),
            ("A million as Arrow", 10**6, arrow_body, 9, 0.2),
        ):
            calls = partial(post, stock, "/", json_body(n)), partial(post, ours, ROUTE, encode(n))
            rows.append(
                [
                    f"{name}: time over the stock route's",
                    f"{median_ratio(calls, repeats):.2f}",
                    target,
                ]
            )
    with floorline() as server, server.client() as ours:
        before = memory(server.process.pid, "VmRSS")
        post(ours, ROUTE, arrow_body(10**7))
        extra = (memory(server.process.pid, "VmHWM") - before) / (16 * 10**7)
        rows.append(["Ten million as Arrow: extra memory over raw size", f"{extra:.1f}", 6])
    print_table(["Request", "Ratio", "Target"], rows)


if __name__ == "__main__":
    main()
