"""TAQ: from WRDS, as NYSE's daily files, and as the R package highfrequency writes it."""

import re
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from floorline.reading.cells.clock_numbers import as_clock
from floorline.reading.cells.columns import text_cells
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.cells.times import holds_times
from floorline.reading.table import Table
from floorline.reading.vendors.layout import Columns, TableLayout
from floorline.reading.vendors.plain import Plain

_CONDITION = ("QU_COND", "Quote_Condition")
_CANCELLATION = ("QU_CANCEL", "Quote_Cancel_Correction")
_FIRM = ("A", "B", "H", "O", "R", "W", "Y")  # Y is firm on its one side
_BEST_BID, _BEST_ASK = ("BEST_BID", "Best_Bid_Price"), ("BEST_ASK", "Best_Offer_Price")
_BEST_SIZES = {
    "bid_size": ("BEST_BIDSIZ", "Best_Bid_Size", "Best_BidSizeShares"),
    "ask_size": ("BEST_ASKSIZ", "Best_Offer_Size", "Best_AskSizeShares"),
}
_CANCELLED = "B"
_DAY = re.compile(r"(?<!\d)20\d\d[01]\d[0-3]\d(?!\d)")


class Taq(TableLayout):
    name = "taq"
    time = ("DT", "TIME_M", *Plain.time)
    bid = (*_BEST_BID, "BID", "Bid_Price")
    ask = (*_BEST_ASK, "OFR", "ASK", "Offer_Price")

    def recognise(self, table: Table) -> Columns | None:
        """Most of these names are plain ones, so it takes one that is TAQ's alone."""
        is_taq = table.find("SYM_ROOT", *_CONDITION) or (table.find("DT") and table.find("OFR"))
        return super().recognise(table) if is_taq or table.find(_BEST_ASK[1]) else None

    def prepare(self, table: Table, used: Columns, file_name: str) -> Table:
        """NYSE writes the time as digits, and the day only in the last line and the file's name."""
        if _is_consolidated(table, used):
            used.pop("venue", None)
        last = [str(cell) for cell in table.frame.row(-1)]
        trailer = last[1] if last[0].strip() == "END" else ""
        if trailer:
            table = replace(table, frame=table.frame[:-1], skipped_lines=table.skipped_lines + 1)
        time = used["time"]
        if not _is_from_nyse(table) or holds_times(table, time):
            return table
        if (clock := as_clock(read_numbers(table, time, "point"))) is None:
            return table
        frame = table.frame.with_columns(clock.cast(pl.Duration("ns")).alias(time))
        day = _DAY.search(trailer) or _DAY.search(file_name)
        return replace(table, frame=frame).with_constants({"date": day[0]} if day else {})

    def left_out(self, table: Table, used: Columns) -> dict[str, pl.Series]:
        not_firm = pl.repeat(False, table.frame.height, eager=True)
        if _is_consolidated(table, used):  # the conditions are those of the quote beside them
            return {}
        if condition := table.find(*_CONDITION):
            not_firm |= ~text_cells(table.column(condition)).is_in(_FIRM).fill_null(True)
        if cancellation := table.find(*_CANCELLATION):
            not_firm |= text_cells(table.column(cancellation)).eq_missing(_CANCELLED)
        return {"not_firm": not_firm}

    def size_names(self, table: Table, used: Columns) -> Mapping[str, tuple[str, ...]]:
        return _BEST_SIZES if _is_consolidated(table, used) else super().size_names(table, used)

    def time_zone(self, table: Table) -> str | None:
        """Other columns of time were made by R or a script, in whatever zone."""
        is_original = table.find("TIME_M") or _is_from_nyse(table)
        return "America/New_York" if is_original else None


def _is_from_nyse(table: Table) -> bool:
    return table.find("Offer_Price", _BEST_ASK[1]) is not None


def _is_consolidated(table: Table, used: Columns) -> bool:
    """An NBBO file has the best prices of all exchanges, beside the quote that changed them."""
    return used.get("bid", "") == table.find(*_BEST_BID)
