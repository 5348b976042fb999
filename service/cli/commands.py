"""The subcommands that have a route. Each calls the route's own operation."""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from floorline.answer import Answer
from floorline.limits import Limits
from floorline.operations.boundary import Estimator
from floorline.operations.call import Call
from floorline.operations.drawing import PLOT_ONLY, Picture, TooManyToDrawError
from floorline.output import formats
from floorline.output.render import render
from floorline.output.spelling import for_command
from floorline.output.summary import summarise
from floorline.problems import invalid
from floorline.reading.paths import load, pair_up
from floorline.schemas.responses import GroupsResponse
from service.cli.cores import on_all_cores
from service.cli.exit_codes import ExitCode
from service.terminal import progress_bar

_progress = partial(progress_bar, delay=1, leave=False)


def run(arguments: argparse.Namespace) -> int:
    if arguments.command in ("estimate", "series", "floor"):  # spared importing the order books
        return _call(Estimator(arguments.model, arguments.command), arguments)
    if arguments.command == "efficiency":
        from floorline.operations.efficiency import efficiency

        if arguments.output and not arguments.output.suffix and "outputs" not in arguments.texts:
            raise invalid("output", "names a file to write; for columns, give --outputs")
        return _call(efficiency, arguments)
    from floorline.operations import order_book, planning, prices

    operations: dict[str, Callable[[Call], Answer]] = {
        "order-book": order_book.estimate,
        "price": prices.price,
        "simulate": planning.simulate,
        "plan": planning.plan,
    }
    return _call(operations[arguments.command], arguments)


def _call(operation: Callable[[Call], Answer], arguments: argparse.Namespace) -> int:
    are_quotes = arguments.command in ("order-book", "price")
    inputs = pair_up(getattr(arguments, "files", []), quotes=are_quotes)
    paths = [path for files in inputs for path in files.values()]
    output, plot = arguments.output, arguments.plot
    table_form = output and _format_of("output", output, (formats.JSON, *formats.TABLES), paths)
    picture_form = plot and _format_of("plot", plot, formats.PICTURES, paths)
    limits, texts = Limits(), dict(arguments.texts)
    picture = plot and Picture(texts.pop(PLOT_ONLY, None), is_alone=False)
    call = Call([load(files, limits) for files in inputs], texts, limits, picture, _progress, _each)
    try:
        answer, refusal = operation(call), None
    except TooManyToDrawError as error:
        answer, refusal = operation(replace(call, picture=None)), error

    if output:
        output.write_bytes(render(answer, table_form))
    try:
        if plot and not refusal:
            plot.write_bytes(render(answer, picture_form))
    finally:  # a picture that cannot be made takes nothing else with it
        _print(answer, arguments)
    if refusal:
        raise refusal
    groups = answer.document.groups if isinstance(answer.document, GroupsResponse) else ()
    failed = any(group.error for group in groups)
    return ExitCode.PARTIAL if failed else ExitCode.OK


def _each(work: Callable[[Any], Any], jobs: Sequence[Any]) -> Iterable[Any]:
    return _progress(on_all_cores(work, jobs), total=len(jobs))


def _print(answer: Answer, arguments: argparse.Namespace) -> None:
    if arguments.json or (arguments.command == "simulate" and not arguments.output):
        sys.stdout.buffer.write(render(answer, formats.JSON) + b"\n")
    elif arguments.command == "simulate":
        print(f"true value {answer.document.true_value}")
    else:
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.buffer.write(for_command(summarise(answer.document)).encode(encoding, "replace"))
    sys.stdout.flush()


def _format_of(
    flag: str, path: Path, allowed: Sequence[formats.Format], inputs: Sequence[Path]
) -> formats.Format:
    by_suffix = formats.by_suffix(allowed)
    if (form := by_suffix.get(path.suffix.lower())) is None:
        raise invalid(flag, f"must end in one of {', '.join(by_suffix)}")
    if any(path.resolve() == own.resolve() for own in inputs):
        raise invalid(flag, "would overwrite an input; choose another name")
    return form
