"""Running a kernel as plain Python, so that its caller cannot tell."""

from collections.abc import Callable, Iterator
from functools import cache
from operator import itemgetter, setitem
from types import CodeType
from typing import Any

import numpy as np

UNLIKE_COMPILED = (ArithmeticError, ValueError)
"""What Python raises where compiled code goes on, with an infinity, a NaN or a wrapped integer."""


def run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """If it raises one of UNLIKE_COMPILED, the arrays are as before, so it can be run again."""
    saved = [(array, array.copy()) for array in _arrays(arguments) if array.flags.writeable]
    try:
        with np.errstate(all="ignore"):
            return _converted(function(*_converted(arguments, _going_in)), _coming_out)
    except UNLIKE_COMPILED:
        for array, before in saved:
            array[...] = before
        raise


def most_rows(arguments: tuple[Any, ...]) -> int:
    """Along any axis, since some tables lie on their side."""
    return max((rows for array in _arrays(arguments) for rows in array.shape), default=0)


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from names_in(inner)


def _arrays(values: tuple[Any, ...]) -> Iterator[np.ndarray[Any, Any]]:
    for value in values:
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, tuple):
            yield from _arrays(value)


def _converted(value: Any, convert: Callable[[Any], Any]) -> Any:
    if not isinstance(value, tuple):
        return convert(value)
    return getattr(value, "_make", tuple)([_converted(item, convert) for item in value])


def _going_in(value: Any) -> Any:
    """numpy's floats divide by zero as compiled ones do."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view((_record_type(value.dtype.names), value.dtype))
    return np.float64(value) if isinstance(value, float) else value


@cache
def _record_type(names: tuple[str, ...]) -> type:
    """With its fields as attributes. np.record is slow, and hides a field with a name like size."""

    def field(name: str) -> property:
        return property(itemgetter(name), lambda record, value: setitem(record, name, value))

    return type("Record", (np.void,), {name: field(name) for name in names})


def _coming_out(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
