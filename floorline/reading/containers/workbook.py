""".xlsx workbooks, streamed row by row."""

import io
import warnings
import zipfile
from collections.abc import Collection, Iterator
from datetime import date, time, timedelta
from itertools import chain, islice
from typing import Any

from floorline.limits import Limits, check_decoded, check_size
from floorline.problems import ambiguous, invalid, listed
from floorline.reading.cells.spellings import is_value
from floorline.reading.containers.damage import refusing_damage
from floorline.reading.table import Table, no_rows
from floorline.reading.text.grid import table_from_rows
from floorline.reading.text.header import HEAD_ROWS, Row, find_layout
from floorline.schemas.files import ReadOptions

# openpyxl remarks on styles and extensions, which have no bearing on the cells.
warnings.filterwarnings("ignore", module="openpyxl")


def read_workbook(
    data: bytes, options: ReadOptions, limits: Limits, names: Collection[str]
) -> Table:
    import openpyxl

    with refusing_damage(".xlsx"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile stops at the size that a member declares.
            check_decoded(sum(member.file_size for member in archive.infolist()), limits)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        try:
            rows = _rows(_choose_sheet(book, options.sheet, limits), limits)
            head = list(islice(rows, HEAD_ROWS))
            filled = [row for row in head if not row.is_blank]
            if not filled:
                raise no_rows()
            # A table may start anywhere on the sheet.
            left = min(
                next(k for k, cell in enumerate(row.cells) if cell.strip()) for row in filled
            )
            width = max(len(row.cells) for row in filled) - left
            head = [Row(line, [*cells[left:], *[""] * width][:width]) for line, cells in head]
            layout = find_layout(head, options.header_line, names)
            rest = (
                Row(line, cells[left:] + [c for c in cells[:left] if c]) for line, cells in rows
            )
            head = [Row(row.line, []) if row.is_blank else row for row in head]
            return table_from_rows(chain(head, rest), layout, limits, "xlsx")
        finally:
            book.close()


def _choose_sheet(book: Any, name: str | None, limits: Limits) -> Any:
    titles = ", ".join(listed([sheet.title for sheet in book.worksheets])[:12])
    if name is not None:
        sheets = [sheet for sheet in book.worksheets if sheet.title.casefold() == name.casefold()]
        if not sheets:
            raise invalid("sheet", f"no sheet has this name; use one of {titles}")
        return sheets[0]
    sheets = [sheet for sheet in book.worksheets if _holds_data(sheet, limits)]
    if len(sheets) > 1:
        raise ambiguous("sheet", f"several sheets hold data; give one of {titles}")
    return (sheets or book.worksheets)[0]


def _holds_data(sheet: Any, limits: Limits) -> bool:
    """A sheet of notes may have a date or a total, but not rows of them."""
    head = islice(_rows(sheet, limits), HEAD_ROWS)
    return sum(any(map(is_value, row.cells)) for row in head) > 2


def _rows(sheet: Any, limits: Limits) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare a smaller range than they write
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        width = next((k for k in range(len(values), 0, -1) if values[k - 1] is not None), 0)
        check_size(0, width, limits)
        yield Row(line, [_text(value) for value in values[:width]])


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return repr(value.total_seconds())
    return "" if value is None else str(value)
