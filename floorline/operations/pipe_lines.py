"""The lines of a file that is still being written, and which of them an error is about."""

import re
from collections.abc import Iterable, Iterator
from http import HTTPStatus
from typing import NamedTuple

from estimators import EstimationError
from estimators.results import Caveat
from floorline.limits import Limits, check_decoded
from floorline.problems import Problem, ProblemError

# The lines that are usually enough to tell a layout, and the most that are waited for.
_HEAD_LINES, MOST_HEAD_LINES = 40, 200
# Binary formats and UTF-16 show at once. An escape only colours a log line.
_BINARY, _FIRST_BYTES = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]"), 128
_NOT_ONE_OBJECT_A_LINE = re.compile(rb"\s*(\[\s*([\[{\]]|\Z)|\{[^}\n]*\n(?!\{))")
_PLACE = re.compile(r"(row [\d,]+ \()?line (?P<line>[\d,]*\d)\)?|row [\d,]*\d", re.IGNORECASE)
_UNREADABLE = (HTTPStatus.BAD_REQUEST, HTTPStatus.UNSUPPORTED_MEDIA_TYPE)
BAD_LINE = "bad_line"


class Lot(NamedTuple):
    """Whole lines, one after another."""

    number: int
    """Of the first, from 1."""
    data: bytes

    def lines(self) -> list["Lot"]:
        pieces = re.findall(rb"[^\n]*\n|[^\n]+", self.data)
        return [Lot(number, piece) for number, piece in enumerate(pieces, self.number)]

    def halves(self) -> list["Lot"]:
        """Empty for a single line."""
        middle = self.data.rfind(b"\n", 0, len(self.data) // 2) + 1 or self.data.find(b"\n") + 1
        if middle in (0, len(self.data)):
            return []
        first = self.data[:middle]
        return [Lot(self.number, first), Lot(self.number + first.count(b"\n"), self.data[middle:])]


def is_made_of_lines(start: bytes) -> bool:
    return not (_BINARY.search(start[:_FIRST_BYTES]) or _NOT_ONE_OBJECT_A_LINE.match(start[:4096]))


def whole_lines(chunks: Iterable[bytes], limits: Limits) -> Iterator[Lot]:
    """The first few come apart from the rest. What is not made of lines comes whole, at its end."""
    pending, lines = bytearray(), 0
    for chunk in chunks:
        pending += chunk
        check_decoded(len(pending), limits)
        if lines == 0 and not is_made_of_lines(bytes(pending[:4096])):
            continue
        while whole := pending.rfind(b"\n") + 1:
            if lines < MOST_HEAD_LINES:
                whole -= len(pending[:whole].split(b"\n", _HEAD_LINES)[-1])
            lot = Lot(lines + 1, bytes(pending[:whole]))
            del pending[:whole]
            lines += lot.data.count(b"\n")
            yield lot
    if pending:
        yield Lot(lines + 1, bytes(pending))


def problem_of(error: ProblemError | EstimationError) -> Problem:
    return (
        error if isinstance(error, ProblemError) else ProblemError.from_estimation(error)
    ).problem


def is_about_a_line(problem: Problem) -> bool:
    """Otherwise it is about the layout, the options or a limit, and no later line would mend it."""
    is_of_a_time = re.fullmatch(r"time(\[\d+\])?", problem.field or "") is not None
    return is_of_a_time or problem.row is not None or problem.status in _UNREADABLE


def line_in(problem: Problem) -> int | None:
    """As the reader counted, in the text that it was given."""
    place = _PLACE.search(problem.detail)
    return int(place["line"].replace(",", "")) if place and place["line"] else None


def left_out(line: Lot, reason: str) -> Caveat:
    """`reason` may name a place as the reader counted it, and end in advice for a file."""
    reason = re.sub(r"^time\[\d+\]", "time", reason).partition(";")[0]
    reason = _PLACE.sub("it", reason).removeprefix("it, ").replace(" of the JSON Lines", "")
    return Caveat(BAD_LINE, f"Left out line {line.number}: {reason.rstrip('.')}.")
