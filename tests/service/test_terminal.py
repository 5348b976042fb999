import multiprocessing
import threading

import pytest

from estimators.common.compiled import notice
from service.terminal import announce_compiling
from tests.helpers import EXAMPLES


def test_processes_that_share_a_lock_announce_compiling_once(monkeypatch, capsys):
    monkeypatch.setattr(notice, "_say", print)
    announce_compiling(multiprocessing.get_context("spawn").Lock())
    for _ in range(2):
        monkeypatch.setattr(notice, "_unsaid", threading.Lock())  # as in another process
        notice.announce()
    assert capsys.readouterr().err.count("compiling") == 1


@pytest.mark.usefixtures("in_threads")
def test_redirected_output_has_no_progress_bar(cli, tmp_path):
    code, _, errors = cli("batch", EXAMPLES / "sine.csv", "--output", tmp_path / "out")
    assert (code, errors) == (0, "")
