"""Telling a person who waits that kernels are being compiled."""

import sys
import threading
from collections.abc import Callable

_MESSAGE = "floorline: compiling for this machine, which can take a minute"
_unsaid = threading.Lock()


def announce() -> None:
    """Once in a process."""
    if _unsaid.acquire(blocking=False):
        _say(_MESSAGE)


def announce_with(say: Callable[[str], object]) -> None:
    """For a program that has its own way to tell."""
    global _say
    _say = say


def _to_a_person(message: str) -> None:
    is_notebook = not {"ipykernel", "marimo"}.isdisjoint(sys.modules)
    if sys.stderr and (is_notebook or sys.stderr.isatty()):
        print(message, file=sys.stderr, flush=True)


_say: Callable[[str], object] = _to_a_person
