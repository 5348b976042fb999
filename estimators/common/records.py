"""Frozen dataclasses on hot paths, where the standard library's tools cost too much."""

from collections import deque
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any, Generic, TypeVar, cast

_Record = TypeVar("_Record")
_Value = TypeVar("_Value")


def changed(record: _Record, **fields: Any) -> _Record:
    """As `dataclasses.replace`. The class must have no cached property, which would be kept."""
    copy, old = object.__new__(type(record)), record.__dict__
    new = old | fields
    if len(new) > len(old):
        raise TypeError(f"{type(record).__name__} has no field {min(fields.keys() - old)}")
    object.__setattr__(copy, "__dict__", new)
    return copy


def from_columns(kind: type[_Record], count: int, *columns: Iterable[Any]) -> list[_Record]:
    """As `map(kind, *columns)`, for a class with slots and no `__post_init__`."""
    records = list(map(object.__new__, repeat(kind, count)))
    for name, column in zip(kind.__slots__, columns, strict=True):  # type: ignore[attr-defined]
        deque(map(getattr(kind, name).__set__, records, column), maxlen=0)
    return records


class cached_property(Generic[_Value]):
    """Without functools' lock in Python 3.11, under which one request would hold up all others."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute = compute

    def __get__(self, record: object, _: type | None = None) -> _Value:
        if record is None:  # looked up on the class, as by `help`
            return cast(_Value, self)
        value = record.__dict__[self._compute.__name__] = self._compute(record)
        return value
