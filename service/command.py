"""The installed command: `service.cli`, in a process that is set up to start and end quickly."""

import gc
import os


def main() -> int:
    # Each of its threads spins for a while after it starts, and no matrix here is large.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage.
    gc.set_threshold(50_000)
    from service import cli

    try:
        return cli.main()
    finally:
        gc.freeze()  # spares the last collection
