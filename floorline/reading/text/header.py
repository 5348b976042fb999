"""Finding the header and the first data row among the first rows of a grid of cells."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from floorline.problems import ambiguous, invalid
from floorline.reading.cells.spellings import is_date_and_time, is_missing, is_value
from floorline.reading.cells.units import is_unit_of_delay
from floorline.reading.column_names import fold
from floorline.reading.table import no_rows
from floorline.reading.text.banners import is_row_of_units, ruled_lines, without_units
from floorline.reading.text.rows import Row

HEAD_ROWS = 120
_USUAL_NAMES = ("x", "y", "time", "bid", "ask")
_INTEGER = re.compile(r"-?\d+")
_YEAR = re.compile(r"(19|20)\d\d")


@dataclass(frozen=True)
class Layout:
    header: list[str] | None
    """As wide as the data."""
    first_line: int
    """The line after the header, or else the first with data."""
    width: int
    value_columns: frozenset[int]
    """Those that hold numbers or times."""
    banners: tuple[Row, ...] = ()
    """The header, titles and rules, which logs and files put end to end repeat."""
    units: tuple[str, ...] = ()
    """The cells of a row of units below the header."""

    def is_aside(self, row: Row) -> bool:
        """Whether a row below the first is a banner or a comment."""
        return any(row.cells == banner.cells for banner in self.banners) or self.is_comment(row)

    def is_comment(self, row: Row) -> bool:
        """In a column of labels, a full row that starts with # is data."""
        return row.has_comment_mark and (
            0 in self.value_columns
            or len(row.cells) != self.width
            or not any(is_value(cell) or is_missing(cell) for cell in row.cells[1:])
            or row.cells[0].strip().startswith("# ")
        )


def find_layout(head: Sequence[Row], header_line: int | None, names: Collection[str]) -> Layout:
    filled = [row for row in head if not row.is_blank]
    bare = without_units(filled)
    ruled = ruled_lines(bare)
    layout = _find_header([row for row in bare if not row.is_rule], ruled, header_line, names)
    below = [row for row in filled if row.line >= layout.first_line and not row.is_rule]
    if layout.header and below and is_row_of_units(below[0], layout.header, layout.value_columns):
        layout = replace(layout, first_line=below[0].line + 1, units=tuple(below[0].cells))
    banners = {
        tuple(row.cells): row
        for row in filled
        if (row.line < layout.first_line or row.line in ruled)
        and not layout.is_comment(row)
        and not _could_be_data(row, layout)
    }
    return replace(layout, banners=tuple(banners.values()))


def _could_be_data(row: Row, layout: Layout) -> bool:
    """As a header such as 0,1 could, were it to come again."""
    return len(row.cells) == layout.width and _conforms(row, layout.value_columns)


def _find_header(
    filled: Sequence[Row], ruled: Collection[int], header_line: int | None, names: Collection[str]
) -> Layout:
    rows = [row for row in filled if not row.has_comment_mark]
    with_values = [row for row in rows if row.has_values]
    if not with_values:  # labels that all start with #, or no number at all
        rows = list(filled)
        with_values = [row for row in rows if row.has_values] or rows[1:]
    if not with_values:
        raise no_rows()
    width = Counter(len(row.cells) for row in reversed(with_values)).most_common(1)[0][0]
    body = [row for row in with_values if len(row.cells) == width]
    value_columns = frozenset(k for k in range(width) if _holds_values(body, k))

    if header_line:
        header = next((row for row in filled if row.line == header_line), None)
        if header is None:
            raise invalid("header_line", "must be a line with text, near the top")
        return _with_header(header, body, width, value_columns)
    first_full = next((row for row in body if _conforms(row, value_columns)), body[0])
    above = [row for row in rows if row.line < first_full.line]
    if header_line is None:
        # A banner's names may have blanks in them, and then cannot be matched to the columns.
        above = [r for r in above if r.line not in ruled or len(_fitted(r.cells, body)) <= width]
        comments = [r for r in filled if r.has_comment_mark and r.line < first_full.line]
        header = _choose_header(above, width, value_columns, names)
        header = header or _choose_header(
            _uncommented(comments[-1:], width), width, value_columns, ()
        )
        if header is not None:
            return _with_header(header, body, width, value_columns)
        if _may_be_numbered_header(body, value_columns):
            if {cell.strip() for cell in body[0].cells} & {n for n in names if len(n) > 3}:
                return _with_header(body[0], body, width, value_columns)
            raise ambiguous(
                "header_line",
                f"line {body[0].line} could be data, or name the columns by numbers; give "
                f"header_line {body[0].line} if it names them, or 0 if it is data",
            )
    # A faulty first row is data, and gets its error, not a place among the titles.
    first = next((row for row in above if _starts_data(row, width)), first_full)
    return Layout(None, first.line, width, value_columns)


def _holds_values(body: Sequence[Row], column: int) -> bool:
    cells = [row.cells[column] for row in body if not is_missing(row.cells[column])]
    return bool(cells) and 2 * sum(map(is_value, cells)) > len(cells)


def _conforms(row: Row, value_columns: Collection[int]) -> bool:
    return all(is_value(row.cells[k]) or is_missing(row.cells[k]) for k in value_columns)


def _starts_data(row: Row, width: int) -> bool:
    if is_value(row.cells[0]) or all(map(is_missing, row.cells)):
        return True
    return len(row.cells) == width and row.has_values


def _choose_header(
    above: Sequence[Row], width: int, value_columns: Collection[int], names: Collection[str]
) -> Row | None:
    wanted = {fold(name) for name in (*names, *_USUAL_NAMES)}
    candidates = []
    for row in above:
        named = sum(bool(cell.strip()) for cell in row.cells)
        values = [k for k in value_columns if k < len(row.cells) and is_value(row.cells[k])]
        if named < max(1, len(value_columns) - 1) or len(row.cells) < width - 1:
            continue
        if all(map(is_missing, row.cells)):
            continue
        if any(fold(cell) in wanted for cell in row.cells if not is_value(cell)):
            return row
        # Columns named by a year still leave a header mostly words.
        if 2 * len(values) < max(len(value_columns), 1):
            candidates.append((named, row))
    if not candidates:
        return None
    # Of several, titles come first. Any other is kept as a row, so that it gets an error.
    most = max(named for named, _ in candidates)
    full = [row for named, row in candidates if named == most]
    header = next((row for row in full if not _is_title(row)), full[-1])
    lone_title = most == 1 and width > 1 and bool(header.cells[0].strip()) and _is_title(header)
    return None if lone_title else header


def _is_title(row: Row) -> bool:
    return any(len(cell.split()) >= 3 or ":" in cell or len(cell) > 24 for cell in row.cells)


def _uncommented(comments: Sequence[Row], width: int) -> list[Row]:
    """numpy writes the header as the last comment."""
    rows = []
    for line, cells in comments:
        first = cells[0].strip().lstrip("#").strip()
        row = Row(line, [first, *cells[1:]] if first or len(cells) == width else cells[1:])
        if len(row.cells) == width and not _is_title(row):
            rows.append(row)
    return rows


def _fitted(names: list[str], body: Sequence[Row]) -> list[str]:
    """Between blanks, a date and its time are one cell, and a value and its unit are two."""
    cells = body[-1].cells
    stamps = [k for k, cell in enumerate(cells) if is_date_and_time(cell)]
    units = [k for k in range(1, len(cells)) if any(is_unit_of_delay(r.cells[k]) for r in body)]
    fitted = list(names)
    has_a_name_too_many = stamps and len(names) == len(cells) + 1
    if has_a_name_too_many and fold(names[stamps[0] + 1]).startswith("time"):
        k = stamps[0]
        fitted[k : k + 2] = [" ".join(names[k : k + 2])]
    elif len(names) + len(units) == len(cells):
        for k in units:
            fitted.insert(k, "")
    return fitted


def _with_header(
    header: Row, body: Sequence[Row], width: int, value_columns: frozenset[int]
) -> Layout:
    bare = _uncommented([header], width) if header.has_comment_mark else []
    names = _fitted((bare or [header])[0].cells, body)
    if len(names) == width - 1 and any(row.cells[-1].strip() for row in body):
        names = ["", *names]  # R names no column of row names
    names = [*names, *[""] * (width - len(names))]
    return Layout(names, header.line + 1, len(names), value_columns)


def _may_be_numbered_header(body: Sequence[Row], value_columns: Collection[int]) -> bool:
    """pandas names columns 0, 1, ... and people name them by years, above values that are not."""
    first = [cell.strip() for cell in body[0].cells]
    numbered = first if first[0] else first[1:]  # the index has no name
    counts_up = numbered == [str(k) for k in range(len(numbered))]
    if not (counts_up or all(_YEAR.fullmatch(first[k]) for k in value_columns)) or len(body) < 4:
        return False
    like_first = _INTEGER if counts_up else _YEAR
    # In a first column of years, the years go on.
    return any(
        sum(like_first.fullmatch(row.cells[k].strip()) is not None for row in body[1:])
        < len(body) / 3
        for k in value_columns
    )
