"""Each row's instrument: a symbol, with whatever else tells apart those that share it."""

import re

import polars as pl

from floorline.reading.cells.columns import text_cells
from floorline.reading.cells.labels import read_labels
from floorline.reading.quote_table import FILE_NAME
from floorline.reading.symbol_places import SUFFIX_COLUMNS, TERM_COLUMNS
from floorline.reading.table import Table
from floorline.reading.vendors.layout import Columns

_FEWEST_ROWS = 5


def read_symbols(table: Table, used: Columns, in_name: re.Match[str] | None) -> pl.Series | None:
    """`in_name` has the symbol in the file's name. Further columns are noted in `used`."""
    if "symbol" in used:
        symbols, names = read_labels(table, used["symbol"]), [used["symbol"]]
    elif in_name:
        symbols, names = pl.repeat(in_name[1], table.frame.height, eager=True), [FILE_NAME]
    else:
        symbols, names = pl.repeat(None, table.frame.height, dtype=pl.String, eager=True), []
    if (suffix := table.find(*SUFFIX_COLUMNS)) and names and suffix not in names:
        symbols = _joined(symbols, text_cells(table.column(suffix)), ".")
        names.append(suffix)
    for term in filter(None, map(table.find, TERM_COLUMNS)):
        longer = _joined(symbols, text_cells(table.frame[term]), " ")
        # What changes with nearly every row, as a time to maturity does, names no instrument.
        parts_instruments = symbols.n_unique() < longer.n_unique() <= len(longer) // _FEWEST_ROWS
        if parts_instruments and term not in used.values():
            symbols = longer
            names.append(term)
    if not names:
        return None
    used["symbol"] = ",".join(names)
    return symbols


def _joined(first: pl.Series, second: pl.Series, separator: str) -> pl.Series:
    return (first + separator + second).fill_null(first).fill_null(second)
