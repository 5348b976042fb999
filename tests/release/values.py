"""Comparing a recorded answer with today's, which may have more keys."""

import math

TOLERANCE = 1e-9
# A zero that came out as rounding error has no digits to keep.
_ROUNDING_ERROR = 1e-14


def changes(old, new, place="answer"):
    if isinstance(old, dict) and isinstance(new, dict):
        found = [f"{place}.{key} is gone" for key in old if key not in new]
        for key in (key for key in old if key in new):
            found += changes(old[key], new[key], f"{place}.{key}")
        return found
    if isinstance(old, list) and isinstance(new, list | tuple):
        if len(old) != len(new):
            return [f"{place} had {len(old)} items and has {len(new)}"]
        return [c for k, item in enumerate(old) for c in changes(item, new[k], f"{place}[{k}]")]
    return [] if _same(old, new) else [f"{place} was {old!r} and is {new!r}"]


def _same(old, new):
    if isinstance(old, float) and isinstance(new, float | int) and not isinstance(new, bool):
        both_zero = max(abs(old), abs(new)) < _ROUNDING_ERROR
        return both_zero or math.isclose(old, new, rel_tol=TOLERANCE)
    return type(old) is type(new) and old == new
