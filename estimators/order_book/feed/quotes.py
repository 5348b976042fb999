"""The caller's quotes, checked."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from estimators.common import checks as check
from estimators.common.arrays import Flags, Floats, Indices, Integers
from estimators.errors import InvalidInputError


@dataclass(frozen=True)
class Quotes:
    time: Integers
    bid: Floats
    ask: Floats
    """NaN where a side has no quote."""
    sizes: Floats | None
    """A column for the bids and one for the asks. One that is not above 0 is not known."""
    venue: Indices | None
    halted: Flags | None

    def take(self, rows: Indices | Flags | slice) -> Self:
        columns: dict[str, Any] = {
            name: v[rows] for name, v in vars(self).items() if isinstance(v, np.ndarray)
        }
        return replace(self, **columns)

    def followed_by(self, later: Self) -> Self:
        """A column that only one of them has is filled as if the other had left it out."""
        columns = {}
        for name, first in vars(self).items():
            if (second := getattr(later, name)) is not None or first is not None:
                given = second if first is None else first
                parts = ((first, self.time.size), (second, later.time.size))
                columns[name] = np.concatenate(
                    [
                        np.zeros((n, *given.shape[1:]), given.dtype) if p is None else p
                        for p, n in parts
                    ]
                )
        return replace(self, **columns)


def earliest(times: Integers) -> int:
    return int(times[times.argmin()])  # for one row, a fifth of the time of min


def is_one(values: Any, *kinds: type) -> bool:
    """A live feed sends one quote at a time, and checks made for columns cost more than it."""
    return type(values) is list and len(values) == 1 and type(values[0]) in kinds


def prices(field: str, values: Any, n: int) -> Floats:
    """A copy, because cleaning overwrites it."""
    if values is None:
        return np.full(n, np.nan)
    if n == 1 and is_one(values, float):
        return np.array(values)
    if isinstance(values, list | tuple):
        values = [np.nan if value is None else value for value in values]
    return np.array(_same_length(field, check.float_array(field, values), n))


def sizes(bid_size: Any, ask_size: Any, n: int) -> Floats | None:
    if bid_size is None and ask_size is None:
        return None
    both = np.empty((n, 2))
    both[:, 0], both[:, 1] = prices("bid_size", bid_size, n), prices("ask_size", ask_size, n)
    return both


def labels(field: str, values: Any, n: int) -> tuple[Indices, list[str | None]]:
    """A code for each row, and the sorted names that the codes stand for."""
    if values is None or isinstance(values, str):
        return np.zeros(n, np.intp), [values]
    items = _same_length(field, np.asarray(values, dtype=object), n).tolist()
    try:
        texts = {item: None if item is None else str(item) for item in set(items)}
    except TypeError:
        raise InvalidInputError(field, "must be one name, or a name for each row") from None
    names = sorted(set(texts.values()), key=lambda name: (name is None, name))
    code_of_name = {name: code for code, name in enumerate(names)}
    codes = {item: code_of_name[name] for item, name in texts.items()}
    return np.fromiter(map(codes.__getitem__, items), np.intp, n), names


def flags(field: str, values: Any, n: int) -> Flags | None:
    if values is None:
        return None
    array = _same_length(field, np.asarray(values), n)
    if array.dtype != bool:
        raise InvalidInputError(field, "must hold true or false for each row")
    return np.asarray(array)


def _same_length(field: str, array: Any, n: int) -> Any:
    if array.shape != (n,):
        raise InvalidInputError(field, f"must be a flat list as long as time, which has {n:,} rows")
    return array
