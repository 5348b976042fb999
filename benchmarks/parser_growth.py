"""What four times the text costs our own parsers: python -m benchmarks.parser_growth

Each text repeats a piece on which a careless pattern would take quadratic time.
"""

import gc
from contextlib import suppress
from functools import partial

from benchmarks.harness import best_times, print_table
from floorline.problems import ProblemError
from tests.floorline.reading import observed

_REPLY = "64 bytes from a: icmp_seq=1 time=2 ms\n"
# What comes before, the piece, and what comes after.
TEXTS = {
    "Rows": ("x,y\n", "1,2.5\n", ""),
    "Rows of words": ("x,y\n1,2\n", "1,timeout\n", ""),
    "Rows of durations": ("x,y\n", "1,0 days 00:00:01.5\n", ""),
    "Quotes in a cell": ('x,y\n1,2\n2,"', '""', '"\n'),
    "Digits in a cell": ("x,y\n1,2\n2,", "1", "x\n"),
    "Groups of digits in a cell": ("x;y\n1;2\n2;1", ".000", "x\n"),
    "Blanks": ("x y\n1 2\n", " ", "2 3\n"),
    "Dashes": ("x y\n", "-", "x\n1 2\n"),
    "Dates in a line": ("x y\n1 2\n", "1-1", " 1:\n"),
    "Comments": ("", "# a\n", "1\n2\n"),
    "Replies": ("", _REPLY, ""),
    "Half replies in a line": (_REPLY, "64 bytes from a ", "seq\n"),
    "Addresses in a line": (_REPLY, "a:1.", " time=1ms\n"),
    "Lost pings": ("Reply from 192.0.2.7: time=4ms\n", "Lost.\n", ""),
    "JSON records": ("[", '{"y": 1, "a": {"b": [1]}},', '{"y": 2}]'),
    "Blanks in JSON": ("[1]", "\n", "x"),
    "JSON Lines": ("", '{"y": 1}\n', ""),
}


def read(text: str) -> None:
    with suppress(ProblemError):
        observed(text)


def growth(name: str, size: int) -> float:
    """Of the time, for four times as many bytes."""
    before, piece, after = TEXTS[name]
    texts = (before + piece * (own // len(piece)) + after for own in (size, 4 * size))
    short, long = best_times([partial(read, text) for text in texts], 3)
    return long / short


if __name__ == "__main__":
    gc.disable()  # full collections start at some size, and would pass for faster growth
    sizes = 8_000, 250_000
    rows = ([name, *(f"{growth(name, size):.1f}" for size in sizes)] for name in TEXTS)
    print_table(["Text", *(f"From {size:,} bytes" for size in sizes)], rows)
