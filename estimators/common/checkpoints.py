"""Where long work can be stopped, since a thread cannot be cancelled from outside."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_TURNS_UNCHECKED = 256
_check: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)


def checkpoint() -> None:
    """Call this in each turn of a loop that can run long."""
    if check := _check.get():
        check()


def checked(items: Iterable[_Item]) -> Iterator[_Item]:
    """For a loop whose turns are too quick to have a checkpoint each."""
    for count, item in enumerate(items):
        if count % _TURNS_UNCHECKED == 0:
            checkpoint()
        yield item


@contextmanager
def checked_by(check: Callable[[], None]) -> Iterator[None]:
    """In this thread, each checkpoint calls `check`, which stops the work with a BaseException."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
