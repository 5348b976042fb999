"""Rows of totals and averages at the foot of a table."""

import re
from dataclasses import replace

import polars as pl

from estimators.results import Caveat
from floorline.reading.table import Table
from floorline.reading.text.rows import Row

_MOST_ROWS = 10
_TOTAL = (
    r"(grand |sub-?)?total[es]?|sum|summe|somme|suma|gesamt|overall|average|avg|mean|mittelwert"
    r"|moyenne|median"
)
# Alone, Max or SD could as well be a name.
_BESIDE_A_TOTAL = r"min(imum)?|max(imum)?|count|std(ev)?|sd"


def without_totals(table: Table) -> Table:
    frame, kept = table.frame, table.frame.height
    while kept > max(1, frame.height - _MOST_ROWS) and _is_foot(frame, kept - 1):
        kept -= 1
    foot = range(kept, frame.height)
    if any(_is_labelled(frame, row, _TOTAL) for row in foot):
        table.warn(
            Caveat(
                "totals_left_out",
                f"The rows from {table.place(kept)} on are labelled as totals or averages, and "
                "were left out. If they are data, label them otherwise.",
                "note",
            )
        )
    elif not (foot and all(_row(frame, row).is_rule for row in foot)):
        return table
    return replace(table, frame=frame.head(kept), skipped_lines=table.skipped_lines + len(foot))


def _is_foot(frame: pl.DataFrame, row: int) -> bool:
    return _is_labelled(frame, row, f"{_TOTAL}|{_BESIDE_A_TOTAL}") or _row(frame, row).is_rule


def _is_labelled(frame: pl.DataFrame, row: int, words: str) -> bool:
    """A label that other rows have too is a group's."""
    label = re.compile(rf"({words})[.:]?( ?\(.*\))?", re.IGNORECASE)
    cells = zip(frame, _row(frame, row).cells, strict=True)
    return any(
        label.fullmatch(cell.strip()) and (column == cell).sum() == 1 for column, cell in cells
    )


def _row(frame: pl.DataFrame, row: int) -> Row:
    return Row(row, ["" if cell is None else str(cell) for cell in frame.row(row)])
