"""Telling best quotes from the data that are sold beside them: trades, depth and bars."""

import polars as pl

from floorline.problems import ProblemError, invalid
from floorline.reading.column_names import fold
from floorline.reading.table import Table

_DEPTH_COLUMNS = ("is_snapshot", "first_update_id", "update_type", "order_id", "percentage")
_TRADE_COLUMNS = (
    *("trade_id", "agg_trade_id", "is_buyer_maker", "aggressor", "aggressor_side", "taker_side"),
    *("tr_corr", "trade_price", "trade_volume", "sale_condition", "tick_direction"),
)
# The columns in which a stream says what each message is.
_KIND_COLUMNS = ("e", "ev", "type", "event", "eventtype", "msgtype", "channel", "side")
_QUOTE = r"^(q|quotes?|ticker|book_?ticker|n?bbo|bid|ask)$"
_TRADE = r"^((agg|public)_?)?trades?$|^(last_)?match$|^correction$"
_DEPTH = r"^(depth_?update|l2_?update|book_?(change|update))$"


def not_quotes(what: str) -> ProblemError:
    return invalid(
        None,
        f"These rows are {what}, not best quotes; use the vendor's best bid and ask: Tardis "
        "quotes, Binance bookTicker, Databento mbp-1 or TAQ quotes",
    )


def refuse_other_data(table: Table, sides: list[str]) -> None:
    """By the columns. Trades that carry the standing bid and ask are quotes as well."""
    kinds = _kind_columns(table)
    # The first level of an update is the first that changed, and need not be the best.
    could_be_levels = table.nested.issuperset(sides)
    says_depth = any(_says(column, _DEPTH).all() for column in kinds)
    if says_depth or (could_be_levels and table.find(*_DEPTH_COLUMNS)):
        raise not_quotes("depth updates")
    if sides:
        return
    if table.find(*_TRADE_COLUMNS) or any(_says(column, _TRADE).all() for column in kinds):
        raise not_quotes("trades")
    if all(map(table.find, ("open", "high", "low", "close"))):
        raise not_quotes("bars of trades")


def other_messages(table: Table, prices: list[str]) -> pl.Series | None:
    """The rows of a mixed stream that are no quotes."""
    for kinds in _kind_columns(table):
        is_quote, is_other = _says(kinds, _QUOTE), _says(kinds, f"{_TRADE}|{_DEPTH}")
        if is_quote.any() or (is_other.any() and not is_other.all()):
            is_bare = ~is_quote
            for name in prices:
                is_bare &= table.frame[name].is_null()
            return is_other | is_bare
    return None


def _kind_columns(table: Table) -> list[pl.Series]:
    return [c for c in table.frame if fold(c.name) in _KIND_COLUMNS and c.dtype == pl.String]


def _says(kinds: pl.Series, pattern: str) -> pl.Series:
    return kinds.str.strip_chars().str.contains(f"(?i){pattern}").fill_null(False)
