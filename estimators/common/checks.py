"""Checks for what callers pass in. Each returns the clean value or names the fault."""

import difflib
import functools
import math
from collections.abc import Callable, Iterable, Mapping
from datetime import date, time, timedelta
from numbers import Integral, Real
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from estimators.common.arrays import Floats, chunks
from estimators.errors import InvalidInputError

Check = Callable[[str, Any], Any]

# Variances are squares and skewness is a cube, and both have to fit a float.
LARGEST = 1e100
SMALLEST = 1e-100
FINITE = f"a finite number of magnitude at most {LARGEST:g}"


def number(accepts: Callable[[float], bool] = lambda _: True, wanted: str = FINITE) -> Check:
    def check(field: str, value: Any) -> float:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and abs(value) <= LARGEST and accepts(float(value))):
            raise InvalidInputError(field, f"must be {wanted}")
        return float(value)

    return check


finite = number()
positive = number(lambda value: value >= SMALLEST, f"a number from {SMALLEST:g} to {LARGEST:g}")
non_negative = number(lambda value: value >= 0, f"a number from 0 to {LARGEST:g}")
exponent = number(lambda value: 0 < value <= 1, "above 0 and at most 1")
probability = number(lambda value: 0 < value < 1, "between 0 and 1, such as 0.95")


def integer(low: int, high: int) -> Check:
    def check(field: str, value: Any) -> int:
        is_integer = isinstance(value, Integral) and not isinstance(value, bool)
        if not (is_integer and low <= value <= high):
            raise InvalidInputError(field, f"must be a whole number from {low:,} to {high:,}")
        return int(value)

    return check


def one_of(*choices: str) -> Check:
    def check(field: str, value: Any) -> str:
        if not (isinstance(value, str) and value in choices):
            raise InvalidInputError(field, f"must be one of {', '.join(choices)}")
        return value

    return check


def flag(field: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InvalidInputError(field, "must be true or false")
    return bool(value)


def float_array(field: str, values: Any) -> Floats:
    """Convert without copying where possible. The values themselves are not yet checked."""
    if np.ma.is_masked(values):
        raise _has_missing(field, np.argwhere(np.ma.getmask(values))[0])
    try:
        array = np.asarray(values)
        if array.dtype == object and all(type(item) in (int, float) for item in array.flat):
            array = array.astype(np.float64)
    except (ValueError, OverflowError):
        raise InvalidInputError(field, "must hold numbers, in rows of equal length") from None
    if array.ndim == 0 or array.size == 0:
        raise InvalidInputError(field, "must be a list with at least one number")
    if array.dtype.kind not in "fiu" or _holds_boolean(values):
        raise _not_numbers(field, array)
    # Kernels are compiled for one kind of array: contiguous and writable.
    is_fit = array.dtype == np.float64 and array.flags.carray
    return array if is_fit else np.array(array, np.float64, order="C")


def _not_numbers(field: str, array: NDArray[Any]) -> InvalidInputError:
    items = array.flat if array.dtype == object else ()
    if array.dtype.kind in "mM" or any(isinstance(item, date | time | timedelta) for item in items):
        remedy = "pass the table to floorline.estimate, which reads them, or " * _is_data(field)
        return InvalidInputError(field, f"holds dates or durations; {remedy}give them as seconds")
    if array.dtype == object:
        for place, item in np.ndenumerate(array):
            if item is None or repr(item) == "<NA>":  # pandas' own
                return _has_missing(field, place)
    return InvalidInputError(field, "must hold only numbers: no booleans, text or nulls")


def _has_missing(field: str, place: Iterable[int]) -> InvalidInputError:
    return InvalidInputError(field, f"item {_item('', place)} {_is_missing(field)}")


def _is_missing(field: str) -> str:
    remedy = ", or pass the table to floorline.estimate, which drops such rows" * _is_data(field)
    return f"is missing; remove it{remedy}"


def _is_data(field: str) -> bool:
    return field in ("x", "y")


def _item(field: str, place: Iterable[int]) -> str:
    return field + "".join(f"[{index}]" for index in place)


def _holds_boolean(values: Any) -> bool:
    """numpy turns [True, 2.5] into floats without a word."""
    if not isinstance(values, list | tuple):
        return False
    kinds = set(map(type, values))
    if kinds & {list, tuple}:
        return any(map(_holds_boolean, values))
    return bool(kinds & {bool, np.bool_})


def finite_range(field: str, array: Floats) -> tuple[float, float]:
    """The least and the greatest value, once all are known to be finite."""
    low, high = math.inf, -math.inf
    # In pieces, so that the second pass finds the numbers in the cache.
    for part in chunks(len(array)):
        least, most = float(array[part].min()), float(array[part].max())
        if not (least >= -LARGEST and most <= LARGEST):
            place = tuple(np.argwhere(~(np.abs(array) <= LARGEST))[0])
            reason = f"must be {FINITE}; remove or rescale it"
            raise InvalidInputError(
                _item(field, place), _is_missing(field) if np.isnan(array[place]) else reason
            )
        low, high = min(low, least), max(high, most)
    return low, high


def number_list(shortest: int, longest: int) -> Check:
    def check(field: str, values: Any) -> Floats:
        array = float_array(field, values)
        if array.ndim != 1 or not shortest <= array.size <= longest:
            raise InvalidInputError(field, f"must be a list of {shortest} to {longest:,} numbers")
        finite_range(field, array)
        return array

    return check


def check_keywords(declaration: type, given: Mapping[str, Any], prefix: str = "") -> Any:
    """Check `given` against a TypedDict whose fields are literals or carry their check.

    None means the same as leaving a key out.
    """
    checks = _declared_checks(declaration)
    checked = {}
    for name, value in given.items():
        if name not in checks:
            raise InvalidInputError(f"{prefix}{name}", unknown_key_reason(str(name), list(checks)))
        if value is not None:
            checked[name] = checks[name](prefix + name, value)
    required: frozenset[str] = vars(declaration)["__required_keys__"]
    if missing := required - checked.keys():
        raise InvalidInputError(prefix + min(missing), "is required")
    return checked


def unknown_key_reason(name: str, known: list[str]) -> str:
    close = difflib.get_close_matches(name, known, n=1, cutoff=0.7)
    close = close or [own for own in known if own == f"{name}_column"]
    remedy = f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"
    return f"is not known here; {remedy}"


@functools.cache
def _declared_checks(declaration: type) -> dict[str, Check]:
    checks = {}
    for name, hint in get_type_hints(declaration, include_extras=True).items():
        if get_origin(hint) is Annotated:
            checks[name] = get_args(hint)[1]
        else:
            literal = hint if get_origin(hint) is Literal else get_args(hint)[0]
            checks[name] = one_of(*get_args(literal))
    return checks
