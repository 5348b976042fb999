"""Splitting text into cells, and finding what separates them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from floorline.problems import ProblemError, ambiguous, unreadable
from floorline.reading.cells.spellings import DATE_AND_TIME, is_missing, is_value
from floorline.reading.text.banners import without_units
from floorline.reading.text.rows import Row

# In the order in which they win a tie. A space stands for any run of blanks.
DELIMITERS = {
    "tab": "\t",
    "semicolon": ";",
    "pipe": "|",
    "comma": ",",
    "space": " ",
    "none": "\x1f",
}
_WORD = re.compile(rf'"((?:[^"]|"")*)"|({DATE_AND_TIME}|[^ \t\n]+)')
_DECIMAL_COMMA = re.compile(r"([-+]?\d+),(\d+)")


def split_rows(data: bytes, delimiter: str) -> Iterator[Row]:
    """`data` must have plain newlines."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="\n")
    if delimiter == " ":
        for number, line in enumerate(text, start=1):
            plain = '"' not in line and ":" not in line
            yield Row(number, line.split() if plain else [a or b for a, b in _WORD.findall(line)])
        return
    # A quote in a comment must not open a field.
    lines = (line.replace('"', "'") if line.startswith("# ") else line for line in text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        raise unreadable(
            f"Line {number} has a stray or unclosed quote, or a field over 128 kB; mend it"
        ) from None


def head_rows(head: bytes, delimiter: str) -> list[Row]:
    """As many as can be split. A fault further on is reported when the whole text is read."""
    rows: list[Row] = []
    try:
        rows.extend(split_rows(head, delimiter))
    except ProblemError:
        if not rows:
            raise
    return rows


def detect_delimiter(head: bytes, decimal: str | None) -> str:
    lines = head.split(b"\n")
    sample = b"\n".join([line for line in lines if not line.startswith(b"# ")][:40])
    scores = {}
    for delimiter in DELIMITERS.values():
        occurs = delimiter.encode() in head or (delimiter == " " and b"\t" in head)
        if occurs or delimiter == DELIMITERS["none"]:
            try:
                scores[delimiter] = _score(head_rows(sample, delimiter), delimiter)
            except ProblemError:
                continue
    best = max(scores, key=scores.__getitem__, default=",")
    if best in (",", DELIMITERS["none"]):
        return _one_column_or_two(head, best, decimal)
    return best


def _score(rows: list[Row], delimiter: str) -> tuple[bool, bool, float, bool]:
    """Rows of one width, then cells that read as values, then a header of that width."""
    rows = without_units([row for row in rows if not (row.is_blank or row.is_rule)])
    rows = [row for row in rows if not row.has_comment_mark] or rows
    body = [row for row in rows if row.has_values] or rows
    if not body:
        return False, False, 0.0, False
    width, count = Counter(len(row.cells) for row in reversed(body)).most_common(1)[0]
    cells = [
        cell
        for row in body
        if len(row.cells) == width
        for cell in row.cells
        if not is_missing(cell)
    ]
    share = sum(map(is_value, cells)) / max(len(cells), 1)
    splits = width > 1 or delimiter == DELIMITERS["none"]
    typical = share > 0 and count >= 0.5 * len(body) and len(body) >= 0.4 * len(rows)
    header = any(len(r.cells) == width and not r.has_values for r in rows if r.line < body[0].line)
    # A tab or a semicolon in every row is no accident, unless a header with commas lacks it.
    above = [row.cells for row in rows if row.line < body[0].line][-1:]
    lacking = any(len(cells) == 1 and "," in cells[0] and ", " not in cells[0] for cells in above)
    return (
        splits,
        typical,
        round(share, 1) + (delimiter in "\t;|" and not lacking) - lacking,
        header,
    )


def _one_column_or_two(head: bytes, best: str, decimal: str | None) -> str:
    """12,5 is one number or two. Only a number has a zero after the comma, as in 12,05."""
    lines = [line.strip() for line in head.decode(errors="replace").splitlines()]
    values = [line for line in lines if re.fullmatch(r"[-+]?\d{1,20}(,\d+)?", line)]
    pairs = [match.groups() for line in values if (match := _DECIMAL_COMMA.fullmatch(line))]
    names = [line for line in lines if line and line not in values and not line.startswith("#")]
    if not pairs or len(names) > len(values):
        return best
    if decimal is not None:
        return DELIMITERS["none"] if decimal == "comma" else ","
    leading_zero = any(len(tail) > 1 and tail[0] == "0" for _, tail in pairs)
    if names and "," in names[-1]:
        if not leading_zero:
            return ","
    elif leading_zero or len(pairs) < len(values) or (names and " " not in names[-1]):
        return DELIMITERS["none"]
    elif not names and all(int(a) < int(b) for (a, _), (b, _) in pairwise(pairs)):
        return ","  # the first column is x, in order
    raise ambiguous(
        "delimiter", "rows like 12,5 could be one number or two; give delimiter none or comma"
    )
