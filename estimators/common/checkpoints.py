"""Where long work can be stopped, since a thread cannot be cancelled from outside."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_check: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)


def checkpoint() -> None:
    """Call this in each turn of a loop that can run long."""
    if check := _check.get():
        check()


@contextmanager
def checked_by(check: Callable[[], None]) -> Iterator[None]:
    """In this thread, each checkpoint calls `check`, which stops the work by raising."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
