import asyncio
import json
import logging
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from unittest.mock import Mock

import pytest
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families

from benchmarks import load, processes
from service.http import app as app_module
from service.http import endpoint, routes
from service.http.log_format import JsonFormatter
from tests.helpers import EXAMPLES, REGRESSION, answer, problem

SINE = (EXAMPLES / "sine.csv").read_bytes()


def total(text, name, **labels):
    samples = (s for family in text_string_to_metric_families(text) for s in family.samples)
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_ready_only_after_the_warm_up(monkeypatch):
    warmed = threading.Event()
    monkeypatch.setattr(app_module, "warm_up", warmed.wait)
    with TestClient(app_module.create_app()) as client:
        assert answer(client.get("/livez")) == {"status": "ok"}
        problem(client.get("/readyz"), 503)
        warmed.set()
        wait_until(lambda: client.get("/readyz").status_code == 200)


@pytest.mark.parametrize("limit", [{"max_requests": 2}, {"max_queued_bytes": int(2.5 * len(SINE))}])
def test_a_full_queue_refuses_while_probes_answer(client_with, monkeypatch, limit):
    release, work = threading.Event(), endpoint._work
    monkeypatch.setattr(app_module, "warm_up", lambda: None)
    monkeypatch.setattr(endpoint, "_work", lambda *arguments: release.wait(60) and work(*arguments))
    with client_with(threads=1, **limit) as client, ThreadPoolExecutor() as callers:
        gate = client.app.state.gate
        waiting = [callers.submit(client.post, REGRESSION, content=SINE) for _ in range(2)]
        wait_until(lambda: gate.requests == 2)
        refused, alive = client.post(REGRESSION, content=SINE), client.get("/livez")
        release.set()
        assert (problem(refused, 429)["code"], refused.headers["Retry-After"]) == (
            "overloaded",
            "1",
        )
        assert alive.status_code == 200
        assert [answer(call.result())["n"] for call in waiting] == [1000, 1000]
        assert (gate.requests, gate.bytes) == (0, 0)


def test_a_probe_does_not_wait_a_turn_of_the_loop_for_each_connection_before_it(uvicorn_config):
    async def turns_to_accept(count):
        accepted, loop = [], asyncio.get_running_loop()
        protocol = Mock(asyncio.Protocol, connection_made=accepted.append)
        async with await loop.create_server(lambda: protocol, "127.0.0.1", 0) as listener:
            with ExitStack() as stack:
                for _ in range(count):
                    stack.enter_context(socket.create_connection(listener.sockets[0].getsockname()))
                turns = 0
                while len(accepted) < count:
                    turns += await asyncio.sleep(0, 1)
                for transport in accepted:
                    transport.close()
        return turns

    with asyncio.Runner(loop_factory=uvicorn_config().get_loop_factory()) as runner:
        assert runner.run(turns_to_accept(64)) < 16


def test_the_key_guards_all_but_the_probes_and_the_pages(client_with):
    client = client_with(api_key="sesame")
    for headers in (
        {},
        {"Authorization": "Bearer sesam"},
        {"Authorization": "Basic sesame"},
        {"Authorization": b"Bearer \xff"},
    ):
        for route in routes.ROUTES:
            problem(client.post(route.path, content=SINE, headers=headers), 401)
    assert client.get("/metrics").headers["WWW-Authenticate"] == "Bearer"
    answer(client.post(REGRESSION, content=SINE, headers={"Authorization": "Bearer sesame"}))
    assert {client.get(path).status_code for path in ("/livez", "/", "/docs", "/openapi.json")} == {
        200
    }


def test_cors_is_off_unless_set(client, client_with):
    origin = {"Origin": "https://example.org"}
    assert "access-control-allow-origin" not in client.get("/livez", headers=origin).headers
    allowed = client_with(cors_origins="https://example.org").get("/livez", headers=origin)
    assert allowed.headers["access-control-allow-origin"] == "https://example.org"


def test_a_path_in_a_request_is_only_text(client):
    path = str(EXAMPLES / "sine.csv")
    for body in (path, f"file://{path}", json.dumps(path), json.dumps({"y": path})):
        assert client.post(REGRESSION, content=body).status_code in (400, 422)
    assert client.post(REGRESSION, files={"file": (path, b"")}).status_code == 400


def test_logs_are_json_with_the_request_id_and_none_of_the_data(client, caplog, monkeypatch):
    caplog.set_level(logging.INFO, "floorline")
    kept = client.post(
        f"{REGRESSION}?y_column=secret", content=b"secret\n1\n2", headers={"X-Request-ID": "abc-1"}
    )
    monkeypatch.setattr(endpoint, "_work", lambda *_: int("sec" + "ret"))
    failed = client.post(REGRESSION, content=SINE, headers={"X-Request-ID": 'a "b'})
    lines = [
        JsonFormatter().format(record) for record in caplog.records if record.name == "floorline"
    ]
    first, second = map(json.loads, lines)
    assert first["request_id"] == kept.headers["X-Request-ID"] == "abc-1"
    assert second["request_id"] == failed.headers["X-Request-ID"] != 'a "b'
    assert (second["exception"], problem(failed, 500)["code"]) == ("ValueError", "internal_error")
    assert "secret" not in "".join(lines) + failed.text


@pytest.mark.parametrize("root_path", ["", "/floor"])
def test_an_idle_server_has_no_request_in_flight(client_with, root_path):
    text = client_with(root_path=root_path).get("/metrics").text
    assert "floorline_requests_in_flight 0.0" in text


def test_metrics_add_up_over_several_workers():
    body = b"".join(SINE.splitlines(keepends=True)[:20])
    with processes.floorline(workers=2, compile="never") as server:

        def call(_):
            with server.client() as client:
                answer(client.post(f"{REGRESSION}?method=monotone", content=body))
                client.get("/made-up")

        with ThreadPoolExecutor(8) as callers:
            list(callers.map(call, range(40)))
        for _ in range(4):
            with server.client() as client:
                text = client.get("/metrics").text
            assert total(text, "floorline_requests_total", route=REGRESSION, status="200") == 40
            assert total(text, "floorline_request_seconds_count", method="monotone") == 40
            assert "made-up" not in text


def test_sigterm_finishes_the_request_under_way(tmp_path):
    with (
        processes.floorline(tmp_path / "log", compile="never") as server,
        socket.create_connection(("127.0.0.1", server.port), timeout=60) as connection,
    ):
        head = f"POST {REGRESSION} HTTP/1.1\r\nHost: x\r\nContent-Length: {len(SINE)}\r\n"
        head += "Expect: 100-continue\r\n\r\n"
        connection.sendall(head.encode())
        assert connection.recv(4096).startswith(b"HTTP/1.1 100")
        server.process.terminate()
        wait_until(lambda: b"Shutting down" in (tmp_path / "log").read_bytes())
        connection.sendall(SINE)
        assert connection.recv(4096).startswith(b"HTTP/1.1 200")
        server.process.wait(30)
    assert all(
        json.loads(line)["level"] == "info" for line in (tmp_path / "log").read_text().splitlines()
    )


def test_nginx_loses_no_request_when_a_replica_is_killed(server, need, tmp_path):
    need(processes.NGINX, "nginx")
    with processes.floorline() as victim, processes.nginx([server, victim], tmp_path) as front:
        outcomes, _ = load.storm(
            front, clients=12, requests=120, points=20_000, midway=victim.process.kill
        )
    assert outcomes == {"right": 120}
    assert f"127.0.0.1:{victim.port}" in (tmp_path / "nginx.log").read_text()
