"""Compiling with numba.

Two of numba's private hooks are used, which is why its version has an upper bound. Each only saves
time, and is done without if it is gone.
"""

import atexit
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numba
from numba.core import compiler, event, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types import unliteral

from estimators.common.compiled import notice
from estimators.common.compiled.cache import CacheEntry

# Kernels are serial and free the GIL, so threads can share them. Without fastmath they add in the
# order that plain Python does, and so settle ties alike.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_dispatchers: dict[Callable[..., object], Any] = {}
_making = threading.Lock()


def dispatcher(function: Callable[..., object], entry: CacheEntry) -> Any:
    with _making:
        if function not in _dispatchers:
            is_inlined = hasattr(function, "is_inlined")
            made = _dispatchers[function] = numba.jit(**_OPTIONS, forceinline=is_inlined)(function)
            if hasattr(made, "_cache"):
                made._cache = _Cache(entry)
            if hasattr(made, "get_call_template"):
                made.get_call_template = partial(_without_literals, made.get_call_template)
        return _dispatchers[function]


def compile_for(compiled: Any, arguments: tuple[Any, ...]) -> None:
    types = tuple(map(numba.typeof, arguments))
    if types not in compiled.signatures:  # or else it would wait for any other thread's compiling
        compiled.compile(types)


def is_cached(compiled: Any, entry: CacheEntry, arguments: tuple[Any, ...]) -> bool:
    types = tuple(map(numba.typeof, arguments))
    return entry.read(_variant(types, compiled.targetctx)) is not None


def _without_literals(call_template: Callable[..., Any], types: Any, keywords: Any) -> Any:
    """Otherwise a kernel is compiled anew for each constant that another passes to it."""
    return call_template(tuple(map(unliteral, types)), keywords)


class _Cache:
    """In place of numba's own, which reads only where it can write, and fails where it cannot."""

    def __init__(self, entry: CacheEntry) -> None:
        self._entry = entry

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):
            if content := self._entry.read(_variant(signature, context)):
                return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            if not result.library.has_dynamic_globals:  # addresses hold in one process only
                content = serialize.dumps(result._reduce())
                self._entry.write(_variant(signature, result.target_context), content)


def _variant(signature: Any, context: Any) -> str:
    checks_bounds = getattr(numba.config, "BOUNDSCHECK", None)
    return f"{signature} {context.codegen().magic_tuple()} {_OPTIONS} {checks_bounds}"


class _Announcer(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func in _dispatchers:
            notice.announce()

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
# LLVM aborts if the process ends while another thread is in it, such as the server's warm-up.
atexit.register(global_compiler_lock.acquire)
