"""The names in `estimators.__all__`, with their types as JSON schemas."""

import dataclasses
import inspect
from collections.abc import Mapping, Sequence
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np
from numpy.typing import ArrayLike

import estimators

_SCALARS = {NoneType: "null", bool: "boolean", int: "integer", float: "number", str: "string"}


def describe_library():
    library = {"functions": {}, "results": {}, "errors": {}, "properties": {}, "definitions": {}}
    for name in estimators.__all__:
        value = getattr(estimators, name)
        if dataclasses.is_dataclass(value):
            library["results"][name] = _schema(value, library["definitions"])
        elif isinstance(value, type) and issubclass(value, Exception):
            library["errors"][name] = _public_ancestors(value)
        elif inspect.isfunction(value):
            library["functions"][name] = _signature(value, library["definitions"])
        else:
            _add_members(value, library)
    return library


def _add_members(kind, library):
    for name, member in vars(kind).items():
        place, definitions = f"{kind.__name__}.{name}", library["definitions"]
        if name.startswith("_") and name != "__init__":
            continue
        if isinstance(member, property):
            library["properties"][place] = _signature(member.fget, definitions)["returns"]
        else:
            library["functions"][place] = _signature(member, definitions)


def _public_ancestors(error):
    return [
        base.__name__
        for base in error.__mro__[1:-1]
        if base.__module__ == "builtins" or base.__name__ in estimators.__all__
    ]


def _signature(function, definitions):
    """Named keywords and those behind **options are one list, as they are to a caller."""
    hints, positional, keywords, required = get_type_hints(function), [], {}, []
    for name, parameter in inspect.signature(function).parameters.items():
        if name == "self":
            continue
        if parameter.kind is parameter.VAR_KEYWORD:
            options = _fields(get_args(hints[name])[0], definitions)
            keywords |= options["properties"]
            required += options["required"]
            continue
        if parameter.kind is not parameter.KEYWORD_ONLY:
            positional.append(name)
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            keywords[name] = _schema(hints[name], definitions)
            if parameter.default is parameter.empty:
                required.append(name)
            elif parameter.default is not None:
                keywords[name]["default"] = parameter.default
    return {
        "positional": positional,
        "takes": {"type": "object", "properties": keywords, "required": required},
        "returns": _schema(hints["return"], definitions),
    }


def _schema(hint, definitions):
    origin, inner = get_origin(hint), get_args(hint)
    if hint in (ArrayLike, ArrayLike | None):  # numpy's own union differs by version
        optional = [] if hint == ArrayLike else [{"type": "null"}]
        return {"anyOf": [{"type": "array_like"}, *optional]}
    if origin in (Union, UnionType):
        return {"anyOf": [_schema(form, definitions) for form in inner]}
    if origin is Literal:
        return {"type": _SCALARS[type(inner[0])], "enum": list(inner)}
    if origin in (tuple, list, Sequence):
        return {"type": "array", "items": _schema(inner[0], definitions)}
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": _schema(inner[1], definitions)}
    if dataclasses.is_dataclass(hint) or is_typeddict(hint):
        if hint.__name__ not in definitions:
            definitions[hint.__name__] = {}  # so that a class may refer to itself
            definitions[hint.__name__] = _fields(hint, definitions)
        return {"$ref": hint.__name__}
    if origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
        return {"type": "ndarray"}
    return {"type": _SCALARS.get(hint, "other")}


def _fields(kind, definitions):
    fields = {name: _schema(hint, definitions) for name, hint in get_type_hints(kind).items()}
    required = sorted(getattr(kind, "__required_keys__", ()))
    return {"type": "object", "properties": fields, "required": required}
