import sys

import numba
import pytest
from numba.core import event

from service.cli import commands
from tests.helpers import EXAMPLES


@pytest.mark.parametrize(
    ("is_terminal", "kernels", "notices"), [(True, 2, 1), (True, 0, 0), (False, 1, 0)]
)
def test_compiling_is_announced_once_on_a_terminal(cli, monkeypatch, is_terminal, kernels, notices):
    def run(_):
        return sum(numba.njit(lambda: 0)() for _ in range(kernels))

    monkeypatch.setitem(event._registered, "numba:compile", [])
    monkeypatch.setattr(commands, "run", run)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert cli("simulate")[2].count("compiling") == notices


@pytest.mark.usefixtures("in_threads")
def test_redirected_output_has_no_progress_bar(cli, tmp_path):
    code, _, errors = cli("batch", EXAMPLES / "sine.csv", "--output", tmp_path / "out")
    assert (code, errors) == (0, "")
