"""From a column of cells to the labels of groups, symbols or venues."""

import polars as pl

from floorline.reading.cells.columns import first_row
from floorline.reading.table import Table

LONGEST_LABEL = 256


def read_labels(table: Table, name: str) -> pl.Series:
    """NA can be a label, so only an empty one is missing."""
    labels = as_text(table.column(name)).replace("", None)
    if (row := first_row(labels.str.len_bytes() > LONGEST_LABEL)) is not None:
        raise table.bad_cell(row, name, f"is over {LONGEST_LABEL} bytes long for a label")
    return labels


def as_text(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Duration:
        column = column.dt.to_string()
    # An accent can be spelt in two ways.
    return column.cast(pl.String).str.strip_chars().str.normalize("NFC")
