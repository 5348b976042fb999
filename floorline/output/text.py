"""Numbers, columns and warnings as a person reads them."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from estimators.results import Caveat
from floorline.schemas.responses import Source


def to_precision(value: float | None, error: float | None) -> str:
    """Rounded to the third digit of its error."""
    if value is None:
        return "-"
    if not error or not 1e-12 < error < 1e12:
        return f"{value:.12g}"
    return f"{value:.{max(0, 2 - math.floor(math.log10(error)))}f}"


def date_origin(source: Source | None) -> datetime | None:
    """Where x is zero, if it holds dates. Durations and times of day count from 1970."""
    if source is None or source.x_unit is None or source.x_origin is None:
        return None
    origin = datetime.fromisoformat(source.x_origin)
    return None if origin.year in (1969, 1970) else origin


def aligned(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    cells = [header, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def rounded_numbers(result: Any) -> list[str]:
    interval, error = result.confidence_interval, result.standard_error
    values = (
        result.estimate,
        error,
        getattr(interval, "low", None),
        getattr(interval, "high", None),
    )
    return [to_precision(value, error) for value in values]


def headline(result: Any) -> str:
    estimate, _, low, high = rounded_numbers(result)
    return f"{estimate}, {100 * result.confidence_interval.level:g}% interval {low} to {high}"


def real_codes(warnings: Iterable[Caveat]) -> list[str]:
    """Without the notes, so that in a table or a title what is in doubt stands out."""
    return [warning.code for warning in warnings if warning.severity == "warning"]


def warning_lines(warnings: Iterable[Caveat]) -> Iterator[str]:
    """The notes' codes in one line, and then each warning's code once, with its first message."""
    notes: Counter[str] = Counter()
    alike: dict[str, list[Caveat]] = {}
    for warning in warnings:
        if warning.severity == "note":
            notes[warning.code] += 1
        else:
            alike.setdefault(warning.code, []).append(warning)
    if notes:
        codes = ", ".join(code + _times(count) for code, count in notes.items())
        yield f"notes, in full with --json or to_dict(): {codes}"
    for own in alike.values():
        yield warning_line(own[0], len(own))


def warning_line(warning: Caveat, count: int = 1) -> str:
    line = f"{warning.severity} {warning.code}{_times(count)}: {warning.message}"
    return textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False)


def _times(count: int) -> str:
    return f" ({count:,} times)" if count > 1 else ""
