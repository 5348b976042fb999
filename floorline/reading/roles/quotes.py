"""From a table to its quotes, by the first layout that fits."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import polars as pl

from floorline.problems import ProblemError, invalid, listed
from floorline.reading.cells.columns import text_cells
from floorline.reading.cells.labels import read_labels
from floorline.reading.other_data import other_messages, refuse_other_data
from floorline.reading.quote_table import QuoteTable
from floorline.reading.roles.caveats import doubtful_labels
from floorline.reading.roles.quote_times import TimeReader
from floorline.reading.roles.symbols import read_symbols
from floorline.reading.table import Table
from floorline.reading.vendors import PAIR_LAYOUTS, TABLE_LAYOUTS
from floorline.reading.vendors.layout import SIDES, Columns, TableLayout, first_named
from floorline.schemas.files import QuoteFileOptions

_YES, _NO = ("true", "yes", "y", "1", "1.0"), ("false", "no", "n", "0", "0.0")


def read_quotes(
    table: Table, options: QuoteFileOptions, given: Mapping[str, Any], path: str = ""
) -> QuoteTable:
    """`given` holds the library's options, of which those about time matter here."""
    file_name = re.split(r"[/\\]", path)[-1]
    layout, used = _find_layout(table, options)
    whole = layout.prepare(table, used, file_name)
    table, left_out = _only_quotes(whole, layout, used)
    times = TimeReader(table, used, options, given.get("time_unit"), "time_zone" in given)
    time, offsets = times.read()
    columns = {"time": time, **layout.read_sides(table, used, options.decimal)}
    columns |= layout.read_sizes(table, used, options.decimal)
    if (symbols := read_symbols(table, used, layout.file_name.match(file_name))) is not None:
        columns["symbol"] = symbols
        table.warnings.extend(doubtful_labels(table, symbols.unique().to_list()))
    if "venue" in used:
        columns["venue"] = read_labels(table, used["venue"])
    if (halted := _read_halts(table, used)) is not None:
        columns["halted"] = halted
    saved_zone = table.zones.get(used.get("date", used["time"]))
    return QuoteTable(
        pl.DataFrame(columns),
        whole.source(used, layout=layout.name),
        offsets,
        sparse=layout.sparse,
        time_zone=saved_zone if offsets else layout.time_zone(table),
        zero_is_price=layout.zero_is_price,
        left_out=left_out,
        warnings=tuple(table.warnings),
    )


def _read_halts(table: Table, used: Columns) -> pl.Series | None:
    """From a column of that name, if it holds yes and no."""
    if (name := first_named(table, ("halted",))) is None or name in table.unreadable:
        return None
    words = text_cells(table.frame[name]).str.to_lowercase().fill_null(_NO[0])
    if not words.is_in(_YES + _NO).all():
        return None
    used["halted"] = name
    return words.is_in(_YES)


def _find_layout(table: Table, options: QuoteFileOptions) -> tuple[TableLayout, Columns]:
    used: Columns = {}
    for layout in TABLE_LAYOUTS:
        if (found := layout.recognise(table)) is not None:
            used = found | _named_by_caller(table, options)
            if layout.can_read(table, used):
                refuse_other_data(table, [used[side] for side in SIDES & used.keys()])
                return layout, used
    refuse_other_data(table, [used[side] for side in SIDES & used.keys()])
    raise _no_layout_fits(table, used)


def _named_by_caller(table: Table, options: QuoteFileOptions) -> Columns:
    named = {
        role: table.require(f"{role}_column", name)
        for role in ("bid", "ask", "symbol", "bid_size", "ask_size")
        if (name := getattr(options, f"{role}_column")) is not None
    }
    if options.time_column is not None:
        *dates, named["time"] = table.require_each("time_column", options.time_column)
        if len(dates) > 1:
            raise invalid("time_column", "must be one column, or a date and a time of day")
        if dates:
            named["date"] = dates[0]
    return named


def _only_quotes(table: Table, layout: TableLayout, used: Columns) -> tuple[Table, Counter[str]]:
    """A row that two rules leave out is counted by the first."""
    prices = [used[role] for role in ("bid", "ask", "price") if role in used]
    rules = {"not_quotes": other_messages(table, prices), **layout.left_out(table, used)}
    kept, counts = pl.repeat(True, table.frame.height, eager=True), Counter[str]()
    for reason, rows in rules.items():
        if rows is not None and (count := int((rows & kept).sum())):
            counts[reason] = count
            kept &= ~rows
    if counts and not kept.any():
        reasons = " or ".join(reason.replace("_", " ") for reason in counts)
        raise invalid(None, f"No quote is left: all rows are {reasons}; check the data set")
    return (table.only(kept) if counts else table), counts


def _no_layout_fits(table: Table, used: Columns) -> ProblemError:
    role = "bid" if SIDES.isdisjoint(used) else "time"
    reason = (
        f"no known layout fits; name time_column, bid_column and ask_column among {table.listing()}"
    )
    if role == "bid" and table.find("price"):
        reason += ". A single price is a trade's; use the vendor's best bid and ask"
    if not table.has_header:  # perhaps half of a pair
        reason += ". Trades are no quotes"
        for pair in PAIR_LAYOUTS:
            first, second = pair.fields
            reason += f". {pair.title} needs both its {first} and its {second} file"
            reason += f"; as a path, name the {first} file"
    return invalid(f"{role}_column", reason, columns=listed(table.frame.columns))
