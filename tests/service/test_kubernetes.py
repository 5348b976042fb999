import json
import os
import re
import signal
import socket
import urllib.request
from unittest.mock import Mock
from urllib.parse import urljoin

import pytest
from pydantic import ValidationError

from benchmarks import processes
from service.settings import Settings
from tests.helpers import REGRESSION, ROOT, answer, problem
from tests.service.test_operation import SINE, total, wait_until

SERVICE_LINK = "tcp://127.0.0.1:80"


def test_a_service_named_floorline_sets_no_port(monkeypatch):
    monkeypatch.setenv("FLOORLINE_PORT", SERVICE_LINK)
    assert Settings().port == 8000
    monkeypatch.setenv("FLOORLINE_PORT", "eighty")
    with pytest.raises(ValidationError, match="port"):
        Settings()


@pytest.mark.parametrize(("value", "port"), [(SERVICE_LINK, 8000), ("", 8000), ("81", 81)])
def test_the_health_check_finds_the_same_port(monkeypatch, value, port):
    command = json.loads(re.search(r'CMD (\["python".*)', (ROOT / "Dockerfile").read_text())[1])
    opener = Mock()
    monkeypatch.setattr(urllib.request, "build_opener", lambda _: opener)
    monkeypatch.setenv("FLOORLINE_PORT", value)
    exec(command[-1], {})
    opener.open.assert_called_once_with(f"http://127.0.0.1:{port}/readyz")


@pytest.mark.parametrize(
    ("prefix", "kept"), [("/a/floor", ""), ("/a/floor", "/a/floor"), ("/v1", "")]
)
def test_pages_and_the_stream_work_under_a_prefix(client_with, prefix, kept):
    client = client_with(root_path=f"{prefix}/")
    for page in ("/", "/docs"):
        links = re.findall(
            r"""(?:href=|src=|url: )["'](?!data:)(.+?)["']""", client.get(kept + page).text
        )
        assert len(links) >= 3
        for path in (urljoin(prefix + page, link) for link in links):
            assert path.startswith(prefix)
            assert client.get(kept + path.removeprefix(prefix)).status_code == 200
    assert answer(client.get(f"{kept}/openapi.json"))["servers"] == [{"url": prefix}]
    assert answer(client.post(kept + REGRESSION, content=SINE))["n"] == 1000
    with client.websocket_connect(f"{kept}/v1/order-book/stream?every=1") as stream:
        stream.send_json({"time": [0.5, 1.5], "bid": [9, 9], "ask": [10, 10]})
        assert len(stream.receive_json()["prices"]) == 1


def test_a_dead_worker_leaves_the_gauge_and_sigterm_fails_readiness_first(tmp_path):
    def get(path):
        with server.client() as client:
            return client.get(path)

    def in_flight():
        return total(get("/metrics").text, "floorline_requests_in_flight")

    with (
        processes.floorline(
            tmp_path / "log", workers=2, drain_seconds=3, compile="never"
        ) as server,
        socket.create_connection(("127.0.0.1", server.port), timeout=60) as held,
    ):
        held.sendall(f"POST {REGRESSION} HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n".encode())
        wait_until(lambda: in_flight() == 1)

        def workers():
            return re.findall(r"Started server process \[(\d+)", (tmp_path / "log").read_text())

        wait_until(lambda: len(workers()) == 2)
        for worker in workers():
            os.kill(int(worker), signal.SIGKILL)
        wait_until(lambda: len(workers()) == 4)
        wait_until(lambda: in_flight() == 0)

        server.process.terminate()
        wait_until(lambda: "shutting_down" in get("/readyz").text)
        assert problem(get("/readyz"), 503)
        assert answer(get("/livez")) == {"status": "ok"}
