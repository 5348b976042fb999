"""floorline price on a pipe: each snapshot is printed when it is due."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from functools import partial

import polars as pl

from estimators.order_book.results import Snapshot
from floorline.limits import Limits
from floorline.operations.call import Call
from floorline.operations.pipe_lines import BAD_LINE
from floorline.operations.price_pipe import price_pipe
from floorline.output.formulas import inert
from floorline.output.quote_summary import PRICE_HEADER, cleaning_line, price_cells
from floorline.output.render import to_json
from floorline.output.spelling import for_command
from floorline.output.text import warning_line
from service.cli.exit_codes import ExitCode

_CHUNK_BYTES = 2**20


def run(arguments: argparse.Namespace) -> int:
    """Standard output has snapshots only, so that the next program can read every line alike."""
    chunks = iter(partial(sys.stdin.buffer.read1, _CHUNK_BYTES), b"")  # type: ignore[union-attr]
    warned: set[str] = set()
    for number, found in enumerate(price_pipe(Call([], arguments.texts, Limits()), chunks)):
        if arguments.json:
            _print(to_json(snapshot) for snapshot in found.prices)
        else:
            rows = [PRICE_HEADER] * (number == 0) + _rows(found.prices)
            _print("\t".join(row).encode(sys.stdout.encoding or "utf-8", "replace") for row in rows)
        fresh = [warning for warning in found.warnings if warning.code not in warned]
        warned.update(warning.code for warning in fresh if warning.code != BAD_LINE)
        sys.stderr.writelines(f"{for_command(warning_line(warning))}\n" for warning in fresh)
    print(cleaning_line(found.cleaning), file=sys.stderr)
    return ExitCode.OK


def _rows(prices: Sequence[Snapshot]) -> list[tuple[str, ...]]:
    """The dash that stands for no symbol is ours, and stays as it is."""
    rows = [price_cells(snapshot) for snapshot in prices]
    symbols = inert(pl.Series([row[0] for row in rows], dtype=pl.String), is_quoted=False)
    return [
        (symbol if snapshot.symbol else row[0], *row[1:])
        for snapshot, symbol, row in zip(prices, symbols, rows, strict=True)
    ]


def _print(lines: Iterable[bytes]) -> None:
    sys.stdout.buffer.write(b"".join(line + b"\n" for line in lines))
    sys.stdout.flush()
