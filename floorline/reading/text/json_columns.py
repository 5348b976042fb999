"""From lists of JSON values to columns. What is nested gets a dotted name, such as delay.rtt."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from estimators.common.checkpoints import checkpoint
from floorline.limits import Limits, check_size
from floorline.problems import invalid
from floorline.reading.column_names import unique_names
from floorline.reading.table import Table

# An object with more keys is a map, whose keys are data.
_MOST_KEYS = 64
_NESTED = (
    "holds nested values; name a value inside it, such as delay.rtt or levels[0].price, or give "
    "a list of numbers as y_column"
)


def table_from_columns(
    columns: dict[str, Any], limits: Limits, name: str = "json", has_header: bool = True
) -> Table:
    lengths = {key: len(v) if isinstance(v, list | pl.Series) else -1 for key, v in columns.items()}
    rows = max(lengths.values(), default=0)
    for key, length in lengths.items():
        if length != rows:
            raise invalid(key, f"must be a list of {rows:,} values, as long as the other columns")
    check_size(rows, len(columns), limits)
    found = dict(zip(unique_names(list(columns)), columns.values(), strict=True))
    series, structures, lists = {}, set(), {}
    outer, waiting = set(found), list(found.items())
    for key, values in waiting:  # inner columns join the end, so the outer keep their positions
        checkpoint()
        kinds = _kinds(values)
        series[key] = _series(values, kinds)
        if kinds and kinds <= {dict, list}:
            structures.add(key)
        if kinds == {list}:  # unlike an object, it has no column inside that could stand for it
            series[key] = series[key].clear(rows)
            lists[key] = values
        for inner in _inner_columns(key, values) if kinds & {dict, list} else ():
            if inner[0] not in outer and len(waiting) < limits.max_columns:
                waiting.append(inner)
                check_size(rows, len(waiting), limits)
    return Table(
        pl.DataFrame(series),
        name,
        has_header,
        nested=frozenset(series.keys() - outer | structures),
        unreadable=dict.fromkeys(structures, _NESTED),
        lists=lists,
    )


def with_list_as_rows(table: Table, name: str, limits: Limits) -> Table:
    """A row for each item of this column's lists, and of any lists that run beside them."""
    counts = [len(own or [None]) for own in table.lists[name]]
    check_size(sum(counts), table.frame.width, limits)
    alongside = {
        key: [item for own in lists for item in own or [None]]
        for key, lists in table.lists.items()
        if [len(own or [None]) for own in lists] == counts
    }
    plain = {key: items for key, items in alongside.items() if not _kinds(items) & {dict, list}}
    if name not in plain:
        return table
    frame = table.frame[np.repeat(np.arange(len(counts)), counts)]
    return replace(
        table,
        frame=frame.with_columns(series_of(items).alias(key) for key, items in plain.items()),
        nested=table.nested - plain.keys(),
        unreadable={key: why for key, why in table.unreadable.items() if key not in plain},
        lists={},
    )


def series_of(values: list[Any]) -> pl.Series:
    return _series(values, _kinds(values))


def _inner_columns(name: str, values: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    """Each key of the objects, and the first item of the lists."""
    records = [value if isinstance(value, dict) else {} for value in values]
    keys = dict.fromkeys(key for record in records for key in record)
    for key in keys if len(keys) <= _MOST_KEYS else ():
        yield f"{name}.{key}", [record.get(key) for record in records]
    firsts = [value[0] if value and isinstance(value, list) else None for value in values]
    if any(first is not None for first in firsts):
        yield f"{name}[0]", firsts


def _kinds(values: list[Any] | pl.Series) -> set[type]:
    return set() if isinstance(values, pl.Series) else set(map(type, values)) - {type(None)}


def _series(values: list[Any] | pl.Series, kinds: set[type]) -> pl.Series:
    """Anything but plain numbers becomes text, so that true cannot pass for 1."""
    if isinstance(values, pl.Series):
        return values
    if kinds and kinds <= {int, float}:
        try:
            return pl.Series(values, dtype=pl.Int64 if kinds == {int} else pl.Float64)
        except (OverflowError, TypeError):
            pass
    return pl.Series([_text(value) for value in values], dtype=pl.String)


def _text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return "(nested)" if isinstance(value, list | dict) else str(value)
