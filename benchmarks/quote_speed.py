"""Windows, snapshots and the stream, each beside a baseline: python -m benchmarks.quote_speed"""

import asyncio
import json
import sys
import time
from functools import partial

import numpy as np
import polars as pl
from websockets.asyncio.client import connect

from benchmarks import processes
from benchmarks.harness import best_times, print_table
from estimators import PriceTracker, estimate_order_book, simulate_quotes

_STREAMED = 4_000


def _times(windows: int, far_share: float) -> list[float]:
    """Of polars' time-weighted mids, the windows, and snapshots every 5 s."""
    q = simulate_quotes(windows=windows, quotes_per_window=5_000)
    away = 5.0 * (np.random.default_rng(0).random((2, q.time.size)) < far_share)
    book = {"time": q.time, "bid": q.bid - away[0], "ask": q.ask + away[1]}
    mid, held = (pl.col("bid") + pl.col("ask")) / 2, pl.col("held")
    mids = (
        pl.LazyFrame(book)
        .with_columns(
            window=(pl.col("time") // 300).cast(pl.Int64), held=pl.col("time").diff().shift(-1)
        )
        .group_by("window")
        .agg((mid * held).sum() / held.sum())
    )
    calls = [
        mids.collect,
        partial(estimate_order_book, **book, window=300),
        lambda: PriceTracker(5).update(**book),
    ]
    return best_times(calls, 5)


def files() -> None:
    rows = []
    for name, far_share in (("Exponential offsets", 0.0), ("Flickering", 0.6)):
        small, large = _times(100, far_share), _times(1_000, far_share)
        rows += [
            [name, work, f"{large[k] / large[0]:.1f}", f"{large[k] / small[k]:.1f}"]
            for k, work in ((1, "Windows"), (2, "Snapshots"))
        ]
    print_table(
        ["Five million quotes", "Work", "Time / polars' mids", "Time / a tenth of the quotes"], rows
    )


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
    files()
    stream()
