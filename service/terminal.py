"""What only a person at a terminal is shown."""

import sys
import threading
from functools import partial
from multiprocessing.synchronize import Lock

from numba.core import event
from tqdm import tqdm

# None turns the bar off where standard error is no terminal.
progress_bar = partial(tqdm, disable=None)

_COMPILING = "floorline: compiling for this machine, which can take a minute; later runs are quick"


def announce_compiling(unsaid: "Lock | None" = None) -> None:
    """Say so once if a kernel is not in the cache. Processes that share `unsaid` say it once."""
    event.register("numba:compile", _Announcer(unsaid or threading.Lock()))  # type: ignore[no-untyped-call]


class _Announcer(event.Listener):
    def __init__(self, unsaid: "Lock | threading.Lock") -> None:
        self._unsaid = unsaid

    def on_start(self, _: event.Event) -> None:
        if self._unsaid.acquire(False):
            tqdm.write(_COMPILING, file=sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass
