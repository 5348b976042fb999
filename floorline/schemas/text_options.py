"""Options as a query string or a command line spells them."""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import Any

import pydantic_core

from floorline.problems import invalid
from floorline.schemas.base import Strict

GIVEN_TWICE = "is given twice, differently; give it once"
COLUMN_LISTS = ("x_column", "inputs", "outputs")
_LISTED_NAME = re.compile(r'(?:^|,)(?:\s*+"((?:[^"]|"")++)"\s*+(?=,|$)|([^,]*))')


def each_once(options: Iterable[tuple[str, str]]) -> dict[str, str]:
    """None is ever dropped: columns and conditions add up, and other options must agree."""
    given: dict[str, list[str]] = {}
    for name, text in dict.fromkeys(options):
        if name in given and name not in (*COLUMN_LISTS, "where"):
            raise invalid(name, GIVEN_TWICE)
        given.setdefault(name, []).append(text)
    return {name: _added_up(texts) for name, texts in given.items()}


def _added_up(texts: list[str]) -> str:
    """In quotes, a and b cannot be taken for a column that is named a,b."""
    if len(texts) == 1:
        return texts[0]
    return ",".join(text if "," in text else quoted(text) for text in texts)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def split_names(text: str) -> list[str]:
    """At commas. As in CSV, a name in double quotes may hold some."""
    return [inner.replace('""', '"') or bare.strip() for inner, bare in _LISTED_NAME.findall(text)]


def from_text(model: type[Strict], texts: Mapping[str, str]) -> dict[str, Any]:
    """Options from a query string or a command line, as the JSON values that they spell."""
    words, lists = _fields_of_type(model, "string"), _fields_of_type(model, "array")
    values = {name: text if name in words else _json_value(text) for name, text in texts.items()}
    # A list of one number has no comma to show that it is a list.
    return values | {n: [v] for n, v in values.items() if n in lists and type(v) in (int, float)}


@functools.cache
def _fields_of_type(model: type[Strict], json_type: str) -> frozenset[str]:
    properties = model.model_json_schema()["properties"]
    return frozenset(
        name
        for name, schema in properties.items()
        if all(kind.get("type") in (json_type, "null") for kind in schema.get("anyOf", [schema]))
    )


def _json_value(text: str) -> Any:
    spelt = text.lower() if text in ("True", "False") else text
    for candidate in (spelt, f"[{text}]") if "," in text else (spelt,):
        try:
            return pydantic_core.from_json(candidate)
        except (ValueError, TypeError):
            continue
    try:
        return float(text)
    except ValueError:
        return text
