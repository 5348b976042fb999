import re
import socket
import threading
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import httpx
import pytest
import yaml

from benchmarks import processes
from service.settings import Settings
from tests.helpers import REGRESSION, ROOT, answer, problem
from tests.service.test_operation import SINE, wait_until


class Replica(BaseHTTPRequestHandler):
    """It never answers a POST to /slow, and drops the first to /dies."""

    def do_GET(self):
        self.send_response(200)
        self.end_headers()

    def do_POST(self):
        self.server.bodies.append(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path.startswith("/slow"):
            self.rfile.read()
        elif len(self.server.bodies) > 1:
            self.do_GET()


@pytest.fixture
def proxied(need, tmp_path):
    need(processes.NGINX, "nginx")
    bodies, replicas = [], []
    with ExitStack() as stack:
        for _ in range(3):
            replica = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Replica))
            replica.bodies = bodies
            threading.Thread(target=replica.serve_forever, args=(0.01,)).start()
            stack.callback(replica.shutdown)
            replicas.append(SimpleNamespace(port=replica.server_port))
        front = stack.enter_context(processes.nginx(replicas, tmp_path, read_seconds=2))
        yield stack.enter_context(front.client()), bodies


def test_a_slow_post_is_sent_once_and_its_query_is_not_logged(proxied, tmp_path):
    client, bodies = proxied
    problem(client.post("/slow?y_column=secret", content=b"1" * 100_000), 504)
    assert (len(bodies), client.get("/").status_code) == (1, 200)
    wait_until(lambda: "504" in (tmp_path / "nginx.log").read_text())
    assert "secret" not in (tmp_path / "nginx.log").read_text()


def test_a_post_whose_replica_dies_goes_whole_to_another(proxied):
    client, bodies = proxied
    assert client.post("/dies", content=b"1" * 100_000).status_code == 200
    assert bodies == [b"1" * 100_000] * 2


def test_a_long_query_reaches_the_service_and_a_longer_one_gets_a_problem(server, need, tmp_path):
    def ask(query, header=""):
        with closing(HTTPConnection("127.0.0.1", front.port, timeout=60)) as connection:
            # httpx refuses so long a URL.
            connection.request("POST", f"{REGRESSION}?{query}", SINE, {"X-Note": header})
            found = connection.getresponse()
            return httpx.Response(found.status, headers=found.getheaders(), content=found.read())

    need(processes.NGINX, "nginx")
    with processes.nginx([server], tmp_path) as front:
        assert answer(ask("rate=1." + "0" * 127 * 1024))["n"] == 1000
        assert "query" in problem(ask("rate=1." + "0" * 129 * 1024), 414)["detail"]
        assert "headers" in problem(ask("rate=1." + "0" * 70_000, "x" * 70_000), 431)["detail"]
        with socket.create_connection(("127.0.0.1", front.port), timeout=60) as without_host:
            without_host.sendall(b"GET / HTTP/1.1\r\n\r\n")
            assert re.match(rb"(?s)HTTP/1.1 400.*problem\+json", without_host.recv(4096))


def test_the_containers_outwait_the_service_and_bound_their_tmpfs():
    settings, conf = Settings(), (ROOT / "deploy/nginx.conf").read_text()
    assert int(re.search(r"proxy_read_timeout (\d+)s", conf)[1]) > settings.max_seconds
    for service in yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"].values():
        grace = int(service["stop_grace_period"].removesuffix("s"))
        assert grace > settings.drain_seconds + settings.shutdown_seconds
        assert "size=" in service["tmpfs"][0]
