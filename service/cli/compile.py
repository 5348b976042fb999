"""The compile subcommand."""

import argparse

from estimators import InvalidInputError
from estimators.common.compiled import KERNELS, cache, rule
from service.cli.exit_codes import ExitCode
from service.warm_up import warm_up


def run(arguments: argparse.Namespace) -> int:
    if rule.MODE == "never":
        raise InvalidInputError("FLOORLINE_COMPILE", "is never, or NUMBA_DISABLE_JIT is set")
    warm_up()
    if unsaved := sum(not kernel.cache_entry.is_saved() for kernel in KERNELS):
        raise OSError(
            f"{unsaved} of {len(KERNELS)} kernels were not saved in "
            f"{' or '.join(map(str, cache.folders()))}; set NUMBA_CACHE_DIR to a writable folder"
        )
    used = (str(folder) for folder in cache.folders() if folder.exists())
    print(f"{len(KERNELS)} kernels are compiled, in {' and '.join(used)}")
    return ExitCode.OK
