"""The wait for a first answer: python -m benchmarks.first_answer [COMMIT]

Each run is a new process. Runs take turns, and the least time of each counts.
"""

import argparse
import os
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import processes
from benchmarks.against_release import RELEASE
from benchmarks.harness import ROOT, best_times, print_table, release_tree
from benchmarks.manual import blocks_in

_TURNS = 15
_PING = ROOT / "examples/ping.csv"
_COMMAND = processes.SCRIPTS / "floorline"
_ENVIRONMENT = os.environ | {"FLOORLINE_COMPILE": "auto"}


def run(command: list[object], folder: Path, **variables: object) -> float:
    """The processor time."""
    environment = _ENVIRONMENT | {name: str(value) for name, value in variables.items()}
    environment.pop("OPENBLAS_NUM_THREADS", None)  # a user has not set it
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def readme_examples() -> Iterator[tuple[str, list[object]]]:
    for block in blocks_in("python"):
        if block.place.startswith("README"):
            yield block.place, [sys.executable, "-c", block.text]
    for block in blocks_in("sh"):
        for line in block.text.splitlines():
            if block.place.startswith("README") and line.startswith("floorline "):
                yield block.place, [_COMMAND, *shlex.split(line)[1:]]


def cold_and_warm(scratch: Path) -> Iterator[list[object]]:
    shutil.copytree(ROOT / "examples", scratch / "examples")

    def cold(command: list[object]) -> None:
        run(command, scratch, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=scratch))

    for name, command in readme_examples():
        first, warm = best_times([partial(cold, command), partial(run, command, scratch)], 2)
        yield [name, f"{first:.2f} s", f"{warm:.2f} s", f"{first / warm:.2f}"]


def first_request(scratch: Path) -> list[object]:
    """From the server's start, with nothing compiled."""
    port, start = processes.free_port(), time.perf_counter()
    cold = {"NUMBA_CACHE_DIR": scratch / "server", "FLOORLINE_COMPILE": "auto"}
    with processes.running([_COMMAND, "serve", "--port", port], **cold) as process:
        with processes.when_ready(process, port, "/livez").client() as client:
            client.post("/v1/regression/estimate", content=_PING.read_bytes()).raise_for_status()
        answered = time.perf_counter() - start
        processes.when_ready(process, port)
        return [f"{answered:.1f} s", f"{time.perf_counter() - start:.0f} s"]


def beside_release(tree: Path, scratch: Path) -> list[object]:
    def seconds(own: Path) -> float:
        entry = tomllib.loads((own / "pyproject.toml").read_text())["project"]["scripts"]
        code = "from {} import {} as main; raise SystemExit(main())"
        command = [sys.executable, "-c", code.format(*entry["floorline"].split(":"))]
        return run([*command, "estimate", _PING], scratch, PYTHONPATH=own)

    old, new = map(min, zip(*((seconds(tree), seconds(ROOT)) for _ in range(_TURNS)), strict=True))
    return [f"{new:.2f} s", f"{old:.2f} s", f"{new / old:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?", default=RELEASE, help="a commit or a folder")
    release = parser.parse_args().release
    run([_COMMAND, "compile"], ROOT)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        print_table(
            ["Example", "Nothing compiled", "All compiled", "Ratio"], cold_and_warm(scratch)
        )
        print_table(["The server's first answer", "Ready"], [first_request(scratch)])
        row = beside_release(release_tree(release, scratch), scratch)
        print_table(["The command's processor time", "The release's", "Ratio"], [row])


if __name__ == "__main__":
    main()
