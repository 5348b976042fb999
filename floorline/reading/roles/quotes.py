"""From a table to its quotes, by the first layout that fits."""

import polars as pl

from floorline.problems import ProblemError, invalid, listed
from floorline.reading.cells.labels import read_labels
from floorline.reading.quote_table import QuoteTable
from floorline.reading.roles.quote_times import read_quote_times
from floorline.reading.table import Table
from floorline.reading.vendors import PAIR_LAYOUTS, TABLE_LAYOUTS
from floorline.reading.vendors.layout import SIDES, Columns, TableLayout
from floorline.schemas.files import QuoteFileOptions


def read_quotes(table: Table, options: QuoteFileOptions) -> QuoteTable:
    layout, used = _find_layout(table, options)
    time, offsets = read_quote_times(table, used, options)
    columns = {"time": time, **layout.read_sides(table, used, options.decimal)}
    for role in sorted(used.keys() & {"symbol", "venue"}):
        columns[role] = read_labels(table, used[role])
    source = table.source(used, layout=layout.name)
    return QuoteTable(pl.DataFrame(columns), source, offsets, sparse=layout.sparse)


def _find_layout(table: Table, options: QuoteFileOptions) -> tuple[TableLayout, Columns]:
    used: Columns = {}
    for layout in TABLE_LAYOUTS:
        if (found := layout.recognise(table)) is not None:
            used = found | _named_by_caller(table, options)
            if layout.can_read(table, used):
                return layout, used
    raise _no_layout_fits(table, used)


def _named_by_caller(table: Table, options: QuoteFileOptions) -> Columns:
    return {
        role: table.require(f"{role}_column", name)
        for role in ("time", "bid", "ask", "symbol")
        if (name := getattr(options, f"{role}_column")) is not None
    }


def _no_layout_fits(table: Table, used: Columns) -> ProblemError:
    role = "bid" if SIDES.isdisjoint(used) else "time"
    reason = (
        f"no known layout fits; name time_column, bid_column and ask_column among {table.listing()}"
    )
    if not table.has_header:  # perhaps half of a pair
        for pair in PAIR_LAYOUTS:
            first, second = pair.fields
            reason += f". {pair.title} needs both its {first} and its {second} file"
    return invalid(f"{role}_column", reason, columns=listed(table.frame.columns))
