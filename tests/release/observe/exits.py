"""The command's exit codes, as declared and as provoked."""

import contextlib
import io
import tempfile
from pathlib import Path
from unittest import mock

from service.cli import main
from service.cli.exit_codes import ExitCode

_FAULTS = {"KeyboardInterrupt": KeyboardInterrupt, "RuntimeError": RuntimeError}


def declared_codes():
    return {name: int(code) for name, code in ExitCode.__members__.items()}


def provoke(case):
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        mock.patch("sys.stdin", _failing_input(_FAULTS[case.get("stdin", "RuntimeError")])),
    ):
        Path("data.csv").write_text(case.get("data", ""))
        try:
            return int(main(case["command"].split()))
        except SystemExit as stop:  # argparse's way out
            return stop.code


def _failing_input(fault):
    class Failing(io.RawIOBase):
        def readable(self):
            return True

        def readinto(self, buffer):
            raise fault

    return io.TextIOWrapper(io.BufferedReader(Failing()))
