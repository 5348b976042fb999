"""The rows that the options ask for: those that match `where`, and a list's items."""

import re
from collections import defaultdict

import polars as pl

from floorline.limits import Limits
from floorline.problems import invalid, shorten
from floorline.reading.cells.labels import as_text
from floorline.reading.table import Table
from floorline.reading.text.json_columns import with_list_as_rows
from floorline.schemas.files import TableOptions
from floorline.schemas.text_options import split_names

_MOST_CONDITIONS = 100


def selected(table: Table, options: TableOptions, limits: Limits) -> tuple[Table, TableOptions]:
    """The values that stand beside a list say nothing of its items, so none is taken for x."""
    if options.y_column and (name := table.find(options.y_column)) in table.lists:
        table = with_list_as_rows(table, str(name), limits)
        options = options.model_copy(update={"x_column": options.x_column or ""})
    return kept_where(table, options.where), options


def kept_where(table: Table, where: str | None) -> Table:
    """A row must match every column that is named, in any of the values given for it."""
    if where is None:
        return table
    wanted = defaultdict(list)
    for column, value in _conditions(table, where):
        wanted[column].append(value)
    kept = pl.repeat(True, table.frame.height, eager=True)
    for column, values in wanted.items():
        cells = as_text(table.column(column)).fill_null("")
        matches = pl.any_horizontal(_is_value(cells, column, value) for value in values)
        kept &= pl.select(matches).to_series()
    if not kept.any():
        raise invalid("where", "no row matches all of its conditions; give fewer")
    return table.only(kept)


def _conditions(table: Table, where: str) -> list[tuple[str, str]]:
    parts = split_names(where)
    if len(parts) > _MOST_CONDITIONS:
        raise invalid("where", "has too many conditions")
    conditions: list[tuple[str, str]] = []
    for part in parts:
        name, sign, value = part.partition("=")
        if not sign or re.search("[!<>]$", name) or value.startswith("="):
            raise invalid(
                "where",
                "must be a column, = and a value to keep, as success=true, and no other "
                "comparison; put one that holds a comma in double quotes",
            )
        conditions.append((table.require("where", name.strip()), value.strip()))
    return conditions


def _is_value(cells: pl.Series, column: str, value: str) -> pl.Series:
    """As written, or else in any case, or as the same number."""
    number = pl.Series([value]).cast(pl.Float64, strict=False)[0]
    for matches in (
        lambda: cells == value,
        lambda: cells.str.to_lowercase() == value.lower(),
        lambda: cells.cast(pl.Float64, strict=False).eq_missing(number) & (number is not None),
    ):
        if (rows := matches()).any():
            return rows
    raise invalid("where", f"no row has this value in column {shorten(column)}; check its spelling")
