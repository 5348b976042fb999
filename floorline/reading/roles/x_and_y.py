"""Choosing x, y and the groups among a table's columns."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from estimators.results import Caveat
from floorline.problems import ambiguous, choices, invalid, listed, shorten
from floorline.reading.cells.columns import text_cells
from floorline.reading.cells.spellings import is_value
from floorline.reading.cells.times import holds_times
from floorline.reading.column_names import is_index_level, names_a_time
from floorline.reading.roles.contents import (
    LAST_FIRST_ROW,
    holds_dates,
    holds_epochs,
    holds_flags,
    holds_measurements,
    holds_words,
    is_empty,
)
from floorline.reading.table import CURL_HINT, NO_SUCH_COLUMN, Table
from floorline.reading.vendors import TABLE_LAYOUTS
from floorline.schemas.files import TableOptions


@dataclass(frozen=True)
class Roles:
    x: list[str]
    y: str
    group: str | None

    def used(self) -> dict[str, str]:
        roles = {"x": ",".join(self.x), "y": self.y, "group_by": self.group}
        return {role: column for role, column in roles.items() if column}


def group_column(table: Table, group_by: str | None) -> str | None:
    if group_by is None:
        return table.roles.get("group")
    fault = "takes one column" if "," in group_by else NO_SUCH_COLUMN
    return table.require("group_by", group_by, fault)


def find_roles(table: Table, options: TableOptions, needs_x: bool) -> Roles:
    group = group_column(table, options.group_by)
    if options.y_column is not None:
        y: str | None = table.require("y_column", options.y_column)
    elif (y := _named(table, "y")) is None:
        _refuse_quotes(table)
    x = _named_x(table, options.x_column, taken=(y, group))
    if options.y_column is None and y in (*x, group):
        y = None
    spare = [name for name in _data_columns(table) if name not in (*x, y, group)]
    open_x = not x and options.x_column is None
    if open_x and (level := _index_as_x(table, spare, open_y=y is None)):
        x, open_x = [level], False
    if y is None or open_x:
        spare = _without_nested(table, spare, needed=1 + open_x if y is None else int(needs_x))
    if y is None and not spare and options.x_column is None:  # R calls a lone vector x
        spare, x, open_x = x, [], True
    if open_x and (pair := _date_and_clock(table, spare)) and (y or len(spare) > 2):
        x, spare, open_x = pair, [name for name in spare if name not in pair], False
    spare = _without_words(table, spare, needed=1 + open_x if y is None else 0)
    if y is None or open_x:
        spare = _without_flags(table, spare, open_x, open_y=y is None)
    if open_x and len(spare) > 1 + (y is None) and (date := _only_date(table, spare)):
        x, spare, open_x = [date], [name for name in spare if name != date], False
    if y is None:
        if not 1 <= len(spare) <= 1 + open_x:
            raise _which(table, "y_column", spare)
        y = _choose_y(table, spare)
        spare.remove(y)
    if open_x and len(spare) > 1:
        raise _which(table, "x_column", spare, "" if needs_x else ", or empty for evenly spaced x")
    x = spare if open_x else x
    if needs_x and not x:
        raise invalid("x_column", "a point set needs a column for x as well as y")
    return Roles(x, y, group)


def _date_and_clock(table: Table, spare: list[str]) -> list[str] | None:
    named = [name for name in spare if names_a_time(name) and holds_times(table, name)]
    dates = [name for name in named if holds_dates(table, name)]
    clocks = [name for name in named if name not in dates]
    return dates + clocks if len(dates) == len(clocks) == 1 else None


def _without_words(table: Table, spare: list[str], needed: int) -> list[str]:
    """Words are no candidates, unless that leaves too few: then their error says more."""
    valued = [name for name in spare if not holds_words(table.frame[name])]
    enough_are_left = len(valued) >= min(len(spare), needed)
    last_has_values = spare[-1:] == valued[-1:]
    return valued if enough_are_left or last_has_values else spare


def _without_flags(table: Table, spare: list[str], open_x: bool, open_y: bool) -> list[str]:
    """Zeros and ones mark rows. They are passed over where they are too many, or would be y."""
    are_too_many = len(spare) > open_x + open_y
    if not (are_too_many or (open_y and len(spare) > 1 and holds_flags(table.frame[spare[-1]]))):
        return spare
    others = [name for name in spare if not holds_flags(table.frame[name])]
    leaves_a_y = not open_y or any(holds_measurements(table, name) for name in others)
    return others if others and leaves_a_y else spare


def _only_date(table: Table, spare: list[str]) -> str | None:
    dates = [name for name in spare if holds_dates(table, name) or holds_epochs(table.frame[name])]
    return dates[0] if len(dates) == 1 else None


def _index_as_x(table: Table, spare: list[str], open_y: bool) -> str | None:
    """A frame's times, unless that would unseat a column's. Other numbers, if nothing else is x."""
    level = next(filter(is_index_level, reversed(table.frame.columns)), None)
    if level is None:
        return None
    column, valued = table.frame[level], [n for n in spare if not holds_words(table.frame[n])]
    has_rival = len(valued) > open_y
    if holds_times(table, level) or holds_epochs(column):
        yields = open_y or any(holds_times(table, name) for name in valued)
        return None if has_rival and yields else level
    is_amount = column.dtype.is_float() or (
        column.dtype.is_integer() and (column > LAST_FIRST_ROW).all() and column.is_unique().all()
    )
    return level if is_amount and not has_rival else None


def _named_x(table: Table, x_column: str | None, taken: Collection[str | None]) -> list[str]:
    if x_column is None:
        name = _named(table, "x")
        return [] if name is None or name in taken else [name]
    return table.require_each("x_column", x_column) if x_column else []


def _refuse_quotes(table: Table) -> None:
    if table.has_header and any(layout.looks_like_quotes(table) for layout in TABLE_LAYOUTS):
        raise ambiguous(
            "y_column",
            "this file holds quotes; use order-book, or give y_column to estimate one column's "
            "boundary",
            columns=listed(table.frame.columns),
        )


def _choose_y(table: Table, spare: list[str]) -> str:
    """The last, but a date is never y, and nor is an epoch time unless it is asked for."""
    y = next((name for name in reversed(spare) if not holds_dates(table, name)), spare[-1])
    if not holds_epochs(table.frame[y]):
        return y
    if holds_measurements(table, spare[0]) and names_a_time(y):
        return spare[0]
    raise ambiguous(
        "y_column",
        f"column {shorten(y)} would be y, but seems to hold epoch times; give the one to use",
        columns=listed(table.frame.columns),
    )


def _without_nested(table: Table, spare: list[str], needed: int) -> list[str]:
    """Nested columns are passed over where the others are enough, but never without a word."""
    if not table.nested:
        return spare
    # One item of a list does not stand for the list, so it is used only by name.
    spare = [name for name in spare if name not in table.nested or "[0]" not in name]
    flat = [name for name in spare if name not in table.nested]
    if sum(not holds_words(table.frame[name]) for name in flat) < needed:
        return spare
    passed = [name for name in spare if name not in flat and not holds_words(table.frame[name])]
    if passed:
        table.warn(
            Caveat(
                "columns_passed_over",
                f"x and y were chosen without the nested or binary column(s) {choices(passed)}, "
                "so they may be the wrong ones. Give `x_column` and `y_column` to settle it.",
            )
        )
    return flat


def _named(table: Table, letter: str) -> str | None:
    """The column x or y, perhaps with a unit such as "X (m)"."""
    with_unit = (
        c for c in table.frame.columns if re.fullmatch(rf"{letter}\s*[(\[].*[)\]]", c, re.I)
    )
    return table.roles.get(letter) or table.find(letter) or next(with_unit, None)


def _data_columns(table: Table) -> list[str]:
    """Without row names, a frame's keys, and the empty column that a trailing delimiter leaves."""
    names = [
        column.name
        for position, column in enumerate(table.frame, start=1)
        if column.name != str(position) or column.name in table.nested or not is_empty(column)
        if not is_index_level(column.name)
    ]
    if table.unnamed_first and names[:1] == table.frame.columns[:1] and len(names) > 1:
        cells = text_cells(table.frame[names[0]].head(200)).drop_nulls()
        # Beside a single column, an index is x unless it could number the rows.
        counts = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,20}", cell)]
        numbers_rows = len(counts) == len(cells) and min(counts, default=0) <= LAST_FIRST_ROW
        is_x = len(names) == 2 and any(map(is_value, cells)) and not numbers_rows
        return names if is_x else names[1:]
    return names


def _which(table: Table, option: str, spare: list[str], alternative: str = "") -> Exception:
    if table.frame.height == 1 and table.delimiter:
        return invalid(
            None,
            "The file has a single row."
            + f" {CURL_HINT}" * (not table.has_header and table.delimiter != " "),
        )
    if not spare:
        return invalid(option, f"no column is left for y among {table.listing()}")
    return ambiguous(
        option,
        f"{len(spare)} columns could be {option[0]}; give one of {choices(spare)}{alternative}",
        columns=listed(table.frame.columns),
    )
