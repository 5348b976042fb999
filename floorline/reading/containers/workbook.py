""".xlsx workbooks, streamed row by row."""

import re
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date, time, timedelta
from itertools import chain, islice
from typing import Any

import numpy as np

from estimators.results import Caveat
from floorline.limits import Limits, check_decoded, check_size
from floorline.problems import ambiguous, invalid, listed
from floorline.reading.containers.damage import refusing_damage
from floorline.reading.containers.sheet_notes import SheetNotes, read_notes
from floorline.reading.containers.workbook_parts import PlainParts, open_book
from floorline.reading.table import Table, no_rows
from floorline.reading.text.grid import table_from_rows
from floorline.reading.text.header import HEAD_ROWS, find_layout
from floorline.reading.text.rows import Row
from floorline.reading.text.totals import without_totals
from floorline.schemas.files import ReadOptions

# openpyxl remarks on styles and extensions, which have no bearing on the cells.
warnings.filterwarnings("ignore", module="openpyxl")
_RECALCULATE = re.compile(rb"fullCalcOnLoad=.[1t]")


def read_workbook(
    data: bytes, options: ReadOptions, limits: Limits, names: Collection[str]
) -> Table:
    with refusing_damage(".xlsx"), PlainParts(data, limits) as archive:
        check_decoded(sum(member.file_size for member in archive.infolist()), limits)
        with archive.refusing_oddities():
            book = open_book(data, archive)
            sheet = _choose_sheet(book, options.sheet, limits)
            awaits_calculation = _RECALCULATE.search(archive.read("xl/workbook.xml")) is not None
            notes = read_notes(archive.read(sheet._worksheet_path), awaits_calculation, limits)
            rows = _as_shown(_rows(sheet, limits), notes)
            table, left = _table(rows, options, limits, names)
    if notes.hidden_lines:
        table.warn(
            Caveat(
                "hidden_rows",
                f"{len(notes.hidden_lines):,} hidden or filtered row(s) were left out; the first "
                f"is line {min(notes.hidden_lines)}. Show them and save, to have them counted.",
                "note",
            )
        )
    return replace(table, unreadable=_unsaved_columns(table, notes, left))


def _table(
    rows: Iterator[Row], options: ReadOptions, limits: Limits, names: Collection[str]
) -> tuple[Table, int]:
    """A table may start anywhere on the sheet, so its first column's position comes with it."""
    head = list(islice(rows, HEAD_ROWS))
    filled = [row for row in head if not row.is_blank]
    if not filled:
        raise no_rows()
    left = min(next(k for k, cell in enumerate(row.cells) if cell.strip()) for row in filled)
    width = max(len(row.cells) for row in filled) - left

    def padded(row: Row) -> Row:
        cells = row.cells[left:] + [cell for cell in row.cells[:left] if cell]
        return Row(row.line, cells + [""] * (width - len(cells)))

    head = [padded(row) for row in head]
    layout = find_layout(head, options.header_line, names)
    table = table_from_rows(chain(head, map(padded, rows)), layout, limits, "xlsx")
    return without_totals(table), left


def _as_shown(rows: Iterable[Row], notes: SheetNotes) -> Iterator[Row]:
    """Without hidden rows, and with a merged cell's value on each of its lines."""
    unsaved, merges = defaultdict(list), defaultdict(list)
    for line, column in notes.unsaved:
        unsaved[line].append(column)
    for (line, column), last_line in notes.merged_down.items():
        merges[line].append((column, last_line))
    standing: dict[int, tuple[str, int]] = {}
    for line, values in rows:
        # A stand-in lets the header be found. Its column is marked as unreadable.
        cells = dict(enumerate(values)) | dict.fromkeys(unsaved.get(line, ()), "0.5")
        for column, last_line in merges.get(line, ()):
            standing[column] = cells.get(column, ""), last_line
        cells |= {column: text for column, (text, last) in standing.items() if line <= last}
        if line not in notes.hidden_lines:
            yield Row(line, [cells.get(k, "") for k in range(max(cells, default=-1) + 1)])


def _unsaved_columns(table: Table, notes: SheetNotes, left: int) -> dict[str, str]:
    data_lines = set(np.asarray(table.lines)[: table.frame.height].tolist())
    names = dict(enumerate(table.frame.columns, start=left))
    return {
        names[column]: f"has a formula without a saved value, on line {line}; open the workbook "
        "in a spreadsheet program and save it again"
        for line, column in reversed(notes.unsaved)
        if line in data_lines and column in names
    }


def _choose_sheet(book: Any, name: str | None, limits: Limits) -> Any:
    titles = ", ".join(listed([sheet.title for sheet in book.worksheets])[:12])
    if name is not None:
        sheets = [sheet for sheet in book.worksheets if sheet.title.casefold() == name.casefold()]
        if not sheets:
            raise invalid("sheet", f"no sheet has this name; use one of {titles}")
        return sheets[0]
    shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sheets = [sheet for sheet in shown if _holds_data(sheet, limits)]
    hidden = (sheet for sheet in book.worksheets if sheet not in shown)
    if not sheets and any(_holds_data(sheet, limits) for sheet in hidden):
        raise ambiguous("sheet", f"only hidden sheets hold data; give one of {titles}")
    if len(sheets) > 1:
        raise ambiguous("sheet", f"several sheets hold data; give one of {titles}")
    return (sheets or shown or book.worksheets)[0]


def _holds_data(sheet: Any, limits: Limits) -> bool:
    """A sheet of notes may have a date or a total, but not rows of them."""
    head = islice(_rows(sheet, limits), HEAD_ROWS)
    return sum(row.has_values for row in head) > 2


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
