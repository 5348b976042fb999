"""A Dask cluster as an executor, whose troubles are told in plain words."""

import sys
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager, suppress
from typing import Any

from tqdm import tqdm

from floorline.problems import invalid

_NO_WORKERS = "floorline: the scheduler has no workers; waiting for one"
_SECONDS_BETWEEN_LOOKS = 1


@contextmanager
def cluster(scheduler: str) -> Iterator[Executor]:
    try:
        from distributed.client import Client, ClosedClientError
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise invalid(
            "scheduler", 'needs Dask; install Floorline with the extra "[dask]"'
        ) from None
    client: Any = Client(scheduler)  # type: ignore[no-untyped-call]
    done = threading.Event()
    with client:
        try:
            _require_floorline(client)
            threading.Thread(target=_watch_workers, args=(client, done), daemon=True).start()
            yield client.get_executor(pure=False)
        except (CancelledError, ClosedClientError, CommClosedError):
            raise ConnectionError("the scheduler was lost; run again to resume") from None
        finally:
            done.set()


def _require_floorline(client: Any) -> None:
    """The scheduler unpickles each task, though it runs none."""
    try:
        client.run_on_scheduler(exec, "import service.batch.tasks", {})
    except ImportError as error:
        raise invalid(
            "scheduler", f"needs Floorline installed too, as its workers do ({error})"
        ) from None


def _watch_workers(client: Any, done: threading.Event) -> None:
    """A cluster may yet grow, so the batch waits."""
    had_workers = True
    with suppress(Exception):  # the batch itself reports a lost scheduler
        while not done.is_set():
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                tqdm.write(_NO_WORKERS, file=sys.stderr)
            had_workers = has_workers
            done.wait(_SECONDS_BETWEEN_LOOKS)
