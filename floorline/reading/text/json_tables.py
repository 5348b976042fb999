"""JSON as columns, records or rows, and JSON Lines."""

import re
from dataclasses import replace
from itertools import compress
from typing import Any

import polars as pl
import pydantic_core

from estimators.common.checkpoints import checked
from floorline.limits import Limits, check_size
from floorline.problems import invalid, unreadable
from floorline.reading.column_names import unique_names
from floorline.reading.table import CURL_HINT, Table
from floorline.reading.text import json_parsing, prometheus
from floorline.reading.text.json_columns import series_of, table_from_columns
from floorline.reading.text.json_parsing import DATA_KEYS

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
    for number, line in enumerate(checked(data.splitlines()), start=1):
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
    if prometheus.is_response(document):
        return prometheus.read_response(document, limits)
    header, rows = document.get("columns"), document.get("data")
    if isinstance(header, list) and isinstance(rows, list):  # pandas' split form
        table = _from_rows(rows, limits, "json", [str(name) for name in header])
        index = document.get("index")
        return (
            _with_index(table, index)
            if isinstance(index, list) and len(index) == len(rows)
            else table
        )
    if (records := wrapped_records(document)) is not None:
        return _from_rows(records, limits, "json")
    if all(isinstance(value, dict) for value in document.values()):  # pandas' default form
        index = list(dict.fromkeys(key for column in document.values() for key in column))
        check_size(len(index), len(document), limits)
        document = {name: [column.get(key) for key in index] for name, column in document.items()}
        return _with_index(table_from_columns(document, limits), index)
    are_lists = [isinstance(value, list | pl.Series) for value in document.values()]
    if not any(are_lists):  # JSON Lines of one line
        return _from_rows([document], limits, "jsonl")
    if not all(are_lists) and not document.keys() & DATA_KEYS:  # one record, with its runs
        return _from_rows([document], limits, "json")
    return table_from_columns(document, limits)


def wrapped_records(document: dict[str, Any]) -> list[Any] | None:
    """The one list in a document, if it holds records. Where it has none, one further in."""
    lists = [value for value in document.values() if isinstance(value, list)]
    if not lists:
        inner = (wrapped_records(value) for value in document.values() if isinstance(value, dict))
        lists = [records for records in inner if records]
    return lists[0] if len(lists) == 1 and lists[0] and isinstance(lists[0][0], dict) else None


def _with_index(table: Table, index: list[Any]) -> Table:
    """As the unnamed first column that the same frame has in a CSV."""
    name = unique_names(["", *table.frame.columns])[0]
    frame = pl.concat([series_of(index).alias(name).to_frame(), table.frame], how="horizontal")
    return replace(table, frame=frame, unnamed_first=True)


def _from_rows(
    rows: list[Any], limits: Limits, name: str, header: list[str] | None = None
) -> Table:
    check_size(len(rows), 1, limits)
    kinds = {type(row) if isinstance(row, dict | list) else None for row in checked(rows)}
    if len(kinds) > 1:
        raise invalid(None, f"The JSON mixes records, lists and values; {_SHAPES}")
    if kinds == {dict}:
        return _from_records(rows, limits, name)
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
    columns = {key: [row[k] for row in checked(rows)] for k, key in enumerate(names)}
    return table_from_columns(columns, limits, name, has_header=header is not None)


def _from_records(records: list[dict[str, Any]], limits: Limits, name: str) -> Table:
    """Streams wrap each message, as in {"stream": ..., "data": {...}}. The wrapper comes last."""
    wrapped = [isinstance(record.get("data"), dict) for record in checked(records)]
    messages = [r["data"] if wraps else r for r, wraps in zip(records, wrapped, strict=True)]
    keys = dict.fromkeys(key for message in checked(messages) for key in message)
    wrapper_keys = dict.fromkeys(key for record in compress(records, wrapped) for key in record)
    outer = [key for key in wrapper_keys if key != "data" and key not in keys]
    check_size(len(records), len(keys) + len(outer), limits)
    columns = {key: [message.get(key) for message in checked(messages)] for key in keys}
    columns |= {key: [record.get(key) for record in records] for key in outer}
    table = table_from_columns(columns, limits, name)
    return replace(table, nested=table.nested | set(table.frame.columns[len(keys) : len(columns)]))
