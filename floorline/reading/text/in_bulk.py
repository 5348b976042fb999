"""The fast path: polars parses any text that has one row on each line."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from estimators.common.arrays import Integers
from floorline.limits import Limits, check_size, most_rows
from floorline.reading.cells.spellings import DATE_AND_TIME, is_date_and_time
from floorline.reading.column_names import fold
from floorline.reading.table import Table
from floorline.reading.text.grid import column_names, column_units, has_unnamed_first
from floorline.reading.text.header import Layout
from floorline.reading.text.rows import Row
from floorline.reading.text.tidying import (
    PIECE_BYTES,
    Span,
    comment_lines,
    emptied,
    lines_like,
    pieces_of,
    single_spaced,
)
from floorline.schemas.files import ReadOptions

Schema = dict[str, type[pl.DataType]]
_PLAIN_INTEGER = re.compile(r"-?(0|[1-9]\d{0,18})")
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d*)?([eE][-+]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"-?(\d+|[1-9]\d{0,2}\.\d{3})")
_ALIGNED = re.compile(rb"\t|  |\n | \n")
_CLOCK = " clock"  # no column's name starts with a blank


def read_in_bulk(
    data: bytes,
    delimiter: str,
    head: Sequence[Row],
    layout: Layout,
    options: ReadOptions,
    limits: Limits,
    name: str,
) -> Table | None:
    """None sends the text to the thorough path, which can also say what is wrong with it."""
    below = [row for row in head if row.line >= layout.first_line]
    body = [row for row in below if not (row.is_blank or layout.is_aside(row))]
    if not body or any(len(row.cells) != layout.width for row in body):
        return None
    first_line, has_header = body[0].line, layout.header is not None
    typed = _plain_types(body, delimiter, layout, options)
    for tidy, schema, asides in _attempts(data, delimiter, layout, first_line, typed):
        if (frame := _parse(tidy, delimiter, body[0], schema, limits)) is None:
            continue
        seen = first_line - 1 + frame.height
        lines: Integers | int = first_line
        if (filled := _filled_rows(frame)) is not None:
            if layout.width == 1:
                filled = _between_values(filled, _line_numbers(data, asides) - first_line)
            frame, lines = frame.filter(filled), np.flatnonzero(filled.to_numpy())
            lines += first_line
        # Between blanks, any cell of a short row could be the lost one.
        if delimiter != " " or not any(column.null_count() for column in frame):
            skipped = seen - frame.height - has_header
            unnamed_first, units = has_unnamed_first(layout), column_units(layout)
            return Table(frame, name, has_header, unnamed_first, lines, skipped, units=units)
    return None


def _attempts(
    data: bytes, delimiter: str, layout: Layout, first_line: int, typed: Schema
) -> Iterator[tuple[bytes, Schema, list[Span]]]:
    """Ever dearer readings: the text, its columns' types, and the lines emptied in it."""
    last_needed = max([first_line, *(banner.line for banner in layout.banners)])
    head = data[:PIECE_BYTES].split(b"\n", last_needed)
    start = sum(len(line) + 1 for line in head[: first_line - 1])
    comments = list(comment_lines(data, start, delimiter, layout))
    as_text: Schema = dict.fromkeys(typed, pl.String)
    numeric = [k for k, kind in enumerate(typed.values()) if kind != pl.String]
    # A banner that fails to parse as a row need be sought only after such a failure.
    quiet = [
        banner
        for banner in layout.banners
        if not any(cell.strip() for k, cell in enumerate(banner.cells) if k in numeric)
    ]
    for schema, banners in ((typed, quiet), (typed, layout.banners), (as_text, layout.banners)):
        asides = [*comments, *lines_like(data, start, (head[row.line - 1] for row in banners))]
        tidy = emptied(data, asides)
        has_quotes = tidy.find(b'"', start) >= 0
        if has_quotes and not _quotes_are_tidy(tidy, start, delimiter):
            continue
        is_aligned = delimiter == " " and _ALIGNED.search(tidy, start, start + PIECE_BYTES)
        if not is_aligned and not (delimiter == " " and b"\t" in tidy):
            yield tidy, schema, asides
        if delimiter == " " and not has_quotes:
            yield single_spaced(tidy), schema, asides


def _parse(
    data: bytes, delimiter: str, first: Row, schema: Schema, limits: Limits
) -> pl.DataFrame | None:
    # Between blanks, polars takes a date and its time for two fields.
    splits = delimiter == " " and b'"' not in data[:PIECE_BYTES]
    stamps = [
        name
        for name, cell in zip(schema, first.cells, strict=True)
        if splits and is_date_and_time(cell)
    ]
    fields: Schema = {}
    for name, kind in schema.items():
        fields |= {name: kind, _CLOCK + name: kind} if name in stamps else {name: kind}
    try:
        frame = pl.read_csv(
            data,
            has_header=False,
            separator=delimiter,
            skip_lines=first.line - 1,
            schema=fields,
            n_rows=most_rows(len(schema), limits) + 1,
        )
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None
    check_size(frame.height, len(schema), limits)
    for name in stamps:
        joined = pl.concat_str(name, _CLOCK + name, separator=" ", ignore_nulls=True)
        frame = frame.with_columns(pl.when(pl.col(name).is_not_null()).then(joined).alias(name))
        if not frame[name].str.contains(f"^{DATE_AND_TIME}$").all():
            return None
    return frame.select(list(schema)) if stamps else frame


def _quotes_are_tidy(data: bytes, start: int, delimiter: str) -> bool:
    """Whether quotes only enclose whole fields, within a line. polars panics on a stray one."""
    inside = b'[^%s\n"]' % re.escape(delimiter.encode())
    tidy = re.compile(rb'(?:[^"]*+(?<!%s)"[^"\n]*+"(?!%s))*+[^"]*+' % (inside, inside))
    # In pieces, so that other threads get their turn.
    return all(tidy.fullmatch(data, *piece) for piece in pieces_of(data, start))


def _filled_rows(frame: pl.DataFrame) -> pl.Series | None:
    """None if all are. Columns of numbers come first, since they settle it at no cost."""
    blank = pl.repeat(True, frame.height, eager=True)
    for column in sorted(frame, key=lambda column: column.dtype == pl.String):
        if column.dtype == pl.String:
            blank &= ~column.str.contains(r"\S").fill_null(False)
        else:
            blank &= column.is_null()
        if not blank.any():
            return None
    return ~blank


def _between_values(filled: pl.Series, asides: Integers) -> pl.Series:
    """In a single column, an empty row between two values is a missing one."""
    kept, values = np.zeros(len(filled), bool), filled.arg_true()
    if len(values):
        kept[values[0] : values[-1] + 1] = True
    kept[asides[asides < kept.size]] = False
    return pl.Series(kept)


def _line_numbers(data: bytes, lines: Sequence[Span]) -> Integers:
    if not lines:
        return np.empty(0, np.int64)
    line_ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    return 1 + np.searchsorted(line_ends, [start for start, _ in lines])


def _plain_types(
    body: Sequence[Row], delimiter: str, layout: Layout, options: ReadOptions
) -> Schema:
    labels = {fold(getattr(options, role, None) or "") for role in ("group_by", "symbol_column")}
    has_commas = any("," in cell for row in body for cell in row.cells)
    schema: Schema = {}
    for k, name in enumerate(column_names(layout)):
        is_label = {fold(name), str(k + 1)} & labels
        cells = [row.cells[k] for row in body if row.cells[k]]
        is_text = is_label or options.decimal == "comma"
        # Between blanks, numbers that all have three decimals are a program's fixed format.
        is_fixed = delimiter == " " and not has_commas and all("." in cell for cell in cells)
        may_group = delimiter != "," and not is_fixed
        schema[name] = pl.String if is_text else _plain_type(cells, may_group)
    return schema


def _plain_type(cells: list[str], may_group: bool) -> type[pl.DataType]:
    """A number type only where the spelling leaves no doubt."""
    if not cells or not all(map(_PLAIN_NUMBER.fullmatch, cells)):
        return pl.String
    if all(map(_PLAIN_INTEGER.fullmatch, cells)):
        return pl.Int64
    if any(re.match(r"0\d", cell) for cell in cells):  # codes, or months such as 01.2024
        return pl.String
    doubtful = may_group and all(map(_COULD_BE_THOUSANDS.fullmatch, cells))
    return pl.String if doubtful else pl.Float64
