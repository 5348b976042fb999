import multiprocessing
import os
import time
from unittest.mock import Mock

import numpy as np
import polars as pl
import pytest

from estimators.common.compiled import rule
from service.cli import cores


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    monkeypatch.setattr(cores, "_TRIAL_SECONDS", 0)
    monkeypatch.setattr(cores, "_WORTHWHILE_SECONDS", 1e-9)


def slowly(job):
    time.sleep(0.01)
    return job, os.getpid()


def dying(job):
    if multiprocessing.parent_process():
        os._exit(1)
    return slowly(job)


def test_a_helper_takes_some_jobs_and_the_order_is_kept(eager):
    jobs, workers = zip(*cores.on_all_cores(slowly, range(60)), strict=True)
    assert (jobs, len(set(workers))) == (tuple(range(60)), 2)


def test_the_jobs_of_a_helper_that_dies_are_still_done(eager):
    assert list(cores.on_all_cores(dying, range(60))) == [(k, os.getpid()) for k in range(60)]


def test_quick_work_starts_no_process(monkeypatch):
    monkeypatch.delattr(cores, "ProcessPoolExecutor")
    assert list(cores.on_all_cores(abs, range(-500, 0))) == list(range(500, 0, -1))


@pytest.mark.parametrize(("mode", "is_shared"), [("auto", False), ("never", True)])
def test_plain_python_sets_the_pace_only_if_it_will_last(eager, monkeypatch, mode, is_shared):
    def plainly(job):
        monkeypatch.setattr(rule, "_plain_seconds", rule.plain_seconds() + 1e-3)
        return job

    monkeypatch.setattr(rule, "MODE", mode)
    monkeypatch.setattr(cores, "_shared", shared := Mock(return_value=()))
    list(cores.on_all_cores(plainly, range(60)))
    assert shared.called == is_shared


def test_groups_on_several_cores_give_the_routes_answer(eager, cli, client, tmp_path):
    y = np.random.default_rng(0).exponential(size=3000)
    y[-100:], y[-150] = 1.0, -30  # the last group fails, and the one before it names a row
    pl.DataFrame({"link": np.arange(3000) // 100, "y": y}).write_csv(path := tmp_path / "a.csv")
    served = client.post("/v1/regression/estimate?group_by=link", content=path.read_bytes())
    assert cli("estimate", path, "--group-by", "link", "--json")[:2] == (6, served.text + "\n")
