"""Sharing many small jobs among the cores. Threads would not do, since they share the GIL."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from typing import TypeVar

from estimators.common.compiled import rule
from service.settings import usable_cores

_Job = TypeVar("_Job")
_Outcome = TypeVar("_Outcome")
# The pace is judged after this long. A helper takes a second or two to start.
_TRIAL_SECONDS, _WORTHWHILE_SECONDS = 0.1, 3.0
_LOT_SECONDS, _LOTS_AHEAD = 0.1, 3


def on_all_cores(work: Callable[[_Job], _Outcome], jobs: Sequence[_Job]) -> Iterator[_Outcome]:
    """Like `map`. Jobs up to the first with compiled kernels say nothing of the pace."""
    untimed = 0
    for job in jobs:
        before, untimed = rule.plain_seconds(), untimed + 1
        yield work(job)
        if rule.plain_seconds() == before or rule.MODE == "never":
            break
    start, done = time.perf_counter(), untimed
    while done < len(jobs):
        yield work(jobs[done])
        done += 1
        seconds = time.perf_counter() - start
        left = (len(jobs) - done) * (pace := seconds / (done - untimed))
        if seconds > _TRIAL_SECONDS and left > _WORTHWHILE_SECONDS and usable_cores() > 1:
            helpers = min(usable_cores() - 1, int(left / _WORTHWHILE_SECONDS))
            size = 1 + int(_LOT_SECONDS / pace)
            yield from _shared(
                work, [jobs[k : k + size] for k in range(done, len(jobs), size)], helpers
            )
            return


def _shared(
    work: Callable[[_Job], _Outcome], lots: list[Sequence[_Job]], helpers: int
) -> Iterator[_Outcome]:
    """The helpers work from the last lot and this process from the first, until they meet."""
    context = multiprocessing.get_context("spawn")  # polars' threads do not survive a fork
    pool = ProcessPoolExecutor(helpers, context, initializer=_end_with_parent)
    sent: dict[int, Future[list[_Outcome]]] = {}
    busy: list[Future[list[_Outcome]]] = []
    with pool:
        for own, lot in enumerate(lots):
            busy = [future for future in busy if not future.done()]
            with suppress(BrokenExecutor):  # what a dead helper leaves is done here
                while (
                    len(busy) < _LOTS_AHEAD * helpers and (last := len(lots) - len(sent) - 1) > own
                ):
                    sent[last] = pool.submit(_work_through, work, lots[last])
                    busy.append(sent[last])
            is_done = own in sent and sent[own].exception() is None
            yield from sent[own].result() if is_done else map(work, lot)


def _work_through(work: Callable[[_Job], _Outcome], lot: Sequence[_Job]) -> list[_Outcome]:
    return list(map(work, lot))


def _end_with_parent() -> None:
    """Ctrl-C is the parent's to handle. If that is killed, nobody else would end this process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
