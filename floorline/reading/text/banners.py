"""Lines among the first rows that are neither the header nor data: rules, banners and units."""

from collections import Counter
from collections.abc import Collection, Sequence

from floorline.reading.cells.spellings import is_missing
from floorline.reading.cells.units import is_unit, without_unit
from floorline.reading.text.rows import Row


def ruled_lines(rows: Sequence[Row]) -> set[int]:
    """Rules, and the lines of words next to one. A log repeats them every so often."""
    rules = {row.line for row in rows if row.is_rule}
    return rules | {
        row.line
        for row in rows
        if {row.line - 1, row.line + 1} & rules
        and not row.has_values
        and not all(map(is_missing, row.cells))
    }


def is_row_of_units(row: Row, header: Sequence[str], value_columns: Collection[int]) -> bool:
    """A name that is merged over both rows of a workbook's header stands in this one too."""
    cells = [
        cell
        for k, (cell, name) in enumerate(zip(row.cells, header, strict=False))
        if k in value_columns and cell != name and not is_missing(cell)
    ]
    return bool(cells) and all(map(is_unit, cells))


def without_units(rows: Sequence[Row]) -> list[Row]:
    """27.6 ms is a value in a column of such, where a lone 100m is more likely a name."""
    counts = Counter(
        k for row in rows for k, cell in enumerate(row.cells) if without_unit(cell) != cell
    )
    columns = {k for k, count in counts.items() if count > max(1, len(rows) // 4)}
    return [
        Row(line, [without_unit(cell) if k in columns else cell for k, cell in enumerate(cells)])
        for line, cells in rows
    ]
