"""Making untidy text fit for polars. Every line keeps its number."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from estimators.common.compiled import kernel
from floorline.reading.text.delimiters import head_rows
from floorline.reading.text.header import Layout

Span = tuple[int, int]
"""Where a line starts, and where its line end is."""
_SPACE, _TAB, _NEWLINE = b" \t\n"


def comment_lines(data: bytes, start: int, delimiter: str, layout: Layout) -> Iterator[Span]:
    """It goes from one # to the next, so the lines between them cost next to nothing."""
    while (mark := data.find(b"#", start)) >= 0:
        first = data.rfind(b"\n", 0, mark) + 1
        start = _line_end(data, mark)
        if data[first:mark].strip(b' \t"'):
            continue
        if data.startswith(b"# ", first) or _is_comment(data[first:start], delimiter, layout):
            yield first, start


def _is_comment(line: bytes, delimiter: str, layout: Layout) -> bool:
    return layout.is_comment(head_rows(line.replace(b'"', b""), delimiter)[0])


def lines_like(data: bytes, start: int, lines: Iterable[bytes]) -> Iterator[Span]:
    for line in lines:
        searched = start
        while (before := data.find(b"\n" + line, searched)) >= 0:
            searched = _line_end(data, before + 1)
            if searched - before == len(line) + 1:
                yield before + 1, searched


def _line_end(data: bytes, start: int) -> int:
    end = data.find(b"\n", start)
    return len(data) if end < 0 else end


def emptied(data: bytes, lines: Iterable[Span]) -> bytes:
    view, pieces, copied = memoryview(data), [], 0
    for start, stop in sorted(lines):
        pieces.append(view[copied:start])
        copied = stop
    return b"".join([*pieces, view[copied:]]) if pieces else data


def single_spaced(data: bytes) -> bytes:
    """With one space for each run of blanks inside a line, and none at its ends."""
    squeezed = np.empty(len(data), np.uint8)
    return squeezed[: _squeeze(np.frombuffer(data, np.uint8), squeezed)].tobytes()


@kernel
def _squeeze(text: NDArray[np.uint8], squeezed: NDArray[np.uint8]) -> int:
    size, last = 0, _NEWLINE
    for byte in text:
        if byte > _SPACE:
            squeezed[size] = last = byte
            size += 1
        elif byte in (_SPACE, _TAB):
            if last not in (_SPACE, _NEWLINE):
                squeezed[size] = last = _SPACE
                size += 1
        else:
            size -= byte == _NEWLINE and last == _SPACE
            squeezed[size] = last = byte
            size += 1
    return size - (last == _SPACE)
