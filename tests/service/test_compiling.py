"""The first answer, and compiling ahead, in real processes."""

import importlib
import os
import pkgutil
import subprocess
import sys
from unittest.mock import Mock

import pytest

import estimators
from benchmarks import compiled_and_plain, processes
from benchmarks.against_release import replies_from
from benchmarks.answer_requests import reply_to
from benchmarks.seeded_requests import seeded_requests
from estimators.common.compiled import KERNELS, cache, rule
from service.cli import compile as compile_command
from service.warm_up import warm_up
from tests.helpers import EXAMPLES, REGRESSION, ROOT, answer, problem


def floorline(*arguments, **variables):
    command = [sys.executable, "-X", "importtime", processes.SCRIPTS / "floorline", *arguments]
    environment = os.environ | {"FLOORLINE_COMPILE": ""} | variables
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    "command",
    [("estimate", "ping.csv"), ("price", "quotes.csv", "--every=1min")],
    ids=lambda command: command[0],
)
def test_a_first_small_answer_does_not_start_numba(tmp_path, cli, command):
    arguments = command[0], EXAMPLES / command[1], *command[2:]
    first = floorline(*arguments, NUMBA_CACHE_DIR=str(tmp_path))
    assert first.stdout == cli(*arguments)[1] != ""
    assert " polars" in first.stderr
    assert " numba" not in first.stderr


def test_a_bad_mode_is_named():
    run = floorline("estimate", EXAMPLES / "ping.csv", FLOORLINE_COMPILE="yes")
    assert run.returncode == 2
    assert "floorline: FLOORLINE_COMPILE: must be auto, always or never" in run.stderr


def test_the_server_answers_while_it_compiles(tmp_path, client):
    port, body = processes.free_port(), (EXAMPLES / "ping.csv").read_bytes()
    command = [processes.SCRIPTS / "floorline", "serve", "--port", port]
    cold = {"NUMBA_CACHE_DIR": tmp_path, "FLOORLINE_COMPILE": "", "FLOORLINE_DRAIN_SECONDS": 0}
    with processes.running(command, **cold) as process:
        with processes.when_ready(process, port, "/livez").client() as own:
            first = answer(own.post(REGRESSION, content=body))
            assert problem(own.get("/readyz"), 503)["code"] == "warming_up"
        # A request that had waited for its kernels would have left them in the cache.
        assert not list(tmp_path.glob("*/*evidence_of_break*"))
    compiled = answer(client.post(REGRESSION, content=body))
    assert first["estimate"] == pytest.approx(compiled["estimate"], rel=1e-9)


def test_compile_leaves_out_no_kernel():
    for package in "estimators", "floorline":
        for module in pkgutil.walk_packages([str(ROOT / package)], f"{package}."):
            importlib.import_module(module.name)
    run = floorline("compile")
    assert run.stdout.startswith(f"{len(KERNELS)} kernels are compiled"), run.stderr[-2000:]


def test_a_server_that_never_compiles_has_nothing_to_warm_up(monkeypatch):
    monkeypatch.setattr(rule, "MODE", "never")
    monkeypatch.setattr(estimators, "estimate_regression", estimate := Mock())
    warm_up()
    estimate.assert_not_called()


def test_compile_fails_where_nothing_can_be_saved(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(compile_command, "warm_up", lambda: None)
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path])
    code, _, error = cli("compile")
    assert (code, f"were not saved in {tmp_path}; set NUMBA_CACHE_DIR" in error) == (5, True)


def test_requests_of_every_kind_agree_compiled_and_not(client, monkeypatch, tmp_path):
    """Every fifth. The benchmark of this name sends them all."""
    requests = [
        request
        for k, (kind, request) in enumerate(seeded_requests(0))
        if (k % 5 == 0 or kind == "traces") and not request.accept.startswith("image")
    ]
    monkeypatch.setattr(rule, "MODE", "always")
    compiled = [reply_to(request, client) for request in requests]
    (plain,) = replies_from([(ROOT, "never")], requests, tmp_path)
    found = compiled_and_plain.differences(compiled, plain)
    assert max(found).size <= compiled_and_plain.TOLERANCE
    assert sum(difference.status == 200 for difference in found) > 0.9 * len(found)
