"""JSON as columns, records or rows, and JSON Lines."""

import re
from dataclasses import replace
from typing import Any

import polars as pl
import pydantic_core

from floorline.limits import Limits, check_size
from floorline.problems import invalid, unreadable
from floorline.reading.column_names import unique_names
from floorline.reading.table import CURL_HINT, Table
from floorline.reading.text import json_parsing

_SHAPES = "send columns of equal length, a list of records, or JSON Lines"


def is_json_lines(data: bytes) -> bool:
    """In one JSON document, a comma would stand between a closing and an opening bracket."""
    head = data[: 2**17].rstrip()
    has_lines = b"\n" in head or b"\r" in head
    return has_lines and re.search(rb"[}\]][ \t]*[\r\n]\s*[{\[]", head) is not None


def read_json_table(data: bytes, limits: Limits) -> Table:
    if not is_json_lines(data):
        if re.search(rb"\}\{", data[:4096]):
            raise unreadable(f"The JSON has no line ends between its objects. {CURL_HINT}")
        return table_from_document(json_parsing.parse(data, limits), limits)
    json_parsing.check_cost(data, limits)
    records = []
    for number, line in enumerate(data.splitlines(), start=1):
        if line.strip():
            try:
                records.append(pydantic_core.from_json(line))
            except ValueError:
                raise unreadable(
                    f"Line {number} of the JSON Lines is not valid JSON; mend it"
                ) from None
    return _from_rows(records, limits, "jsonl")


def table_from_document(document: Any, limits: Limits) -> Table:
    if isinstance(document, list):
        return _from_rows(document, limits, "json")
    if not isinstance(document, dict) or not document:
        raise invalid(None, f"The JSON holds no table; {_SHAPES}")
    header, rows = document.get("columns"), document.get("data")
    if isinstance(header, list) and isinstance(rows, list):  # pandas' split form
        table = _from_rows(rows, limits, "json", [str(name) for name in header])
        index = document.get("index")
        return (
            _with_index(table, index)
            if isinstance(index, list) and len(index) == len(rows)
            else table
        )
    lists = [value for value in document.values() if isinstance(value, list)]
    if len(lists) == 1 and lists[0] and isinstance(lists[0][0], dict):  # records in a wrapper
        return _from_rows(lists[0], limits, "json")
    if all(isinstance(value, dict) for value in document.values()):  # pandas' default form
        index = list(dict.fromkeys(key for column in document.values() for key in column))
        check_size(len(index), len(document), limits)
        document = {name: [column.get(key) for key in index] for name, column in document.items()}
        return _with_index(table_from_columns(document, limits), index)
    if not lists:  # JSON Lines of one line
        return _from_rows([document], limits, "jsonl")
    return table_from_columns(document, limits)


def _with_index(table: Table, index: list[Any]) -> Table:
    """As the unnamed first column that the same frame has in a CSV."""
    name = unique_names(["", *table.frame.columns])[0]
    frame = pl.concat([_series(index).alias(name).to_frame(), table.frame], how="horizontal")
    return replace(table, frame=frame, unnamed_first=True)


def table_from_columns(
    columns: dict[str, Any], limits: Limits, name: str = "json", has_header: bool = True
) -> Table:
    lengths = {key: len(v) if isinstance(v, list | pl.Series) else -1 for key, v in columns.items()}
    rows = max(lengths.values(), default=0)
    for key, length in lengths.items():
        if length != rows:
            raise invalid(key, f"must be a list of {rows:,} values, as long as the other columns")
    check_size(rows, len(columns), limits)
    names = unique_names(list(columns))
    frame = pl.DataFrame({n: _series(v) for n, v in zip(names, columns.values(), strict=True)})
    return Table(frame, name, has_header)


def _from_rows(
    rows: list[Any], limits: Limits, name: str, header: list[str] | None = None
) -> Table:
    check_size(len(rows), 1, limits)
    kinds = {type(row) if isinstance(row, dict | list) else None for row in rows}
    if len(kinds) > 1:
        raise invalid(None, f"The JSON mixes records, lists and values; {_SHAPES}")
    if kinds == {dict}:
        # Streams wrap each message as {"stream": ..., "data": {...}}.
        rows = [row["data"] if isinstance(row.get("data"), dict) else row for row in rows]
        keys = list(dict.fromkeys(key for row in rows for key in row))
        check_size(len(rows), len(keys), limits)
        return table_from_columns(
            {key: [row.get(key) for row in rows] for key in keys}, limits, name
        )
    if kinds != {list}:
        return table_from_columns({"1": rows}, limits, name, has_header=False)
    width = len(header or rows[0])
    check_size(len(rows), width, limits)
    for number, row in enumerate(rows, start=1):
        if len(row) != width:
            raise invalid(
                None, f"row {number} has {len(row)} values, not {width}; mend it", row=number
            )
    names = unique_names(header or [""] * width)
    columns = {key: [row[k] for row in rows] for k, key in enumerate(names)}
    return table_from_columns(columns, limits, name, has_header=header is not None)


def _series(values: list[Any] | pl.Series) -> pl.Series:
    """Anything but plain numbers becomes text, so that true cannot pass for 1."""
    if isinstance(values, pl.Series):
        return values
    kinds = set(map(type, values)) - {type(None)}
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
