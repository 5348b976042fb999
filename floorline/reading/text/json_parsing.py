"""Parsing JSON under limits, with long arrays of numbers going straight into buffers."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np
import polars as pl
import pydantic_core

from floorline.limits import Limits, check_decoded, check_size
from floorline.problems import invalid, over_limit, unreadable

DATA_KEYS = ("x", "y", "time", "bid", "ask", "bid_size", "ask_size")
_DATA_ARRAY = re.compile(rb'"(%s)"\s*:\s*\[' % "|".join(DATA_KEYS).encode())
_SHORTEST_LIFTED_BYTES = 2**16
_BYTES_IN_OBJECT = 32
# Stands in for an array that was lifted out.
_PLACEHOLDER = -1.2345678987654321e299
_SCAN_BYTES = 2**20


def parse(data: bytes, limits: Limits) -> Any:
    check_cost(data, limits)
    try:
        return pydantic_core.from_json(data)
    except ValueError as error:
        raise unreadable(f"The JSON is broken: {error}") from None


def parse_request(data: bytes, limits: Limits) -> tuple[Any, dict[str, pl.Series]]:
    """The document, and those of its data arrays that were lifted out and left a placeholder."""
    rest, arrays = _lift_arrays(data, limits)
    check_cost(rest, limits)
    try:
        document = pydantic_core.from_json(rest)
    except ValueError:
        return parse(data, limits), {}  # so that the error has the caller's line and column
    if not isinstance(document, dict):
        return (parse(data, limits) if arrays else document), {}
    if any(document.get(name) != [_PLACEHOLDER] for name in arrays):  # it was not on the top level
        document, arrays, rest = parse(data, limits), {}, data
    if rest.count(b":") > len(document):
        json.loads(rest, object_pairs_hook=_refuse_repeats, parse_float=len, parse_int=len)
    return document, arrays


def check_cost(data: bytes, limits: Limits) -> None:
    """Refuse text whose objects would be nested too deeply, or fill too much memory."""
    if len(data) * _BYTES_IN_OBJECT > limits.max_decoded_bytes:
        objects = data.count(b",") + 2 * data.count(b"[") + 6 * data.count(b"{")
        check_decoded(objects * _BYTES_IN_OBJECT, limits)
    if data.count(b"[") + data.count(b"{") <= limits.max_nesting:
        return
    view = np.frombuffer(re.sub(rb"\\.", b"", data) if b"\\" in data else data, np.uint8)
    depth = quotes = 0
    for start in range(0, view.size, _SCAN_BYTES):
        part = view[start : start + _SCAN_BYTES]
        # Setting this bit turns [ and ] into { and }.
        marks = (
            part[(part == ord('"')) | ((part | 32) == ord("{")) | ((part | 32) == ord("}"))] | 32
        )
        if marks.size:
            in_string = (quotes + np.cumsum(marks == ord('"'))) % 2
            steps = (marks == ord("{")).astype(int) - (marks == ord("}"))
            depths = depth + np.cumsum(steps * (1 - in_string))
            if depths.max() > limits.max_nesting:
                raise over_limit("The JSON is nested too deeply", "max_nesting", limits.max_nesting)
            depth, quotes = depths[-1], in_string[-1]


def _lift_arrays(data: bytes, limits: Limits) -> tuple[bytes, dict[str, pl.Series]]:
    pieces, arrays, copied, searched = [], {}, 0, 0
    for _ in range(8 if len(data) > _SHORTEST_LIFTED_BYTES else 0):
        if not (match := _DATA_ARRAY.search(data, searched, searched + _SHORTEST_LIFTED_BYTES)):
            break
        name, start, searched = match[1].decode(), match.end() - 1, data.find(b"]", match.end()) + 1
        if searched == 0:
            break
        if searched - start <= _SHORTEST_LIFTED_BYTES or name in arrays:
            continue
        if (values := _numbers(data, start, searched, name == "time", limits)) is not None:
            arrays[name] = values
            pieces += [data[copied:start], b"[%r]" % _PLACEHOLDER]
            copied = searched
    return b"".join([*pieces, data[copied:]]) if arrays else data, arrays


def _numbers(
    data: bytes, start: int, stop: int, keep_integers: bool, limits: Limits
) -> pl.Series | None:
    """None unless the array holds numbers alone, for polars would turn true or "1" into one."""
    if any(data.find(letter, start + 1, stop) >= 0 for letter in b'"[{tfnNI'):
        return None
    if stop - start > 2 * limits.max_rows:
        view = np.frombuffer(data, np.uint8)[start:stop]
        parts = (view[k : k + _SCAN_BYTES] for k in range(0, view.size, _SCAN_BYTES))
        check_size(1 + sum(int(np.count_nonzero(part == ord(","))) for part in parts), 1, limits)
    whole = keep_integers and all(data.find(letter, start, stop) < 0 for letter in b".eE")
    wrapped = b"".join((b'{"v":', memoryview(data)[start:stop], b"}"))
    try:
        values = pl.read_json(wrapped, schema={"v": pl.List(pl.Int64 if whole else pl.Float64)})[
            "v"
        ][0]
    except pl.exceptions.PolarsError:
        return None
    return values if len(values) and not values.null_count() else None


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> None:
    for name, count in Counter(name for name, _ in pairs).most_common(1):
        if count > 1:
            raise invalid(name, "is given twice; give it once")
