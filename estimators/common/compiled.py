"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile on first use. Kernels are serial and free the GIL, so threads can share them."""
    try:
        compiled = numba.njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:  # numba found no writable directory for its cache
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(_Function, compiled)
