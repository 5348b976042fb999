"""TAQ: from WRDS, as NYSE's daily files, and as the R package highfrequency writes it."""

import re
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
_FIRM = ("A", "B", "H", "O", "R", "W")
_CANCELLED = "B"
_DAY = re.compile(r"(?<!\d)20\d\d[01]\d[0-3]\d(?!\d)")


class Taq(TableLayout):
    name = "taq"
    time = ("DT", "TIME_M", *Plain.time)
    bid = ("BID", "Bid_Price", "BEST_BID")
    ask = ("OFR", "ASK", "Offer_Price", "BEST_ASK")

    def recognise(self, table: Table) -> Columns | None:
        """Most of these names are plain ones, so it takes one that is TAQ's alone."""
        is_taq = table.find("SYM_ROOT", *_CONDITION) or (table.find("DT") and table.find("OFR"))
        return super().recognise(table) if is_taq else None

    def prepare(self, table: Table, used: Columns, file_name: str) -> Table:
        """NYSE writes the time as digits, and the day only in the last line and the file's name."""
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
        if condition := table.find(*_CONDITION):
            not_firm |= ~text_cells(table.column(condition)).is_in(_FIRM).fill_null(True)
        if cancellation := table.find(*_CANCELLATION):
            not_firm |= text_cells(table.column(cancellation)).eq_missing(_CANCELLED)
        return {"not_firm": not_firm}

    def time_zone(self, table: Table) -> str | None:
        """Other columns of time were made by R or a script, in whatever zone."""
        is_original = table.find("TIME_M") or _is_from_nyse(table)
        return "America/New_York" if is_original else None


def _is_from_nyse(table: Table) -> bool:
    return table.find("Offer_Price") is not None
