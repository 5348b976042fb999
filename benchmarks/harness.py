"""What the benchmarks share: parallel runs, timing and tables."""

import argparse
import importlib
import io
import re
import subprocess
import sys
import tarfile
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from tqdm import tqdm

ROOT = Path(__file__).resolve().parents[1]
SCOREBOARD = ROOT / "docs/scoreboard.md"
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


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], write_as: str | None = None
) -> None:
    """With `write_as`, it also replaces the scoreboard's table under the comment of that name."""
    lines = (header, ["---"] * len(header), *rows)
    table = "".join("| " + " | ".join(map(str, cells)) + " |\n" for cells in lines)
    print(table)
    if write_as:
        before, mark, rest = SCOREBOARD.read_text("utf-8").partition(f"<!-- {write_as} -->\n\n")
        if not mark:
            sys.exit(f"{SCOREBOARD} has no table {write_as}.")
        SCOREBOARD.write_text(before + mark + table + re.sub(r"\A(\|.*\n)*", "", rest), "utf-8")


def add_write_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--write", action="store_true", help="put the table in docs/scoreboard.md")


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


@contextmanager
def library_of(release: str | None) -> Iterator[Callable[[], None] | None]:
    """What makes a worker of `run_all` import that commit's or folder's estimators."""
    with tempfile.TemporaryDirectory() as scratch:
        yield release and partial(_use_library_in, release_tree(release, Path(scratch)))


def _use_library_in(tree: Path) -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] == "estimators"]:
        del sys.modules[name]
    sys.path.insert(0, str(tree))


def estimate_regression(*arguments: Any, **options: Any) -> Any:
    """Looked up at each call, so that a worker can put another tree's in its place."""
    return importlib.import_module("estimators").estimate_regression(*arguments, **options)
