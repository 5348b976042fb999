"""Choosing x, y and the groups among a table's columns."""

import re
from dataclasses import dataclass

import polars as pl

from estimators.results import Caveat
from floorline.problems import ambiguous, choices, invalid, listed
from floorline.reading.cells.columns import text_cells
from floorline.reading.cells.spellings import is_value
from floorline.reading.cells.times import holds_times
from floorline.reading.table import CURL_HINT, Table
from floorline.schemas.files import TableOptions


@dataclass(frozen=True)
class Roles:
    x: list[str]
    y: str
    group: str | None

    def used(self) -> dict[str, str]:
        roles = {"x": ",".join(self.x), "y": self.y, "group_by": self.group}
        return {role: column for role, column in roles.items() if column}


def find_roles(table: Table, options: TableOptions, needs_x: bool) -> Roles:
    group = None if options.group_by is None else table.require("group_by", options.group_by)
    y = (
        _named(table, "y")
        if options.y_column is None
        else table.require("y_column", options.y_column)
    )
    if options.x_column is None:
        x = [name for name in [_named(table, "x")] if name not in (None, y, group)]
    elif options.x_column:
        is_one_name = options.x_column in table.frame.columns
        x = [
            table.require("x_column", name.strip())
            for name in ([options.x_column] if is_one_name else options.x_column.split(","))
        ]
    else:  # asked to do without
        x = []
    if options.y_column is None and y in (*x, group):
        y = None
    spare = [name for name in _data_columns(table) if name not in (*x, y, group)]
    if y is None:
        spare = _without_nested(table, spare, needed=1 if x or options.x_column == "" else 2)
    elif not x and options.x_column is None:
        spare = _without_nested(table, spare, needed=int(needs_x))
    if y is None and not spare and options.x_column is None:  # R calls a lone vector x
        spare, x = x, []
    open_x = not x and options.x_column is None
    date, time = table.find("date"), table.find("time")
    if (
        open_x
        and date in spare
        and time in spare
        and holds_times(table, date)
        and holds_times(table, time)
    ):
        x, spare, open_x = [date, time], [name for name in spare if name not in (date, time)], False
    # Columns of words are no candidates, unless that leaves too few: then their error says more.
    valued = [name for name in spare if not _holds_words(table.frame[name])]
    enough_are_left = len(valued) >= min(len(spare), 1 + open_x)
    last_has_values = spare[-1:] == valued[-1:]
    if y is not None or enough_are_left or last_has_values:
        spare = valued
    if y is None:
        spare.sort(key=lambda name: not _holds_dates(table, name))  # a date is never y
        if not 1 <= len(spare) <= 1 + open_x:
            raise _which(table, "y_column", spare)
        y = spare.pop()
    if open_x and spare:
        if len(spare) > 1:
            raise _which(
                table, "x_column", spare, "" if needs_x else ", or empty for evenly spaced x"
            )
        x = spare
    if needs_x and not x:
        raise invalid("x_column", "a point set needs a column for x as well as y")
    return Roles([name for name in x if name is not None], y, group)


def _without_nested(table: Table, spare: list[str], needed: int) -> list[str]:
    """Nested columns are passed over where the others are enough, but never without a word."""
    flat = [name for name in spare if name not in table.nested]
    if sum(not _holds_words(table.frame[name]) for name in flat) < needed:
        return spare
    passed = [name for name in spare if name not in flat and not _holds_words(table.frame[name])]
    if passed:
        table.warn(
            Caveat(
                "columns_passed_over",
                f"x and y were chosen without the nested or binary column(s) {choices(passed)}. "
                "Give x_column and y_column to settle it.",
            )
        )
    return flat


def _named(table: Table, letter: str) -> str | None:
    """The column x or y, perhaps with a unit such as "X (m)"."""
    with_unit = (
        c for c in table.frame.columns if re.fullmatch(rf"{letter}\s*[(\[].*[)\]]", c, re.I)
    )
    return table.find(letter) or next(with_unit, None)


def _holds_dates(table: Table, name: str) -> bool:
    """As opposed to durations and times of day, which could be what was measured."""
    column = table.frame[name]
    if column.dtype in (pl.Duration, pl.Time):
        return False
    clock = column.dtype == pl.String and column.head(200).str.contains(r"^\s*[0-9]+:").any()
    return not clock and holds_times(table, name)


def _data_columns(table: Table) -> list[str]:
    """Without row names, and without the empty column that a trailing delimiter leaves."""
    names = [
        column.name
        for position, column in enumerate(table.frame, start=1)
        if column.name != str(position) or column.name in table.nested or not _is_empty(column)
    ]
    if table.unnamed_first and names[:1] == table.frame.columns[:1] and len(names) > 1:
        cells = text_cells(table.frame[names[0]].head(200)).drop_nulls()
        # Beside a single column, an index is x unless it could number the rows.
        counts = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,20}", cell)]
        numbers_rows = len(counts) == len(cells) and min(counts, default=0) <= 1000
        is_x = len(names) == 2 and any(map(is_value, cells)) and not numbers_rows
        return names if is_x else names[1:]
    return names


def _holds_words(column: pl.Series) -> bool:
    if column.dtype.is_numeric() or column.dtype.is_temporal():
        return False
    # Anything with a digit may be a time or a number, spelt in an unknown way.
    cells = text_cells(column).drop_nulls()
    return len(cells) > 0 and not cells.str.contains("[0-9]").any()


def _is_empty(column: pl.Series) -> bool:
    return column.null_count() == len(column) or (
        column.dtype == pl.String and (column.str.strip_chars() == "").all()
    )


def _which(table: Table, option: str, spare: list[str], alternative: str = "") -> Exception:
    if table.frame.height == 1 and table.delimiter:
        return invalid(None, f"The file has a single row. {CURL_HINT}")
    if not spare:
        return invalid(option, f"no column is left for y among {table.listing()}")
    return ambiguous(
        option,
        f"{len(spare)} columns could be {option[0]}; give one of {choices(spare)}{alternative}",
        columns=listed(table.frame.columns),
    )
