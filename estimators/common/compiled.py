"""The one way in which kernels are compiled."""

import hashlib
import inspect
import re
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar, cast

import numba
from numba.core.types import unliteral

_Function = TypeVar("_Function", bound=Callable[..., object])
_IMPORTED = re.compile(r"^from ([\w.]+) import", re.MULTILINE)
_DECORATED = re.compile(r"^@\w*kernel$", re.MULTILINE)


def kernel(function: _Function) -> _Function:
    """Compile on first use. Kernels are serial and free the GIL, so threads can share them."""
    return _compiled(function)


def summing_kernel(function: _Function) -> _Function:
    """A kernel that may add in any order, and so several numbers at once."""
    return _compiled(function, fastmath={"reassoc"})


def _compiled(function: _Function, **options: Any) -> _Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        # numba names its cache after this, and by itself notices changes to one file only.
        function.__qualname__ += f"_{_digest(function.__module__)[:8]}"
        compiled = numba.jit(cache=True, **options)(function)
    except (OSError, RuntimeError):  # no source, or no writable directory for the cache
        compiled = numba.jit(**options)(function)
    compiled.get_call_template = partial(_without_literals, compiled)
    return cast(_Function, compiled)


def _without_literals(compiled: Any, types: tuple[Any, ...], keywords: Any) -> Any:
    """Otherwise a kernel is compiled anew for each constant that another passes to it."""
    return type(compiled).get_call_template(compiled, tuple(map(unliteral, types)), keywords)


@cache
def _digest(module: str) -> str:
    """Of a module, and if it has kernels, of those in its package that it imports."""
    source = inspect.getsource(sys.modules[module])
    names = _IMPORTED.findall(source) if _DECORATED.search(source) else []
    package = module.partition(".")[0]
    imported = [name for name in names if name.partition(".")[0] == package]
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()
