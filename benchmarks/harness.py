"""What the benchmarks share: parallel runs, timing and tables."""

import io
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from tqdm import tqdm

ROOT = Path(__file__).resolve().parents[1]
Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


def run_all(
    function: Callable[[Job], Outcome],
    jobs: Sequence[Job],
    initializer: Callable[[], None] | None = None,
) -> list[Outcome]:
    with ProcessPoolExecutor(initializer=initializer) as pool:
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


def release_tree(release: str, scratch: Path) -> Path:
    if Path(release).is_dir():
        return Path(release).resolve()
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"{release} is neither a folder nor a commit.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        # Python before 3.11.4 has no filters, and the archive is the repository's own.
        tar.extraction_filter = getattr(tarfile, "data_filter", None)
        tar.extractall(scratch / "release")
    return (scratch / "release").resolve()
