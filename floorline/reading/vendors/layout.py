"""What a layout says about itself. A vendor overrides only what is its own."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

import numpy as np
import polars as pl

from estimators.common.arrays import Flags, Floats
from floorline.problems import ProblemError
from floorline.reading.cells.columns import text_cells
from floorline.reading.cells.numbers import read_numbers
from floorline.reading.quote_table import QuoteTable
from floorline.reading.symbol_places import SYMBOL_COLUMNS, SYMBOL_IN_FILE_NAME
from floorline.reading.table import Table

Columns = dict[str, str]
"""The column that plays each role, such as time and bid."""
SIDES = frozenset(("bid", "ask"))
SIZE_WORDS = ("size", "siz", "sz", "qty", "quantity", "amount", "volume", "vol")


class TableLayout:
    """Quotes in one table. Most layouts need only their columns' names, the preferred first."""

    name: str
    """As the response reports it."""
    time: tuple[str, ...]
    bid: tuple[str, ...] = ()
    ask: tuple[str, ...] = ()
    bid_size: tuple[str, ...] = tuple(f"bid_{word}" for word in SIZE_WORDS)
    ask_size: tuple[str, ...] = tuple(
        f"{side}_{word}" for side in ("ask", "offer", "ofr") for word in SIZE_WORDS
    )
    symbol: tuple[str, ...] = SYMBOL_COLUMNS
    venue: tuple[str, ...] = ("exchange", "ex", "venue")
    file_name = SYMBOL_IN_FILE_NAME
    """Its first group is the symbol, where no column holds that."""
    sparse = False
    """Whether an empty side means that it is unchanged."""
    zero_is_price = False
    derivatives_venues: tuple[str, ...] = ()
    """Exchanges of futures or swaps whose names do not say so."""

    def recognise(self, table: Table) -> Columns | None:
        """None if the table is not in this layout."""
        found = self.columns_by_name(table) if table.has_header else {}
        return found if found.keys() >= {"time", *SIDES} else None

    def looks_like_quotes(self, table: Table) -> bool:
        """Even without a time. For a table that was sent to be read as x and y."""
        return bool(table.find(*self.bid) and table.find(*self.ask))

    def columns_by_name(self, table: Table) -> Columns:
        roles = ("time", "bid", "ask", "symbol", "venue")
        found = {role: table.find(*getattr(self, role)) for role in roles}
        if found["symbol"] and _holds_fractions(table.frame[found["symbol"]]):
            del found["symbol"]  # such as stock, for the price of an option's stock
        return {role: name for role, name in found.items() if name is not None}

    def can_read(self, table: Table, used: Columns) -> bool:
        """Asked once the columns that the caller named are in `used`. If not, the next is tried."""
        return "time" in used and not SIDES.isdisjoint(used)

    def prepare(self, table: Table, used: Columns, file_name: str) -> Table:
        """Put right what the vendor writes in a way of its own. Called once, before the rest."""
        return table

    def left_out(self, table: Table, used: Columns) -> dict[str, pl.Series]:
        """The rows that the vendor's own rules leave out, by their field in `Cleaning`."""
        return {}

    def time_zone(self, table: Table) -> str | None:
        """That local times are in."""
        return None

    def read_sides(self, table: Table, used: Columns, decimal: str | None) -> dict[str, pl.Series]:
        """The bids, the asks or both. Any further column that is read is noted in `used`."""
        return {
            side: self.prices(read_numbers(table, used[side], decimal))
            for side in sorted(SIDES & used.keys())
        }

    def size_names(self, table: Table, used: Columns) -> Mapping[str, tuple[str, ...]]:
        return {"bid_size": self.bid_size, "ask_size": self.ask_size}

    def read_sizes(self, table: Table, used: Columns, decimal: str | None) -> dict[str, pl.Series]:
        """Those of the sides that have any. Their columns are noted in `used`."""
        for role, names in self.size_names(table, used).items():
            if role not in used and (name := first_named(table, names)):
                used[role] = name
        return {
            role: sizes_in(table, used[role], decimal)
            for role in ("bid_size", "ask_size")
            if role in used
        }

    def prices(self, numbers: pl.Series) -> pl.Series:
        """A column's numbers in price units, with NaN where there is none."""
        return pl.Series(numbers.cast(pl.Float64).to_numpy())


class PairLayout(ABC):
    """Quotes in two files, recognised by the fields in which they are sent."""

    title: str
    """As messages spell it."""
    fields: tuple[str, str]
    """On a disk, the two files' names differ by these words."""

    @abstractmethod
    def read(self, first: Table, second: Table, first_name: str) -> QuoteTable: ...

    def partner_name(self, first_name: str) -> str | None:
        """The second file's name, if this is the name of a first."""
        head, word, tail = first_name.rpartition(self.fields[0])
        return f"{head}{self.fields[1]}{tail}" if word and "/" not in tail else None


def first_named(table: Table, names: tuple[str, ...]) -> str | None:
    """For a column that the quotes can do without, so two of one name are no reason to refuse."""
    with contextlib.suppress(ProblemError):
        return table.find(*names)
    return None


def sizes_in(table: Table, name: str, decimal: str | None) -> pl.Series:
    """A cell that is no number leaves its size unknown, which the cleaning counts."""
    try:
        return read_numbers(table, name, decimal).cast(pl.Float64)
    except ProblemError:
        if name in table.unreadable:
            return pl.repeat(None, table.frame.height, dtype=pl.Float64, eager=True)
        return text_cells(table.frame[name]).cast(pl.Float64, strict=False)


def _holds_fractions(column: pl.Series) -> bool:
    return column.dtype.is_float() and (column != column.round()).any()


def scaled(numbers: pl.Series, scale: float, is_mark: Callable[[Floats], Flags]) -> pl.Series:
    """A vendor's mark for an empty side becomes infinite, so that it stays one."""
    values = numbers.cast(pl.Float64).to_numpy()
    return pl.Series(np.where(is_mark(values), np.inf, values / scale))
