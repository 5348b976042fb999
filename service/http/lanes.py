"""The threads that work on requests. Work ends with its client or its time, and short passes long.

A small request that finds every thread busy gets a brief trial on a spare one. If that is not
enough it waits, and starts again. Pausing long work instead would hold on to its memory.
"""

import asyncio
import math
import threading
import time
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

from estimators.common.checkpoints import checked_by, checkpoint
from floorline.limits import MEBIBYTE
from floorline.problems import ProblemError

_Result = TypeVar("_Result")
_MOST_TRIAL_BYTES = 4 * MEBIBYTE
# Of the thread's own time, so that a request is short however busy the machine is.
_TRIAL_SECONDS = 0.5


class _Stopped(BaseException):
    """Not an Exception, so that no reader or group takes it for a fault of its own."""


class _Abandoned(_Stopped):
    pass


class _OutOfTime(_Stopped):
    pass


class _NotShort(_Stopped):
    pass


@dataclass
class _Lane:
    free: int
    thread_seconds: float = math.inf


class Lanes:
    """Only the event loop touches the lanes."""

    def __init__(self, threads: int, max_seconds: float) -> None:
        self._max_seconds = max_seconds
        self._main, self._passing = _Lane(threads), _Lane(1, _TRIAL_SECONDS)
        self._changed = asyncio.Event()
        # Threads start on first use, and end with the process.
        self._pool = ThreadPoolExecutor(threads + 1, thread_name_prefix="estimate")

    async def run(
        self, work: Callable[[], _Result], size: int, departure: Callable[[], Awaitable[object]]
    ) -> _Result:
        """`size` is the body's, and `departure` returns once the client has left."""
        abandoned = threading.Event()

        async def watch() -> None:
            await departure()
            abandoned.set()
            self._wake_waiters()

        watcher = asyncio.create_task(watch())
        try:
            return await self._run_passing(work, size, abandoned)
        except _Abandoned:
            raise ProblemError(400, "client_left", "The client left before the answer") from None
        except _OutOfTime:
            detail = (
                f"The work took too long: the limit is {self._max_seconds:g} s; send less, or "
                "raise FLOORLINE_MAX_SECONDS"
            )
            raise ProblemError(413, "over_limit", detail) from None
        finally:
            watcher.cancel()
            abandoned.set()  # if this task was cancelled, its thread is still at work

    async def _run_passing(
        self, work: Callable[[], _Result], size: int, abandoned: threading.Event
    ) -> _Result:
        lanes = [self._main, self._passing] if size <= _MOST_TRIAL_BYTES else [self._main]
        try:
            return await self._run_in_first_free(lanes, work, abandoned)
        except _NotShort:
            return await self._run_in_first_free([self._main], work, abandoned)

    async def _run_in_first_free(
        self, lanes: Sequence[_Lane], work: Callable[[], _Result], abandoned: threading.Event
    ) -> _Result:
        while (lane := next((lane for lane in lanes if lane.free), None)) is None:
            await self._changed.wait()
            if abandoned.is_set():
                raise _Abandoned
        lane.free -= 1
        try:
            return await asyncio.get_running_loop().run_in_executor(
                self._pool, self._run_checked, work, lane.thread_seconds, abandoned
            )
        finally:
            lane.free += 1
            self._wake_waiters()

    def _run_checked(
        self, work: Callable[[], _Result], thread_seconds: float, abandoned: threading.Event
    ) -> _Result:
        deadline = time.monotonic() + self._max_seconds
        end_of_trial = time.thread_time() + thread_seconds

        def check() -> None:
            if abandoned.is_set():
                raise _Abandoned
            if time.monotonic() > deadline:
                raise _OutOfTime
            if end_of_trial < math.inf and time.thread_time() > end_of_trial:
                raise _NotShort

        with checked_by(check):
            checkpoint()
            return work()

    def _wake_waiters(self) -> None:
        """They wake in the order in which they came."""
        self._changed.set()
        self._changed.clear()
