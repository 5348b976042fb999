"""The floorline command. Heavy imports wait until a subcommand runs, so that --help is quick."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence

from pydantic import ValidationError

from estimators import EstimationError
from floorline.problems import ProblemError
from service.cli.exit_codes import ExitCode
from service.cli.parser import build_parser, is_option


def main(
    argv: Sequence[str] | None = None, after_imports: Callable[[], None] = lambda: None
) -> int:
    arguments = build_parser().parse_args(argv)
    try:
        if arguments.command == "serve":
            from service.cli.serve import run
        elif arguments.command == "batch":
            from service.cli.batch import run
        elif arguments.command == "compile":
            from service.cli.compile import run
        elif arguments.command == "study":
            from service.cli.study import run
        elif _is_live(arguments):
            from service.cli.live_prices import run
        else:
            from service.cli.commands import run
        if arguments.command != "serve" and sys.stderr.isatty():
            from service.terminal import announce_compiling

            announce_compiling()
        after_imports()
        return run(arguments)
    except EstimationError as error:
        return _refuse(ProblemError.from_estimation(error))
    except ProblemError as error:
        return _refuse(error)
    except ValidationError as error:
        fault = error.errors()[0]
        return _fail(f"FLOORLINE_{str(fault['loc'][0]).upper()}: {fault['msg']}", ExitCode.USAGE)
    except BrokenPipeError:  # as when piped into head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ExitCode.OK
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", ExitCode.NO_ACCESS)
    except KeyboardInterrupt:
        return _fail("interrupted", ExitCode.INTERRUPTED)
    except Exception as error:
        if os.environ.get("FLOORLINE_DEBUG") or arguments.command == "compile":
            raise
        message = f"internal error ({type(error).__name__}); set FLOORLINE_DEBUG=1 for a traceback"
        return _fail(message, ExitCode.INTERNAL)


def _is_live(arguments: argparse.Namespace) -> bool:
    """A table or a picture needs the whole input anyway."""
    is_pipe = arguments.command == "price" and list(map(str, arguments.files)) == ["-"]
    return is_pipe and not (arguments.output or arguments.plot)


def _refuse(error: ProblemError) -> int:
    problem, code = error.problem, ExitCode.BAD_DATA
    detail = problem.detail
    if problem.field and is_option(problem.field):
        detail = "--" + problem.field.replace("_", "-") + detail.removeprefix(problem.field)
        code = ExitCode.USAGE
    if problem.field == "FLOORLINE_COMPILE":
        code = ExitCode.USAGE
    return _fail(detail, ExitCode.TOO_LITTLE_DATA if problem.code == "insufficient_data" else code)


def _fail(message: str, code: int) -> int:
    print(f"floorline: {message}", file=sys.stderr)
    return code
