"""Telling a JSON request, which holds its options, from a table that is written as JSON."""

from collections.abc import Iterable, Mapping
from typing import Any

from floorline.limits import Limits
from floorline.problems import invalid
from floorline.reading.files import Content, Upload
from floorline.reading.text import json_parsing, prometheus
from floorline.reading.text.json_tables import is_json_lines, wrapped_records
from floorline.schemas.base import Strict
from floorline.schemas.files import QuoteFileOptions
from floorline.schemas.order_book import OPTIONS_OF
from floorline.schemas.validation import given, validate


def json_object(content: Content, limits: Limits) -> tuple[dict[str, Any], dict[str, Any]] | None:
    """The content as one JSON object and its lifted arrays, if that is what it is."""
    if content.format != "json" or not content.data[:1024].lstrip().startswith(b"{"):
        return None
    if is_json_lines(content.data) or b"}{" in content.data[:4096]:
        return None
    return json_parsing.parse_request(content.data, limits)


def merged_request(
    model: type[Strict],
    document: Mapping[str, Any],
    options: Mapping[str, Any],
    data: Iterable[str],
) -> tuple[Strict, dict[str, Any]]:
    """A JSON request with the options that came beside it, and all its options but the data."""
    for name in options.keys() & document.keys():
        if options[name] != document[name]:
            raise invalid(
                name, "is given in the JSON and again beside it, differently; give it once"
            )
    request = validate(model, {**document, **options})
    return request, given(request, without=data)


def is_boundary_request(document: Mapping[str, Any], fields: Iterable[str], upload: Upload) -> bool:
    """Else it is a table. A body with y is held to the request's rules, so a misspelt key shows."""
    if document.keys() & set(fields) - {"x", "y"}:
        return True
    values = list(document.values())
    is_pandas_default = bool(values) and all(isinstance(value, dict) for value in values)
    others = {key: value for key, value in document.items() if key not in ("x", "y")}
    wraps_records = wrapped_records(others) or any(_is_list_of(dict, v) for v in others.values())
    if (
        is_pandas_default
        or "columns" in document
        or wraps_records
        or prometheus.is_response(others)
    ):
        return False
    all_lists = all(isinstance(value, list) for value in values)
    if upload.is_body:
        could_be_columns = all_lists and len(values) >= 2
        return "y" in document or not could_be_columns
    x_has_vectors = _is_list_of(list, document.get("x"))
    return "y" in document and (not all_lists or x_has_vectors)


def is_order_book_request(
    document: Mapping[str, Any], reading: QuoteFileOptions, upload: Upload
) -> bool:
    if reading.time_column or reading.bid_column or reading.ask_column or reading.where:
        return False
    has_options = any(document.keys() & model.model_fields.keys() for model in OPTIONS_OF.values())
    if has_options or isinstance(document.get("symbol"), str):
        return True
    has_data = any(isinstance(document.get(name), list) for name in ("time", "bid", "ask"))
    return upload.is_body and (has_data or not document)


def _is_list_of(kind: type, value: Any) -> bool:
    """By its first item."""
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)
