"""What only a person at a terminal is shown."""

import sys
from functools import partial
from multiprocessing.synchronize import Lock

from tqdm import tqdm

from estimators.common.compiled.notice import announce_with

# None turns the bar off where standard error is no terminal.
progress_bar = partial(tqdm, disable=None)


def announce_compiling(unsaid: "Lock | None" = None) -> None:
    """Above any progress bar. Processes that share `unsaid` say it once between them."""

    def say(message: str) -> None:
        if unsaid is None or unsaid.acquire(block=False):
            tqdm.write(message, file=sys.stderr)

    announce_with(say)
