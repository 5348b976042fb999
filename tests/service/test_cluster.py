import pytest

from benchmarks.processes import SCRIPTS, free_port, running
from service.batch import tasks
from tests.helpers import EXAMPLES
from tests.service.test_operation import wait_until

BATCH = ("batch", EXAMPLES / "delays.csv", "--group-by", "link")


def scheduler(port, *flags):
    quiet = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    return running([SCRIPTS / "dask", "scheduler", "--port", port, *quiet, *flags])


def test_no_workers_are_reported_and_a_lost_scheduler_exits_with_5(tmp_path):
    port, log = free_port(), tmp_path / "log"
    flags = ("--output", tmp_path / "out", "--scheduler", f"tcp://127.0.0.1:{port}")
    with scheduler(port) as lost, running([SCRIPTS / "floorline", *BATCH, *flags], log) as batch:
        wait_until(lambda: "no workers" in log.read_text())
        lost.kill()
        assert batch.wait(90) == 5
    assert "the scheduler was lost" in log.read_text()


def test_a_scheduler_without_floorline_is_named(cli, tmp_path):
    port, without = free_port(), tmp_path / "without.py"
    without.write_text("import sys; sys.modules['service'] = None")
    with scheduler(port, "--preload", without):
        flags = ("--output", tmp_path / "out", "--scheduler", f"tcp://127.0.0.1:{port}")
        code, _, errors = cli(*BATCH, *flags)
    assert (code, "needs Floorline installed too" in errors) == (2, True)


@pytest.mark.usefixtures("in_threads")
@pytest.mark.parametrize("step", ["attempt", "split"])
def test_a_tasks_own_exception_is_shown(cli, tmp_path, monkeypatch, step):
    def fail(*_):
        raise ImportError("no module named polars")

    monkeypatch.setattr(tasks, step, fail)
    assert "ImportError: no module named polars" in cli(*BATCH, "--output", tmp_path / "out")[2]
