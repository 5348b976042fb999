import socket

import pytest

from tests.helpers import REGRESSION, answer
from tests.service.test_operation import SINE

H2C = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": ""}


def test_an_offer_of_http2_keeps_the_body_and_the_connection(server):
    with server.client() as client:
        for body in (SINE, iter([SINE])):
            assert answer(client.post(REGRESSION, content=body, headers=H2C))["n"] == 1000


def test_a_long_query_may_come_in_pieces(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as connection:
        connection.sendall(b"GET /livez?" + b"x" * 60_000)
        with server.client() as other:  # by its answer, the first piece has been read
            answer(other.get("/livez"))
        connection.sendall(b" HTTP/1.1\r\nHost: x\r\n\r\n")
        assert connection.recv(4096).startswith(b"HTTP/1.1 200")


@pytest.mark.parametrize("path", ["/livez", "/readyz"])
def test_the_probes_answer_head(server, path):
    with server.client() as client:
        assert client.head(path).status_code == 200


def test_every_accept_line_counts(client):
    lines = [("Accept", "application/json;q=0.1"), ("Accept", "text/csv")]
    response = client.post(REGRESSION, content=SINE, headers=lines)
    assert response.headers["content-type"].startswith("text/csv")
