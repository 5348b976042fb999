"""Speed beside a release, in the same run: python -m benchmarks.speed_beside_release [COMMIT]

Each tree has a process of its own. They take turns, and the least time of each counts.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import ROOT, best_times, print_table, release_tree
from benchmarks.timed_calls import sine_sample

RELEASE = "3b95693"
_LIPSCHITZ = {"radius": 7.15, "rate": 1}
# The options, the curve's height, the rows, and the samples that are averaged over.
_CASES = [
    ("Flat, nothing given", {}, 0, 100, 100),
    ("Flat, nothing given", {}, 0, 10**6, 2),
    ("Sine, nothing given", {}, 1, 1_000, 40),
    ("Sine, nothing given", {}, 1, 10**6, 2),
    ("Sine, radius and rate given", _LIPSCHITZ, 1, 1_000, 100),
    ("Sine, radius and rate given", _LIPSCHITZ, 1, 10**6, 2),
]
_TURNS = 8
_GROUPS, _GROUP_ROWS = 10_000, 100
_COMMAND = "import sys; from service.cli import main; sys.exit(main())"


def _environment(tree: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(tree), "FLOORLINE_COMPILE": "always"}


@contextmanager
def timer(tree: Path) -> Iterator[Callable[..., float]]:
    command = [sys.executable, "-P", Path(__file__).with_name("timed_calls.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=_environment(tree), text=True, **pipes) as process:
        if not Path(process.stdout.readline()).is_relative_to(tree):
            sys.exit(f"estimators was not imported from {tree}")

        def seconds(*request: object) -> float:
            print(json.dumps(request), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds


def library_rows(trees: list[Path]) -> Iterator[list[object]]:
    with ExitStack() as stack:
        timers = [stack.enter_context(timer(tree)) for tree in trees]
        for name, options, height, n, samples in _CASES:
            turns = [
                [seconds(n, samples, height, options) for seconds in timers] for _ in range(_TURNS)
            ]
            old, new = np.min(turns, axis=0)
            yield [f"{name}, {n:,} rows", f"{1e3 * new:.3g} ms", f"{new / old:.2f}"]


def groups_row(trees: list[Path], scratch: Path) -> list[object]:
    x, y = np.concatenate([sine_sample(_GROUP_ROWS, seed) for seed in range(_GROUPS)], axis=1)
    link = np.arange(x.size) // _GROUP_ROWS
    pl.DataFrame({"link": link, "x": x, "y": y}).write_csv(scratch / "groups.csv")
    command = [sys.executable, "-P", "-c", _COMMAND, "estimate", scratch / "groups.csv"]
    command += ["--group-by", "link", "-o", scratch / "answers.csv"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "check": True}
    old, new = best_times(
        [partial(subprocess.run, command, env=_environment(tree), **quiet) for tree in trees], 1
    )
    name = f"The command, {_GROUPS:,} groups of {_GROUP_ROWS} rows"
    return [name, f"{new:.3g} s", f"{new / old:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?", default=RELEASE, help="a commit or a folder")
    with tempfile.TemporaryDirectory() as folder:
        trees = [release_tree(parser.parse_args().release, Path(folder)), ROOT]
        rows = [*library_rows(trees), groups_row(trees, Path(folder))]
    print_table(["Work", "Time", "Over the release's"], rows)


if __name__ == "__main__":
    main()
