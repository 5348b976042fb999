"""Kernels: loops that run as plain Python until compiling them pays. `rule` says when that is."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any, TypeVar, cast

from estimators.common.compiled import plain, rule
from estimators.common.compiled.cache import CacheEntry
from estimators.common.records import cached_property

_Function = TypeVar("_Function", bound=Callable[..., object])
KERNELS: list["Kernel"] = []
"""Those of the modules imported so far."""


def kernel(function: _Function) -> _Function:
    """It takes its arguments by position, and does not call itself."""
    return cast(_Function, Kernel(function))


def inlined_kernel(function: _Function) -> _Function:
    """One that is called for each row, and too long for the compiler to inline by itself."""
    function.__dict__["is_inlined"] = True
    return kernel(function)


def kernel_like(in_numpy: Callable[..., object]) -> Callable[[_Function], _Function]:
    """A kernel whose work numpy does until it is compiled, for the few that many others call."""

    def decorate(function: _Function) -> _Function:
        return cast(_Function, Kernel(function, in_numpy))

    return decorate


class Kernel:
    # As a slot, __call__ can become the compiled function itself, with nothing in between.
    __slots__ = ("__call__", "__dict__")

    def __init__(
        self, function: Callable[..., object], in_numpy: Callable[..., object] | None = None
    ) -> None:
        self._function, self._in_numpy = function, in_numpy
        self.cache_entry = CacheEntry(function)
        self.__call__: Callable[..., Any] = self._run
        KERNELS.append(self)

    def _run(self, *arguments: Any) -> Any:
        if not rule.pays_to_compile(plain.most_rows(arguments), lambda: self._is_cached(arguments)):
            try:
                return self._run_plain(*arguments)
            except plain.UNLIKE_COMPILED:
                if rule.MODE == "never":
                    raise
        return self._run_compiled(*arguments)

    def _is_cached(self, arguments: tuple[Any, ...]) -> bool:
        """For these types and this processor, which it takes numba to tell."""
        with suppress(Exception):  # if numba is broken, that is reported once it is needed
            if self.cache_entry.exists():
                from estimators.common.compiled import jit

                return jit.is_cached(self._dispatcher, self.cache_entry, arguments)
        return False

    def _run_plain(self, *arguments: Any) -> Any:
        with rule.counting_plain_time():
            return plain.run(self._in_python, arguments)

    def _run_compiled(self, *arguments: Any) -> Any:
        try:
            from estimators.common.compiled import jit  # numba is slow to import

            jit.compile_for(self._dispatcher, arguments)
        except Exception as error:
            if rule.must_compile():
                raise
            message = f"numba failed with {type(error).__name__}, so Floorline runs slowly"
            warnings.warn(f"{message}; `floorline compile` shows why", RuntimeWarning, stacklevel=1)
            self.__call__ = self._run_plain
            return self._run_plain(*arguments)
        if rule.may_stay_compiled():
            self.__call__ = self._dispatcher
        return self._dispatcher(*arguments)

    @cached_property
    def _in_python(self) -> Callable[..., object]:
        """The kernels that it calls are plain too, with no choice on the way."""
        if self._in_numpy:
            return self._in_numpy
        names = dict(self._function.__globals__)
        for name in set(plain.names_in(self._function.__code__)):
            if isinstance(called := names.get(name), Kernel):
                names[name] = called._in_python
        return FunctionType(self._function.__code__, names)

    @property
    def _dispatcher(self) -> Any:
        from estimators.common.compiled import jit

        return jit.dispatcher(self._function, self.cache_entry)

    @property
    def _numba_type_(self) -> object:
        """What numba takes this for, when it compiles a kernel that calls it."""
        import numba

        return numba.typeof(self._dispatcher)
