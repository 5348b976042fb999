"""When to compile: once plain Python would cost more than compiling does.

This is the break-even rule of the ski-rental problem. A process pays for plain Python until the
time so far, and what the call at hand looks set to take, pass the price of the compiled code.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from estimators.errors import InvalidInputError

_IS_NUMBA_OFF = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
MODE = "never" if _IS_NUMBA_OFF else os.environ.get("FLOORLINE_COMPILE") or "auto"
if MODE not in ("auto", "always", "never"):
    raise InvalidInputError("FLOORLINE_COMPILE", "must be auto, always or never")

# A long array is followed by more calls like it, so this is a whole estimate's cost for each row.
_SECONDS_A_ROW = 1e-4
# The price of a kernel that is in the cache is that of starting numba.
_START_SECONDS = 1.0
# Compiling takes about three times this, but later processes gain from it too.
_COMPILE_SECONDS = 10.0

_plain_seconds = 0.0
_threads_ahead: set[int] = set()


def pays_to_compile(rows: int, is_cached: Callable[[], bool]) -> bool:
    """`rows` are those of the call's longest array."""
    if MODE == "never":
        return False
    if must_compile():
        return True
    expected = rows * _SECONDS_A_ROW
    if _threads_ahead:  # the price is being paid, and to join in is to wait for that thread
        return expected > _COMPILE_SECONDS
    cost = _plain_seconds + expected
    is_started = f"{__package__}.jit" in sys.modules
    return cost > _COMPILE_SECONDS or ((is_started or cost > _START_SECONDS) and is_cached())


def must_compile() -> bool:
    return MODE == "always" or threading.get_ident() in _threads_ahead


def may_stay_compiled() -> bool:
    """Not while a thread compiles ahead, since a call with new types would wait for it."""
    return not _threads_ahead


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """This thread compiles each kernel that it calls. Others go on with small work meanwhile."""
    global _plain_seconds
    _threads_ahead.add(threading.get_ident())
    try:
        yield
        _plain_seconds += _COMPILE_SECONDS  # the price is paid, even if no cache shows it
    finally:
        _threads_ahead.discard(threading.get_ident())


@contextmanager
def counting_plain_time() -> Iterator[None]:
    global _plain_seconds
    start = time.thread_time()
    try:
        yield
    finally:
        _plain_seconds += time.thread_time() - start


def plain_seconds() -> float:
    return _plain_seconds
