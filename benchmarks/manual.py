"""Runs each block of code in the docs, beside a real server: python -m benchmarks.manual"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks import processes
from benchmarks.harness import ROOT, print_table

PAGES = (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
# They install, need a Docker engine, or run for good.
_NOT_RUN = re.compile(r"^(pip|docker|\./scripts/).*\n", re.MULTILINE)
_SECONDS = 600


class Block(NamedTuple):
    place: str
    text: str


def blocks_in(language: str) -> list[Block]:
    return [
        Block(f"{page.name}:{text.count(chr(10), 0, match.start()) + 1}", match[1])
        for page in PAGES
        for text in [page.read_text("utf-8")]
        for match in re.finditer(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


def as_script(block: Block, port: int) -> str:
    """On free ports. A refused request fails it, and what it left running ends with it."""
    text = _NOT_RUN.sub("", block.text).replace("127.0.0.1:8000", f"127.0.0.1:{port}")
    for client, scheme in ("post_windows", "http"), ("stream_quotes", "ws"):
        text = text.replace(f"{client}.py", f"{client}.py --url {scheme}://127.0.0.1:{port}")
    dask_port = processes.free_port()
    text = text.replace("dask scheduler", f"dask scheduler --port {dask_port}")
    text = text.replace(":8786", f":{dask_port}").replace("curl ", "curl --fail --noproxy '*' ")
    return f"set -euo pipefail\ntrap 'jobs -p | xargs -r kill' EXIT\n{text}"


def main() -> int:
    environment = os.environ | {"PATH": f"{processes.SCRIPTS}{os.pathsep}{os.environ['PATH']}"}
    rows, failures = [], 0
    with processes.floorline() as server, tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder) / "examples")
        commands = [(b, ["bash", "-c", as_script(b, server.port)]) for b in blocks_in("sh")]
        commands += [(b, [sys.executable, "-c", b.text]) for b in blocks_in("python")]
        for block, command in commands:
            run = subprocess.run(
                command, cwd=folder, env=environment, capture_output=True, timeout=_SECONDS
            )
            failures += run.returncode != 0
            outcome = f"**{run.stderr[-300:]!r}**" if run.returncode else "ran"
            rows.append([block.place, outcome, len(_NOT_RUN.findall(block.text)) or ""])
    print_table(["Block", "Outcome", "Lines left out"], rows)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
