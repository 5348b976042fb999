import gzip
import itertools
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
import numpy as np
import pytest
import uvicorn

import estimators
from benchmarks.processes import free_port
from estimators.common.checkpoints import checked_by, checkpoint
from estimators.envelopes.geometry.dominance import farthest_points
from estimators.envelopes.geometry.rays import Rays
from estimators.envelopes.geometry.spatial import Cones
from floorline.operations.attempts import Attempt
from floorline.reading.containers.compression import inflate
from floorline.reading.files import Upload, read_table, unpack
from floorline.schemas.files import ReadOptions
from service.http import app as app_module
from service.http import endpoint
from service.http.lanes import _Abandoned
from service.settings import Settings
from tests.helpers import REGRESSION, answer, problem
from tests.service.test_operation import SINE, wait_until

ENDLESS = b"endless"


class Endless:
    """Stands in for the work of a request with the body ENDLESS, until it is released."""

    def __init__(self, work):
        self._work, self.release = work, threading.Event()
        self.starts, self.ends = [], []

    def __call__(self, route, body, *rest):
        if body == ENDLESS:
            self.starts.append(threading.get_ident())
            try:
                while not self.release.is_set():
                    checkpoint()
                    np.sort(np.arange(100_000))
            finally:
                self.ends.append(threading.get_ident())
        return self._work(route, SINE, *rest)


@pytest.fixture
def endless(monkeypatch):
    work = Endless(endpoint._work)
    monkeypatch.setattr(app_module, "warm_up", lambda: None)
    monkeypatch.setattr(endpoint, "_work", work)
    yield work
    work.release.set()


@contextmanager
def listening(**settings):
    app, port = app_module.create_app(Settings(**settings)), free_port()
    config = uvicorn.Config(app, port=port, log_config=None, ws="none", timeout_graceful_shutdown=0)
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        wait_until(lambda: server.started)
        yield server, app.state.gate, port
    finally:
        server.should_exit = True
        thread.join()


def test_work_and_waiting_end_when_the_clients_leave(endless):
    request = f"POST {REGRESSION} HTTP/1.1\r\nHost: x\r\nContent-Length: 7\r\n\r\n".encode()
    with listening(threads=1) as (_, gate, port):
        clients = [socket.create_connection(("127.0.0.1", port)) for _ in range(3)]
        for count, client in enumerate(clients, 1):
            client.sendall(request + ENDLESS)
            wait_until(lambda count=count: gate.requests == count)
        for left in (2, 1, 0):
            clients[left].close()
            wait_until(lambda left=left: gate.requests == left)
        assert len(endless.ends) == len(endless.starts) > 0


def test_a_request_cut_off_at_shutdown_gets_a_problem(endless):
    with ThreadPoolExecutor() as callers, listening() as (server, _, port):
        url = f"http://127.0.0.1:{port}{REGRESSION}"
        call = callers.submit(httpx.post, url, content=ENDLESS, timeout=60, trust_env=False)
        wait_until(lambda: endless.starts)
        server.should_exit = True
        assert problem(call.result(), 503)["code"] == "shutting_down"
        wait_until(lambda: endless.ends)


def test_a_short_request_passes_long_ones_which_still_finish(client_with, endless):
    with client_with(threads=1) as client, ThreadPoolExecutor() as callers:
        expected = answer(client.post(REGRESSION, content=SINE))
        long = [callers.submit(client.post, REGRESSION, content=ENDLESS) for _ in range(2)]
        try:
            wait_until(lambda: len(endless.starts) == 2)
            short = callers.submit(client.post, REGRESSION, content=SINE).result(60)
            assert (answer(short), any(call.done() for call in long)) == (expected, False)
        finally:
            endless.release.set()
        assert [answer(call.result()) for call in long] == [expected] * 2


def test_groups_stop_at_the_time_limit(client_with, monkeypatch):
    attempt, begun = Attempt.__call__, []

    def slowly(*arguments):
        begun.append(time.sleep(0.05))
        return attempt(*arguments)

    monkeypatch.setattr(Attempt, "__call__", slowly)
    body = "g,y\n" + "".join(f"{k % 100},{k}\n" for k in range(200))
    refused = client_with(max_seconds=0.2).post(f"{REGRESSION}?group_by=g", content=body)
    assert problem(refused, 413)["code"] == "over_limit"
    assert "FLOORLINE_MAX_SECONDS" in refused.text
    assert len(begun) <= 5


def read(body):
    options, limits = ReadOptions(), Settings()
    return read_table(unpack(Upload(body), options, limits), options, limits)


RNG = np.random.default_rng(0)
X, Y, SITES = RNG.random((200, 2)), RNG.exponential(size=200), RNG.random((400_000, 2))


@pytest.mark.parametrize(
    "work",
    [
        lambda: estimators.estimate_regression(RNG.exponential(size=20_000)),
        lambda: estimators.estimate_regression(Y, X, method="convex"),
        lambda: estimators.estimate_efficiency(X, Y),
        lambda: estimators.estimate_points(X, Y, radius=50, intensity=1e9),
        lambda: farthest_points(X, Rays(SITES, SITES)),
        lambda: Cones.on(X, Y, 1.0, 1.0).at(SITES),
        lambda: inflate(gzip.compress(bytes(10**8), 1), Settings()),
        lambda: estimators.estimate_order_book([0, 100], [9, 9], [10, 10], window=1),
        lambda: estimators.PriceTracker(0.001).update([0, 100], [9, 9], [10, 10]),
        lambda: read(b"x,y,note\n" + b'1,2,"a\nb"\n' * 9_000),
        lambda: read(b'{"x": 1, "y": 2}\n' * 9_000),
        lambda: read(b"64 bytes from a: icmp_seq=1 ttl=5 time=2 ms\n" * 9_000),
    ],
    ids=[
        *("ladder", "programs", "scores", "box", "FDH", "cones", "gzip"),
        *("windows", "snapshots", "untidy text", "JSON Lines", "ping"),
    ],
)
def test_one_estimate_or_file_can_be_stopped_midway(work):
    checks = itertools.count()

    def check():
        if next(checks) == 20:
            raise _Abandoned

    with checked_by(check), pytest.raises(_Abandoned):
        work()
