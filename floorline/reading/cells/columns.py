"""What the readers of numbers, times and labels share."""

import polars as pl

from floorline.reading.cells.spellings import (
    MISSING,
)


def text_cells(column: pl.Series) -> pl.Series:
    """Stripped, with null for every spelling of a missing value."""
    text = column.cast(pl.String).str.strip_chars()
    return text.set(text.str.to_lowercase().is_in(MISSING).fill_null(False), None)


def first_row(flags: pl.Series) -> int | None:
    rows = flags.arg_true()
    return int(rows[0]) if len(rows) else None
