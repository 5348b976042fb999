"""The installed command: `service.cli`, in a process that is set up to start and end quickly."""

import gc
import os


def main() -> int:
    # Each of its threads spins for a while after it starts, and no matrix here is large.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # imports make many objects and no garbage
    from service import cli

    try:
        return cli.main(after_imports=_collect_from_now_on)
    finally:
        gc.freeze()  # spares the last collection


def _collect_from_now_on() -> None:
    gc.freeze()
    gc.enable()
