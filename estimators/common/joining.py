"""Joining neighbours for as long as any two will join."""

from collections.abc import Callable
from typing import TypeVar

_Part = TypeVar("_Part")


def joined_in_rounds(
    parts: list[_Part], join: Callable[[_Part, _Part], _Part | None]
) -> list[_Part]:
    """In a round a part joins one other at most, so that the work stays n log n."""
    while True:
        result, is_fresh = parts[:1], False
        for right in parts[1:]:
            left = result[-1]
            joined = None if is_fresh else join(left, right)
            is_fresh = joined is not None
            result[-1:] = [left, right] if joined is None else [joined]
        if len(result) == len(parts):
            return parts
        parts = result
