"""From rows of text cells to a table: the thorough path, for workbooks and untidy text."""

from collections.abc import Iterable
from itertools import islice

import numpy as np
import polars as pl

from estimators.common.checkpoints import checked
from floorline.limits import Limits, check_size
from floorline.problems import invalid
from floorline.reading.cells.units import unit_in_name
from floorline.reading.column_names import is_row_name_header, unique_names
from floorline.reading.table import CURL_HINT, Table
from floorline.reading.text.header import Layout
from floorline.reading.text.rows import Row

RAGGED = "; mend or quote it, or give delimiter."
_ROWS_IN_BATCH = 50_000


def column_names(layout: Layout) -> list[str]:
    return unique_names(layout.header or [""] * layout.width)


def column_units(layout: Layout) -> dict[str, str]:
    cells = zip(column_names(layout), layout.units, strict=False)
    units = {name: unit_in_name(f"({cell.strip(' ()[]')})") for name, cell in cells}
    return {name: unit for name, unit in units.items() if unit}


def has_unnamed_first(layout: Layout) -> bool:
    return layout.header is not None and layout.width > 1 and is_row_name_header(layout.header[0])


def table_from_rows(rows: Iterable[Row], layout: Layout, limits: Limits, name: str) -> Table:
    """A short row is an error only in a whitespace table, where any cell could be the lost one."""
    check_size(0, layout.width, limits)
    names, width = column_names(layout), layout.width
    schema = dict.fromkeys(names, pl.String)
    frames, lines = [pl.DataFrame(schema=schema)], [np.empty(0, np.int64)]
    seen, kept, rows = 0, 0, checked(rows)
    while batch := list(islice(rows, max(1, _ROWS_IN_BATCH * 4 // max(width, 4)))):
        seen += len(batch)
        check_size(seen // 2, 1, limits)  # blank lines cost time too
        data = [
            row
            for row in batch
            # In a single column, an empty row between two values is a missing one.
            if row.line >= layout.first_line
            and (not row.is_blank or width == 1)
            and not layout.is_aside(row)
        ]
        check_size(kept + len(data), width, limits)
        for number, (line, cells) in enumerate(data, start=kept + 1):
            if len(cells) != width:
                if any(cell.strip() for cell in cells[width:]) or (cells and name == "whitespace"):
                    raise invalid(
                        None,
                        f"row {number} (line {line}) has {len(cells)} fields where others have "
                        f"{width}{RAGGED} {CURL_HINT}",
                        row=number,
                    )
                cells[:] = [*cells, *[""] * width][:width]
        columns = zip(names, zip(*(row.cells for row in data), strict=True), strict=False)
        if data:
            frames.append(pl.DataFrame({name: list(cells) for name, cells in columns}, schema))
            lines.append(np.array([row.line for row in data]))
        kept += len(data)
    frame, numbers = pl.concat(frames), np.concatenate(lines)
    if width == 1 and (filled := (frame[:, 0].str.strip_chars() != "").arg_true()).len():
        frame, numbers = frame[filled[0] : filled[-1] + 1], numbers[filled[0] : filled[-1] + 1]
    return Table(
        frame=frame,
        format=name,
        has_header=layout.header is not None,
        unnamed_first=has_unnamed_first(layout),
        lines=numbers,
        skipped_lines=seen - frame.height - (layout.header is not None),
        units=column_units(layout),
    )
