"""Changing a frozen dataclass, on paths where `dataclasses.replace` would be most of the cost."""

from typing import Any, TypeVar

_Record = TypeVar("_Record")


def changed(record: _Record, **fields: Any) -> _Record:
    """A copy with these fields. The class must have no cached property, which would be kept."""
    copy, old = object.__new__(type(record)), record.__dict__
    new = old | fields
    if len(new) > len(old):
        raise TypeError(f"{type(record).__name__} has no field {min(fields.keys() - old)}")
    object.__setattr__(copy, "__dict__", new)
    return copy
