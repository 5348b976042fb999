"""Changing a frozen dataclass, on paths where `dataclasses.replace` would be most of the cost."""

from typing import Any, TypeVar

_Record = TypeVar("_Record")


def changed(record: _Record, **fields: Any) -> _Record:
    """A copy with these fields. The class must have no cached property, which would be kept."""
    copy = object.__new__(type(record))
    vars(copy).update(vars(record), **fields)
    if len(vars(copy)) > len(vars(record)):
        raise TypeError(f"{type(record).__name__} has no field {min(fields.keys() - vars(record))}")
    return copy
