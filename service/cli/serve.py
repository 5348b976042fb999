"""Apart from the other commands, so that a server's parent process loads no kernels."""

import argparse

from service.cli.exit_codes import ExitCode
from service.http.server import serve
from service.settings import Settings


def run(arguments: argparse.Namespace) -> int:
    flags = {name: getattr(arguments, name) for name in ("host", "port", "workers")}
    try:
        serve(Settings(**{name: value for name, value in flags.items() if value is not None}))
    except SystemExit as stop:  # uvicorn has logged why it could not listen
        return ExitCode.NO_ACCESS if stop.code else ExitCode.OK
    return ExitCode.OK
