"""No vendor's: one price in each row, beside a column that names its side."""

import polars as pl

from floorline.reading.cells.columns import first_row, text_cells
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.other_data import not_quotes
from floorline.reading.table import Table
from floorline.reading.vendors.layout import SIDES, Columns, sizes_in
from floorline.reading.vendors.plain import Plain

_SPELLINGS = {
    "bid": ("bid", "bids", "b", "buy", "1"),
    "ask": ("ask", "asks", "a", "offer", "sell", "s", "-1"),
}
_SIZE_COLUMNS = ("amount", "size", "qty", "quantity", "volume")
_FEWEST_PAIRS = 10
# A quote crosses the other side's last one only as the price moves. A trade is on the wrong side.
_CROSSED_IN_TRADES = 0.4
_OUTWARD_IN_DEPTH = 0.95


class LongForm(Plain):
    name = "long"
    sparse = True

    def looks_like_quotes(self, table: Table) -> bool:
        return bool(table.find("price") and table.find("side"))

    def can_read(self, table: Table, used: Columns) -> bool:
        if SIDES.isdisjoint(used) and "time" in used and self.looks_like_quotes(table):
            used.update({role: table.require(role, role) for role in ("price", "side")})
        return "side" in used

    def read_sides(self, table: Table, used: Columns, decimal: str | None) -> dict[str, pl.Series]:
        prices = read_numbers(table, used["price"], decimal).cast(pl.Float64)
        words, is_side = _sides(table, used)
        _refuse_depth_and_trades(table, used, prices, words, is_side["bid"])
        if (row := first_row(~(is_side["bid"] | is_side["ask"]))) is not None:
            raise table.bad_cell(row, used["side"], "must be bid, ask, buy or sell")
        return {side: prices.set(~rows, None) for side, rows in is_side.items() if rows.any()}

    def read_sizes(self, table: Table, used: Columns, decimal: str | None) -> dict[str, pl.Series]:
        if (name := table.find(*_SIZE_COLUMNS)) is None:
            return {}
        used["size"], sizes = name, sizes_in(table, name, decimal)
        return {
            f"{side}_size": sizes.set(~rows, None) for side, rows in _sides(table, used)[1].items()
        }


def _sides(table: Table, used: Columns) -> tuple[pl.Series, dict[str, pl.Series]]:
    """The words for them, and each side's rows."""
    words = text_cells(table.column(used["side"])).str.to_lowercase().fill_null("")
    return words, {side: words.is_in(spellings) for side, spellings in _SPELLINGS.items()}


def _refuse_depth_and_trades(
    table: Table, used: Columns, prices: pl.Series, words: pl.Series, is_bid: pl.Series
) -> None:
    """Both have a price and a side too, so only their values tell them from quotes."""
    if size := table.find(*_SIZE_COLUMNS):
        is_removal = (table.frame[size].cast(pl.Float64, strict=False) == 0) & (prices != 0)
        if is_removal.any():
            raise not_quotes("depth updates, in which a size of 0 removes a level")
    rows = pl.DataFrame({"time": table.frame[used["time"]], "price": prices, "is_bid": is_bid})
    if books := [table.frame[used[role]] for role in ("symbol", "venue") if role in used]:
        rows = rows.sort(books, maintain_order=True)
    stays = {name: rows[name] == rows[name].shift() for name in ("time", "is_bid")}
    inward = rows["price"].diff() * (2 * rows["is_bid"].cast(pl.Int8) - 1)
    ladder = inward.filter(stays["time"] & stays["is_bid"])
    if _holds_for(ladder < 0, _OUTWARD_IN_DEPTH):
        raise not_quotes("levels of depth")
    could_be_trades = not words.is_in(("bid", "bids", "ask", "asks", "offer")).any()
    if could_be_trades and size and table.find("id"):
        raise not_quotes("trades or orders, each with an id and a size")
    switches = inward.filter(~stays["is_bid"] & (inward != 0))
    if could_be_trades and _holds_for(switches > 0, _CROSSED_IN_TRADES):
        raise not_quotes("trades, whose buys lie above their sells")


def _holds_for(flags: pl.Series, share: float) -> bool:
    return flags.count() >= _FEWEST_PAIRS and flags.sum() >= share * flags.count()
