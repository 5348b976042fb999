"""CSV, TSV and whitespace tables."""

import re
from collections.abc import Collection
from dataclasses import replace

from floorline.limits import Limits
from floorline.problems import ProblemError, over_limit, unreadable
from floorline.reading.cells.spellings import is_date_and_time, is_value
from floorline.reading.table import CURL_HINT, Table
from floorline.reading.text.delimiters import DELIMITERS, detect_delimiter, head_rows, split_rows
from floorline.reading.text.grid import RAGGED, table_from_rows
from floorline.reading.text.header import HEAD_ROWS, find_layout
from floorline.reading.text.in_bulk import read_in_bulk
from floorline.reading.text.totals import without_totals
from floorline.schemas.files import ReadOptions

_HEAD_BYTES = 2**17
_WHAT_IS_READ = "Send a table with a row for each measurement, or the output of ping or fping."
_FORMATS = {"\t": "tsv", " ": "whitespace"}


def read_delimited(
    data: bytes, options: ReadOptions, limits: Limits, names: Collection[str]
) -> Table:
    try:
        return _read(data, options, limits, names)
    except ProblemError as error:
        detail = error.problem.detail
        if re.search(rb"[\r\n]", data):  # so curl has not stripped them
            detail = detail.removesuffix(f" {CURL_HINT}")
        if RAGGED in detail and not options.delimiter and _is_prose(data):
            detail = f"This text is no table: {detail.partition(RAGGED)[0]}. {_WHAT_IS_READ}"
        error.problem = replace(error.problem, detail=detail)
        raise


def _is_prose(data: bytes) -> bool:
    """Mostly words, in lines that have no delimiter."""
    lines = data[:_HEAD_BYTES].decode(errors="replace").splitlines()[:HEAD_ROWS]
    lines = [line for line in lines if line.strip()]
    if 4 * sum(bool(re.search(r"[;|\t]|,\S", line)) for line in lines) > 3 * len(lines):
        return False
    words = " ".join(lines).split()
    return 2 * sum(map(is_value, words)) < len(words)


def _read(data: bytes, options: ReadOptions, limits: Limits, names: Collection[str]) -> Table:
    data = data.removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n") if b"\r\r\n" in data[:_HEAD_BYTES] else data
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    delimiter = DELIMITERS[options.delimiter] if options.delimiter else None
    if declared := re.match(rb'"?sep=([ -!#-~\t])"?[,;\t ]*(?=\n)', data, re.IGNORECASE):
        delimiter, data = delimiter or declared[1].decode(), data[declared.end() :]

    head = _head(data)
    delimiter = delimiter or detect_delimiter(head, options.decimal)
    rows = head_rows(head, delimiter)
    if max((len(row.cells) for row in rows), default=0) > limits.max_columns:
        if b"\n" not in data.strip():
            raise unreadable(f"The text is one long line. {CURL_HINT}")
        raise over_limit("Too many columns", "max_columns", limits.max_columns)
    layout = find_layout(rows, options.header_line, names)
    name = _FORMATS.get(delimiter, "csv")
    table = read_in_bulk(data, delimiter, rows, layout, options, limits, name)
    table = table or table_from_rows(split_rows(data, delimiter), layout, limits, name)
    joined = _joined_column(table) if delimiter == " " else None
    return without_totals(replace(table, delimiter=delimiter, joined=joined))


def _joined_column(table: Table) -> str | None:
    for column in table.frame.head(HEAD_ROWS):
        if any(isinstance(cell, str) and is_date_and_time(cell) for cell in column):
            return column.name
    return None


def _head(data: bytes) -> bytes:
    comments = re.match(rb"(?:(?:#.*)?\n)*", data[: _HEAD_BYTES // 2])
    most = HEAD_ROWS + (comments[0].count(b"\n") if comments else 0)
    lines = data[:_HEAD_BYTES].split(b"\n", most)
    if len(lines) == 1 and len(data) > _HEAD_BYTES:
        raise unreadable(f"The first line is over {_HEAD_BYTES:,} bytes long. {CURL_HINT}")
    is_whole = len(data) <= _HEAD_BYTES and len(lines) <= most
    return b"\n".join(lines if is_whole else lines[:-1])
