"""Keywords, from the declarations that the routes and the command also go by."""

import inspect
import json
import textwrap
from collections.abc import Callable, Collection, Mapping
from datetime import timedelta, timezone, tzinfo
from numbers import Integral
from typing import Any, Literal, TypeVar, get_args, get_origin

import numpy as np

from floorline.problems import invalid
from floorline.schemas.base import Strict
from floorline.schemas.text_options import COLUMN_LISTS, quoted

_Function = TypeVar("_Function", bound=Callable[..., Any])
_COLUMNS = (
    "y_column",
    "group_by",
    "name",
    "time_column",
    "bid_column",
    "ask_column",
    "symbol_column",
)
_MOST_NAMES = 32
_HELP_WIDTH = 92


def listing_options(
    *models: type[Strict], short_names: Mapping[str, str] | None = None
) -> Callable[[_Function], _Function]:
    """Add these models' options to a function's docstring, for `help`."""
    lines = ["Options, of which None is the same as leaving one out:"]
    for name, field in {n: f for model in models for n, f in model.model_fields.items()}.items():
        kind = get_args(field.annotation)[0]
        choices = f": {' | '.join(map(repr, get_args(kind)))}" * (get_origin(kind) is Literal)
        lines.append(f"    {(short_names or {}).get(name, name)}{choices}")
        lines += (
            f"        {line}" for line in textwrap.wrap(field.description or "", _HELP_WIDTH - 8)
        )

    def document(function: _Function) -> _Function:
        function.__doc__ = "\n".join((inspect.getdoc(function) or "", "", *lines))
        return function

    return document


def as_texts(options: Mapping[str, Any]) -> dict[str, str]:
    """As a query string would spell them."""
    return {name: _text(name, value) for name, value in options.items() if value is not None}


def _text(name: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if name == "where":
        pairs = value.items() if isinstance(value, Mapping) else ()
        conditions = [f"{column}={own}" for column, some in pairs for own in _as_list(some)]
        return ",".join(quoted(str(own)) for own in conditions or _as_list(value))
    if name in (*_COLUMNS, *COLUMN_LISTS, "exchange"):
        is_of_names = isinstance(value, Collection) and all(isinstance(own, str) for own in value)
        names = list(value) if is_of_names or isinstance(value, list | tuple) else [value]
        if len(names) > _MOST_NAMES or not all(isinstance(own, str | Integral) for own in names):
            raise invalid(name, "must be a name or a list of names; the values belong in data")
        return ",".join(quoted(str(own)) if name in COLUMN_LISTS else str(own) for own in names)
    if name == "trading_hours":  # its own check says how to spell it
        return str(value)
    if isinstance(value, tzinfo):
        return (
            str(value).removeprefix("UTC") or "UTC" if isinstance(value, timezone) else str(value)
        )
    try:
        return json.dumps(value, default=_plain)
    except (TypeError, ValueError):
        reason = "must hold numbers, text or durations; a time counts in seconds from the earliest"
        raise invalid(name, reason) from None


def _as_list(value: Any) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple | set) else [value]
    return ["" if own is None else own for own in values]


def _plain(value: Any) -> Any:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, Mapping):
        return dict(value)
    array = np.asarray(value)
    if array.dtype.kind not in "biufm":
        raise TypeError
    return (array / np.timedelta64(1, "s") if array.dtype.kind == "m" else array).tolist()
