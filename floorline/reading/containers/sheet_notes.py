"""What a sheet says beside its values, which openpyxl does not pass on while streaming."""

import io
import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

from estimators.common.checkpoints import checked
from floorline.limits import Limits, check_size

Cell = tuple[int, int]
"""A line from 1, and a column from 0."""
_ANYTHING_TO_NOTE = re.compile(rb"hidden=.[1t]|mergeCell|[<:]f[ >/]")


@dataclass
class SheetNotes:
    hidden_lines: set[int] = field(default_factory=set)
    merged_down: dict[Cell, int] = field(default_factory=dict)
    """The top cell of each range that is merged over several lines, and its last line."""
    unsaved: list[Cell] = field(default_factory=list)
    """Formulas that have no value."""


def read_notes(xml: bytes, awaits_calculation: bool, limits: Limits) -> SheetNotes:
    """`awaits_calculation` says that the workbook asks to be calculated when it is opened."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    notes = SheetNotes()
    if not _ANYTHING_TO_NOTE.search(xml):
        return notes
    formulas: dict[Cell, str | None] = {}
    line = 0
    for _, element in checked(iterparse(io.BytesIO(xml))):
        if _tag(element) == "row":
            line, column = int(element.get("r", line + 1)), 0
            check_size(len(formulas), 1, limits)
            if element.get("hidden") in ("1", "true"):
                notes.hidden_lines.add(line)
            for cell in element:
                column = coordinate_to_tuple(at)[1] if (at := cell.get("r")) else column + 1
                parts = {_tag(part): part.text for part in cell}
                if "f" in parts:
                    formulas[line, column - 1] = parts.get("v") or _text_value(cell)
            element.clear()
        elif _tag(element) == "mergeCell":
            left, top, _, bottom = range_boundaries(element.get("ref", ""))
            if left and top and bottom and bottom > top:
                notes.merged_down[top, left - 1] = bottom
    # Libraries that cannot calculate save either nothing, or a zero for every formula.
    are_stand_ins = awaits_calculation and set(formulas.values()) == {"0"}
    notes.unsaved = [cell for cell, value in formulas.items() if value is None or are_stand_ins]
    return notes


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text_value(cell: Element) -> str | None:
    """A formula that gave empty text has a value all the same."""
    return "" if cell.get("t") == "str" else None
