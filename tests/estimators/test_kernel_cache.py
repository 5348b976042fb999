"""A kernel in a package of its own, run in a new process or imported anew in this one."""

import importlib
import os
import subprocess
import sys

import pytest

from estimators.common import compiled
from estimators.common.compiled import cache, notice, rule
from tests.helpers import ROOT

MODULE = "from estimators.common.compiled import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"
SCRIPT = """
from estimators.common.compiled import notice
notice.announce_with(lambda _: print("compiled"))
{}
from package.outer import outer
print(outer())
"""


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.fixture(autouse=True)
def _package(tmp_path):
    (tmp_path / "package").mkdir()
    (tmp_path / "package/outer.py").write_text(MODULE.format("", "outer", 1))


@pytest.fixture
def run(tmp_path):
    def printed(setup="", **variables):
        environment = os.environ | {"PYTHONPATH": str(ROOT), "FLOORLINE_COMPILE": "always"}
        environment |= {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        command = [sys.executable, "-B", "-W", "error", "-c", SCRIPT.format(setup)]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    return printed


@pytest.fixture
def run_here(tmp_path, monkeypatch):
    """Gives what `run` does, without starting numba again."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(rule, "MODE", "always")
    monkeypatch.setattr(compiled, "KERNELS", [])
    monkeypatch.setattr(cache, "_source_digest", cache._source_digest.__wrapped__)

    def printed(folders=("cache",)):
        said = set()
        monkeypatch.setattr(notice, "announce", lambda: said.add("compiled"))
        monkeypatch.setattr(cache, "folders", lambda: [tmp_path / name for name in folders])
        try:
            value = importlib.import_module("package.outer").outer()
        finally:
            for name in ("package", "package.outer", "package.inner"):
                sys.modules.pop(name, None)
        return [*said, str(value)]

    return printed


@pytest.mark.parametrize(
    ("inner", "use", "way"),
    [(MODULE.format("", "inner", "{}"), "inner()", "run"), ("inner = {}", "inner", "run_here")],
    ids=["kernel", "constant"],
)
def test_a_cached_kernel_follows_a_change_to_what_it_takes_from_another_file(
    request, tmp_path, inner, use, way
):
    caller = MODULE.format("from package.inner import inner", "outer", use)
    (tmp_path / "package/outer.py").write_text(caller)

    def run_with(number):
        (tmp_path / "package/inner.py").write_text(inner.format(number))
        return request.getfixturevalue(way)()

    assert [run_with(n) for n in (1, 1, 2)] == [["compiled", "1"], ["1"], ["compiled", "2"]]


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_write_that_fails_costs_only_time(run, tmp_path):
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert run(full_disk) == ["compiled", "1"]
    assert not files_in(tmp_path / "cache")


@pytest.mark.parametrize("damage", ["cut short", "a byte changed"])
def test_a_damaged_file_is_replaced(run_here, tmp_path, damage):
    run_here()
    (saved,) = files_in(tmp_path / "cache")
    whole = saved.read_bytes()
    saved.write_bytes(whole[:100] if damage == "cut short" else whole.replace(b"LINE", b"LONE"))
    assert [run_here(), run_here()] == [["compiled", "1"], ["1"]]


def test_every_folder_is_read_and_the_first_that_can_be_is_written(run_here, tmp_path):
    (tmp_path / "closed").touch()  # even root makes no folder in a file
    assert run_here(["closed", "shared"]) == ["compiled", "1"]
    assert run_here(["empty", "shared"]) == ["1"]


def test_with_numba_switched_off_kernels_are_plain(run):
    assert run(NUMBA_DISABLE_JIT="1") == ["1"]


def test_a_process_does_not_end_under_a_thread_that_compiles(run, tmp_path):
    in_background = (
        "import threading, package.outer\n"
        "notice.announce_with(lambda _, started=(begun := threading.Event()): started.set())\n"
        "threading.Thread(target=package.outer.outer, daemon=True).start()\n"
        "raise SystemExit(not begun.wait(60))"
    )
    run(in_background)
    assert files_in(tmp_path / "cache")
