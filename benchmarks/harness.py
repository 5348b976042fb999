"""What the benchmarks share: parallel runs, timing and tables."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

from tqdm import tqdm

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


def run_all(function: Callable[[Job], Outcome], jobs: Sequence[Job]) -> list[Outcome]:
    with ProcessPoolExecutor() as pool:
        return list(tqdm(pool.map(function, jobs), total=len(jobs), unit="cell"))


def best_times(calls: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """The least time of each call. They take turns, so that noise hits all of them alike."""
    times = [float("inf")] * len(calls)
    for _ in range(repeats + 1):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            times[index] = min(times[index], time.perf_counter() - start)
    return times


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, cells)) + " |")
    print()
