"""A pipe's first lines, which show its layout."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from estimators import EstimationError
from estimators.results import Caveat
from floorline.operations.books import Book
from floorline.operations.pipe_lines import (
    MOST_HEAD_LINES,
    Lot,
    is_about_a_line,
    is_made_of_lines,
    left_out,
    line_in,
    problem_of,
)
from floorline.problems import Problem, ProblemError

NOT_JSON, TORN = "it is not a JSON object", "it has too few fields"
_MOST_BAD_LINES = 20
_DELIMITERS = (b",", b";", b"\t", b"|")

Read = Callable[[bytes], Book]


class Head(NamedTuple):
    book: Book
    text: bytes
    bad_lines: tuple[Caveat, ...] = ()
    """Those that were taken out of it."""

    def torn(self, lines: list[bytes]) -> list[bytes]:
        """Those that end before a column that is used. A file may do that, but a pipe is torn."""
        source, is_sparse = self.book.source, self.book.options.get("missing_side") == "unchanged"
        if source is None or is_sparse or is_record(self.text):
            return []
        used = [k for k, name in enumerate(source.columns) if name in source.used.values()]
        for mark in _DELIMITERS if used else ():
            if any(line.count(mark) == len(source.columns) - 1 for line in self.text.splitlines()):
                return [line for line in lines if line.count(mark) < used[-1] and line.strip()]
        return []


def is_record(text: bytes) -> bool:
    return text[:80].lstrip(b" \t\r\n\xef\xbb\xbf").startswith(b"{")


def find_head(lots: Iterator[Lot], read: Read) -> Head:
    """It takes from `lots` until they can be read by themselves."""
    start = b""
    for lot in lots:
        start += lot.data
        if not is_made_of_lines(start):
            break
        head = _sifted(Lot(1, start).lines(), read)
        # A time of 0 does not show whether the others are epochs.
        if head and (head.book.frame["time"].to_physical() != 0).any():
            return head
        if start.count(b"\n") >= MOST_HEAD_LINES:
            break
    return Head(read(start), start)


def _sifted(lines: list[Lot], read: Read) -> Head | None:
    """None unless they can be read without a few of them."""
    bad = {}
    if 2 * sum(is_record(line.data) for line in lines) > len(lines):
        bad = {line: NOT_JSON for line in lines if line.data.strip() and not is_record(line.data)}
    while 2 * len(bad) < len(lines) and len(bad) <= _MOST_BAD_LINES:
        kept = [line for line in lines if line not in bad]
        found = _tried(kept, read)
        if isinstance(found, Problem):
            if not is_about_a_line(found):
                break
            bad[_line_at_fault(kept, found, read)] = found.detail
        elif torn := _torn_rows(kept, found, read):
            bad |= dict.fromkeys(torn, TORN)
        else:
            return found._replace(bad_lines=tuple(left_out(own, bad[own]) for own in sorted(bad)))
    return None


def _line_at_fault(lines: list[Lot], problem: Problem, read: Read) -> Lot:
    """If the error names none, it is the first that fails behind those before it."""
    failing = (k for k in range(1, len(lines)) if _tried(lines[:k], read) == problem)
    return lines[min(line_in(problem) or next(failing, len(lines)), len(lines)) - 1]


def _torn_rows(lines: list[Lot], head: Head, read: Read) -> list[Lot]:
    """A title or a comment is short too, but gives no row."""

    def gives_a_row(line: Lot) -> bool:
        rest = _tried([own for own in lines if own != line], read)
        return isinstance(rest, Head) and rest.book.frame.height < head.book.frame.height

    short = head.torn([line.data for line in lines])
    return [line for line in lines if line.data in short and gives_a_row(line)]


def _tried(lines: list[Lot], read: Read) -> Head | Problem:
    text = b"".join(line.data for line in lines)
    try:
        return Head(read(text), text)
    except (ProblemError, EstimationError) as error:
        return problem_of(error)
