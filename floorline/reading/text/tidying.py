"""Making untidy text fit for polars. Every line keeps its number."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from estimators.common.checkpoints import checkpoint
from estimators.common.compiled import kernel
from floorline.reading.text.delimiters import head_rows
from floorline.reading.text.header import Layout

Span = tuple[int, int]
"""Where a line starts, and where its line end is."""
PIECE_BYTES = 2**17
_SPACE, _TAB, _NEWLINE = b" \t\n"


def comment_lines(data: bytes, start: int, delimiter: str, layout: Layout) -> Iterator[Span]:
    """It goes from one # to the next, so the lines between them cost next to nothing."""
    # The usual kinds need no closer look. Among labels, though, #a could be one.
    is_usual = re.compile(rb"\n#[ a-z]" if 0 in layout.value_columns else rb"\n# ").match
    while (mark := data.find(b"#", start)) >= 0:
        start = _line_end(data, mark)
        if is_usual(data, mark - 1):
            yield mark, start
            continue
        first = data.rfind(b"\n", 0, mark) + 1
        leads_line = not data[first:mark].strip(b' \t"')
        if leads_line and _is_comment(data[first:start], delimiter, layout):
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


def emptied(data: bytes, lines: Sequence[Span]) -> bytes:
    if not lines:
        return data
    view, kept, copied = memoryview(data), io.BytesIO(), 0
    for start, stop in sorted(lines):
        kept.write(view[copied:start])
        copied = stop
    kept.write(view[copied:])
    return kept.getvalue()


def single_spaced(data: bytes) -> bytes:
    """With one space for each run of blanks inside a line, and none at its ends."""
    text, spaced = np.frombuffer(data, np.uint8), io.BytesIO()
    for start, stop in pieces_of(data, 0):  # small buffers stay in the cache
        piece = np.empty(stop - start, np.uint8)
        spaced.write(piece[: _squeeze(text[start:stop], piece)].data)
    return spaced.getvalue()


def pieces_of(data: bytes, start: int) -> Iterator[Span]:
    """Of whole lines."""
    while start < len(data):
        checkpoint()
        stop = data.find(b"\n", start + PIECE_BYTES) + 1 or len(data)
        yield start, stop
        start = stop


@kernel
def _squeeze(text: NDArray[np.uint8], squeezed: NDArray[np.uint8]) -> int:
    size, last = np.uint64(0), _NEWLINE
    for byte in text:
        if byte > _SPACE:
            squeezed[size] = last = byte
            size += np.uint64(1)
        elif byte in (_SPACE, _TAB):
            if last not in (_SPACE, _NEWLINE):
                squeezed[size] = last = _SPACE
                size += np.uint64(1)
        else:
            size -= np.uint64(byte == _NEWLINE and last == _SPACE)
            squeezed[size] = last = byte
            size += np.uint64(1)
    return int(size) - (last == _SPACE)
