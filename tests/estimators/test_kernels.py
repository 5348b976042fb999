import os
import subprocess
import sys

import pytest

from tests.helpers import ROOT

MODULE = "from estimators.common.compiled import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"


@pytest.mark.parametrize(
    ("inner", "use"),
    [(MODULE.format("", "inner", "{}"), "inner()"), ("inner = {}", "inner")],
    ids=["kernel", "constant"],
)
def test_a_cached_kernel_follows_a_change_to_what_it_takes_from_another_file(tmp_path, inner, use):
    (package := tmp_path / "package").mkdir()
    caller = MODULE.format("from package.inner import inner", "outer", use)
    (package / "outer.py").write_text(caller)
    script = "from package.outer import outer; print(outer(), len(outer.stats.cache_hits))"

    def run_with(number):
        (package / "inner.py").write_text(inner.format(number))
        command = [sys.executable, "-B", "-c", script]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [run_with(number) for number in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
