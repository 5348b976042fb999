"""No vendor's: one price in each row, beside a column that names its side."""

import polars as pl

from floorline.reading.cells.columns import first_row, text_cells
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.table import Table
from floorline.reading.vendors.layout import SIDES, Columns
from floorline.reading.vendors.plain import Plain

_SPELLINGS = {
    "bid": ("bid", "bids", "b", "buy", "1"),
    "ask": ("ask", "asks", "a", "offer", "sell", "s", "-1"),
}


class LongForm(Plain):
    name = "long"
    sparse = True

    def can_read(self, table: Table, used: Columns) -> bool:
        is_long = SIDES.isdisjoint(used) and table.find("price") and table.find("side")
        return bool(is_long) and "time" in used

    def read_sides(self, table: Table, used: Columns, decimal: str | None) -> dict[str, pl.Series]:
        used.update({role: table.require(role, role) for role in ("price", "side")})
        prices = read_numbers(table, used["price"], decimal).cast(pl.Float64)
        words = text_cells(table.frame[used["side"]]).str.to_lowercase().fill_null("")
        is_side = {side: words.is_in(spellings) for side, spellings in _SPELLINGS.items()}
        if (row := first_row(~(is_side["bid"] | is_side["ask"]))) is not None:
            raise table.bad_cell(row, used["side"], "must be bid, ask, buy or sell")
        return {side: prices.set(~rows, None) for side, rows in is_side.items() if rows.any()}
