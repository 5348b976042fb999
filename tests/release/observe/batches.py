"""Running a batch so that its folder is the same on every machine.

The names of its steps are digests of the release's version and of each input's absolute path, size
and time of change. So inputs get a fixed time, and are reached by a link to the working folder.
"""

import contextlib
import os
from pathlib import Path

from service.cli import main

HERE = Path("/proc/self/cwd")
_CHANGED_AT = 1_700_000_000


def run_batch(folder, flags):
    """From `folder`/inputs into `folder`/output."""
    for path in (folder / "inputs").iterdir():
        os.utime(path, (_CHANGED_AT, _CHANGED_AT))
    with contextlib.chdir(folder):
        return main(["batch", str(HERE / "inputs"), "--output", "output", "--processes=1", *flags])
