"""When a kernel is compiled, and that plain Python gives the same."""

import sys
import threading
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numba
import numpy as np
import pytest

from estimators.common import compiled
from estimators.common.compiled import Kernel, cache, jit, notice, plain, rule

SHORT, MEDIUM, LONG = np.ones(10), np.ones(20_000), np.ones(200_000)


class Pair(NamedTuple):
    share: float
    is_large: bool


@pytest.fixture(autouse=True)
def _as_in_a_new_process(monkeypatch, tmp_path):
    monkeypatch.setattr(rule, "MODE", "auto")
    monkeypatch.setattr(rule, "_plain_seconds", 0.0)
    monkeypatch.setattr(rule, "_threads_ahead", set())
    monkeypatch.setattr(compiled, "KERNELS", [])
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path])
    monkeypatch.setattr(notice, "_unsaid", threading.Lock())
    monkeypatch.setattr(notice, "_say", notice._to_a_person)


def first_kernel():
    def first(values):
        return values[0]

    return Kernel(first)


def runs_compiled(kernel, values):
    with mock.patch.object(plain, "run", wraps=plain.run) as in_python:
        assert kernel(values) == 1
    return not in_python.called


def test_only_large_work_is_compiled_at_once():
    ran = [runs_compiled(first_kernel(), values) for values in (SHORT, MEDIUM, LONG)]
    assert ran == [False, False, True]


def test_many_small_calls_are_compiled_in_the_end(monkeypatch):
    monkeypatch.setattr(rule, "_COMPILE_SECONDS", 0.02)
    kernel = first_kernel()
    assert not runs_compiled(kernel, SHORT)
    for _ in range(100_000):
        kernel(SHORT)
    assert runs_compiled(kernel, SHORT)


def test_a_cached_kernel_is_loaded_for_less_work(monkeypatch):
    first_kernel()(LONG)
    assert runs_compiled(first_kernel(), SHORT)
    monkeypatch.delitem(sys.modules, jit.__name__)  # as before numba has started
    assert [rule.pays_to_compile(own.size, lambda: True) for own in (SHORT, MEDIUM)] == [
        False,
        True,
    ]


def test_a_kernel_that_is_cached_for_another_processor_counts_as_absent(monkeypatch):
    first_kernel()(LONG)
    monkeypatch.setattr(jit, "_variant", lambda *_: "another processor")
    assert not runs_compiled(first_kernel(), MEDIUM)


def test_a_kernel_is_not_saved_just_because_another_processors_is(monkeypatch):
    (kernel := first_kernel())(LONG)
    assert kernel.cache_entry.is_saved()
    monkeypatch.setattr(jit, "_variant", lambda *_: "another processor")
    monkeypatch.setattr(Path, "write_bytes", mock.Mock(side_effect=PermissionError))
    (kernel := first_kernel())(LONG)
    assert not kernel.cache_entry.is_saved()


@pytest.mark.parametrize(("mode", "values"), [("always", SHORT), ("never", LONG)])
def test_the_mode_overrides_the_rule(monkeypatch, mode, values):
    monkeypatch.setattr(rule, "MODE", mode)
    assert runs_compiled(first_kernel(), values) == (mode == "always")


def test_small_work_does_not_wait_for_a_thread_that_compiles_ahead(monkeypatch):
    monkeypatch.setattr(rule, "_plain_seconds", 100.0)
    kernel, ran = first_kernel(), []
    with rule.compiling_ahead():
        assert runs_compiled(kernel, SHORT)
        request = threading.Thread(target=lambda: ran.append(runs_compiled(kernel, SHORT)))
        request.start()
        request.join()
    assert (ran, runs_compiled(kernel, SHORT)) == ([False], True)


def test_after_compiling_ahead_no_cache_is_needed_to_stay_compiled(monkeypatch):
    monkeypatch.setattr(cache, "folders", list)
    kernel = first_kernel()
    with rule.compiling_ahead():
        kernel(SHORT)
    assert runs_compiled(kernel, SHORT)


@pytest.mark.parametrize("mode", ["always", "never"])
def test_numbers_records_and_their_types_are_the_same_either_way(monkeypatch, mode):
    def share(states, part, whole):
        states[0].size += part
        return Pair(part / whole, states[0].size > 2), np.intp(3)

    monkeypatch.setattr(rule, "MODE", mode)
    states = np.ones(1, [("size", "f8")])
    assert repr(Kernel(share)(states, 2.0, 0.0)) == "(Pair(share=inf, is_large=True), 3)"
    assert states["size"] == 3


def test_where_python_raises_the_compiled_code_answers_from_the_same_start():
    def mean_of_none(calls):
        calls[0] += 1
        total, count = 0.0, 0
        return total / count

    calls = np.zeros(1)
    assert np.isnan(Kernel(mean_of_none)(calls))
    assert calls[0] == 1


def test_a_kernel_that_numba_rejects_runs_with_a_warning_unless_it_must_compile(monkeypatch):
    def rejected(values):
        return values.tolist().pop()

    with pytest.warns(RuntimeWarning, match="floorline compile"):
        assert Kernel(rejected)(LONG) == 1
    with pytest.raises(numba.TypingError), rule.compiling_ahead():
        Kernel(rejected)(SHORT)


def test_numba_still_has_the_private_hooks():
    made = numba.jit(lambda: 0)
    assert hasattr(made, "_cache")
    assert hasattr(made, "get_call_template")


def test_kernels_compile_without_the_private_hooks(monkeypatch):
    class Bare:
        __slots__ = ("__call__", "compile", "signatures")

        def __init__(self, function):
            self.__call__ = made = numba.njit(function)
            self.compile, self.signatures = made.compile, []

    monkeypatch.setattr(numba, "jit", lambda **_: Bare)
    assert runs_compiled(first_kernel(), LONG)


@pytest.mark.parametrize("place", ["terminal", "notebook", "pipe"])
def test_a_person_is_told_once_of_compiling_and_never_of_loading(monkeypatch, capsys, place):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: place == "terminal")
    if place == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", sys)
    first_kernel()(SHORT)
    numba.njit(lambda: 0)()  # the caller's own
    assert capsys.readouterr().err == ""
    first_kernel()(LONG)
    first_kernel()(LONG.astype(int))
    assert capsys.readouterr().err.count("compiling") == (place != "pipe")
    monkeypatch.setattr(notice, "_unsaid", threading.Lock())
    first_kernel()(LONG)
    assert capsys.readouterr().err == ""
