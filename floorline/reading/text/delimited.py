"""CSV, TSV and whitespace tables."""

import re
from collections.abc import Collection
from dataclasses import replace

import polars as pl

from floorline.limits import Limits, check_size, most_rows
from floorline.problems import over_limit, unreadable
from floorline.reading.column_names import fold
from floorline.reading.table import CURL_HINT, Table
from floorline.reading.text.delimiters import DELIMITERS, detect_delimiter, head_rows, split_rows
from floorline.reading.text.grid import column_names, has_unnamed_first, table_from_rows
from floorline.reading.text.header import HEAD_ROWS, Layout, Row, find_layout
from floorline.schemas.files import ReadOptions

_HEAD_BYTES = 2**17
_FORMATS = {"\t": "tsv", " ": "whitespace"}
_PLAIN_INTEGER = re.compile(r"-?(0|[1-9]\d{0,18})")
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d*)?([eE][-+]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"-?(\d+|[1-9]\d{0,2}\.\d{3})")


def read_delimited(
    data: bytes, options: ReadOptions, limits: Limits, names: Collection[str]
) -> Table:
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
    table = _read_tidy(data, delimiter, rows, layout, options, limits, name)
    table = table or table_from_rows(split_rows(data, delimiter), layout, limits, name)
    return replace(table, delimiter=delimiter)


def _head(data: bytes) -> bytes:
    comments = re.match(rb"(?:(?:#.*)?\n)*", data[: _HEAD_BYTES // 2])
    most = HEAD_ROWS + (comments[0].count(b"\n") if comments else 0)
    lines = data[:_HEAD_BYTES].split(b"\n", most)
    if len(lines) == 1 and len(data) > _HEAD_BYTES:
        raise unreadable(f"The first line is over {_HEAD_BYTES:,} bytes long. {CURL_HINT}")
    is_whole = len(data) <= _HEAD_BYTES and len(lines) <= most
    return b"\n".join(lines if is_whole else lines[:-1])


def _read_tidy(
    data: bytes,
    delimiter: str,
    head: list[Row],
    layout: Layout,
    options: ReadOptions,
    limits: Limits,
    name: str,
) -> Table | None:
    """polars reads a text with one row on every line. None sends any other to the thorough path."""
    body = [row for row in head if row.line >= layout.first_line]
    if delimiter == " " or not body or any(len(row.cells) != layout.width for row in body):
        return None
    preamble = sum(
        len(line) + 1 for line in data[:_HEAD_BYTES].split(b"\n", layout.first_line - 1)[:-1]
    )
    if data.find(b"#", preamble) >= 0 or not _quotes_are_tidy(data, preamble, delimiter):
        return None

    names = column_names(layout)
    labels = {fold(getattr(options, role, None) or "") for role in ("group_by", "symbol_column")}
    typed = {
        name: pl.String
        if {fold(name), str(k + 1)} & labels
        else _plain_type([r.cells[k] for r in body], delimiter, options)
        for k, name in enumerate(names)
    }
    for schema in (typed, dict.fromkeys(names, pl.String)):
        try:
            frame = pl.read_csv(
                data,
                has_header=False,
                separator=delimiter,
                skip_lines=layout.first_line - 1,
                schema=schema,
                n_rows=most_rows(layout.width, limits) + 1,
            )
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            continue
        check_size(frame.height, frame.width, limits)
        if _has_blank_row(frame):
            return None
        has_header = layout.header is not None
        skipped = layout.first_line - 1 - has_header
        return Table(frame, name, has_header, has_unnamed_first(layout), layout.first_line, skipped)
    return None


def _quotes_are_tidy(data: bytes, start: int, delimiter: str) -> bool:
    """Whether quotes only enclose whole fields, within a line. polars panics on a stray one."""
    if data.find(b'"', start) < 0:
        return True
    inside = b'[^%s\n"]' % re.escape(delimiter.encode())
    tidy = re.compile(rb'(?:[^"]*+(?<!%s)"[^"\n]*+"(?!%s))*+[^"]*+' % (inside, inside))
    while start < len(data):  # in pieces, so that other threads get their turn
        stop = data.find(b"\n", start + _HEAD_BYTES) + 1 or len(data)
        if not tidy.fullmatch(data, start, stop):
            return False
        start = stop
    return True


def _has_blank_row(frame: pl.DataFrame) -> bool:
    if not all(column.null_count() for column in frame.get_columns()[1:]):
        return False
    first, *others = frame.get_columns()
    blank = first.is_null() | (first.str.strip_chars() == "" if first.dtype == pl.String else False)
    for column in others:
        blank &= column.is_null()
    return blank.any()


def _plain_type(cells: list[str], delimiter: str, options: ReadOptions) -> type[pl.DataType]:
    """A number type only where the spelling leaves no doubt."""
    cells = [cell for cell in cells if cell]
    if not cells or options.decimal == "comma" or not all(map(_PLAIN_NUMBER.fullmatch, cells)):
        return pl.String
    if all(map(_PLAIN_INTEGER.fullmatch, cells)):
        return pl.Int64
    if any(re.match(r"0\d", cell) for cell in cells):  # codes, or months such as 01.2024
        return pl.String
    doubtful = delimiter != "," and all(map(_COULD_BE_THOUSANDS.fullmatch, cells))
    return pl.String if doubtful else pl.Float64
