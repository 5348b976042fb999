"""Windows, snapshots and the stream, each beside a baseline: python -m benchmarks.quote_speed"""

import argparse
import asyncio
import importlib
import json
import sys
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import polars as pl
from websockets.asyncio.client import connect

from benchmarks import processes
from benchmarks.against_release import RELEASE
from benchmarks.harness import best_times, library_of, print_table
from estimators import simulate_quotes
from estimators.common.arrays import Floats

_STREAMED = 4_000
# By the share of their quotes that stand far away.
_BOOKS = {"Exponential offsets": 0.0, "Flickering": 0.6}


@cache
def _book(windows: int, far_share: float) -> dict[str, Floats]:
    q = simulate_quotes(windows=windows, quotes_per_window=5_000)
    away = 5.0 * (np.random.default_rng(0).random((2, q.time.size)) < far_share)
    return {"time": q.time, "bid": q.bid - away[0], "ask": q.ask + away[1]}


def _work(work: str, windows: int, far_share: float) -> None:
    """The library is looked up at each call, so that a worker can put a release's in its place."""
    library, book = importlib.import_module("estimators"), _book(windows, far_share)
    if work == "Windows":
        library.estimate_order_book(**book, window=300)
    elif work == "Snapshots":
        library.PriceTracker(5).update(**book)
    else:  # polars' time-weighted mids
        mid, held = (pl.col("bid") + pl.col("ask")) / 2, pl.col("held")
        window, stood = (pl.col("time") // 300).cast(pl.Int64), pl.col("time").diff().shift(-1)
        frame = pl.LazyFrame(book).with_columns(window=window, held=stood)
        frame.group_by("window").agg((mid * held).sum() / held.sum()).collect()


def files(release: str) -> None:
    rows = []
    with (
        library_of(release) as use_release,
        ProcessPoolExecutor(1, initializer=use_release) as old,
        ProcessPoolExecutor(1) as new,
    ):

        def run(pool: Executor, *arguments: Any) -> None:
            pool.submit(_work, *arguments).result()

        for (name, far), work in product(_BOOKS.items(), ("Windows", "Snapshots")):
            jobs = [(new, work, 1_000), (old, work, 1_000), (new, "Mids", 1_000), (new, work, 100)]
            ours, *others = best_times([partial(run, *job, far) for job in jobs], 9)
            rows.append([name, work, *(f"{ours / other:.2f}" for other in others)])
    ratios = ["Time / the release's", "Time / polars' mids", "Time / a tenth of the quotes"]
    print_table(["Five million quotes", "Work", *ratios], rows)


async def _converse(url: str, messages: list[str]) -> tuple[float, list[float]]:
    """Messages a second when they are sent without waiting, and each one's delay when they wait."""
    async with connect(url, proxy=None) as socket:

        async def send() -> None:
            for message in messages:
                await socket.send(message)

        started, sender = time.perf_counter(), asyncio.create_task(send())
        for _ in messages:
            assert '"error"' not in await socket.recv()
        rate = len(messages) / (time.perf_counter() - started)
        await sender
    delays = []
    async with connect(url, proxy=None) as socket:
        for message in messages:
            started = time.perf_counter()
            await socket.send(message)
            await socket.recv()
            delays.append(time.perf_counter() - started)
    return rate, delays


def stream() -> None:
    port, rows = processes.free_port(), []
    command = [sys.executable, "-m", "uvicorn", "benchmarks.stock_app:app", "--port", port]
    with processes.floorline() as ours, processes.running(command) as stock:
        processes.when_ready(stock, port, "/docs")
        urls = {
            "Floorline": f"ws://127.0.0.1:{ours.port}/v1/order-book/stream?every=5s",
            "Echo": f"ws://127.0.0.1:{port}/echo",
        }
        for size, count in ((1, _STREAMED), (1_000, _STREAMED // 10)):
            q = simulate_quotes(windows=max(size * count // 4_000, 1), quotes_per_window=4_000)
            frame = pl.DataFrame({"time": q.time, "bid": q.bid, "ask": q.ask})
            messages = [json.dumps(p.to_dict(as_series=False)) for p in frame.iter_slices(size)]
            for name, url in urls.items():
                rate, delays = asyncio.run(_converse(url, messages))
                quantiles = (f"{1e3 * value:.2f}" for value in np.quantile(delays, [0.5, 0.99]))
                rows.append([f"{size:,}", name, f"{rate * size:,.0f}", *quantiles])
    print_table(
        ["Quotes a message", "Socket", "Quotes a second", "Median delay, ms", "99th percentile"],
        rows,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?", default=RELEASE, help="a commit or a folder")
    files(parser.parse_args().release)
    stream()
