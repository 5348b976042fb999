import json
import socket
import threading
import time
from functools import partial
from unittest.mock import Mock

import httpx
import pytest
from websockets.sync.server import serve

from examples import post_windows, stream_quotes
from tests.helpers import EXAMPLES, answer

SNAPSHOT = {"time": 10}


def test_the_example_client_waits_and_tries_again(client, monkeypatch):
    waits, refusals = [], iter([True, True])
    monkeypatch.setattr(post_windows.time, "sleep", waits.append)

    def busy_at_first(request):
        if next(refusals, False):
            return httpx.Response(429, headers={"Retry-After": "2"})
        return httpx.Response(
            200, json=answer(client.post(request.url.path, content=request.content))
        )

    with httpx.Client(
        transport=httpx.MockTransport(busy_at_first), base_url="http://test"
    ) as mocked:
        windows = [
            post_windows.post(mocked, r) for r in post_windows.windows(EXAMPLES / "quotes.csv", 300)
        ]
    assert [window["start"] for window in windows] == [0, 300, 600, 900]
    assert len(waits) == 2
    assert min(waits) >= 2


@pytest.fixture
def stream_through(monkeypatch):
    """Runs the stream's client against a server that calls `handshake` and then `converse`."""
    monkeypatch.setattr(stream_quotes, "time", Mock())

    def run(handshake=None, converse=reply_to_all):
        with serve(converse, "127.0.0.1", 0, process_request=handshake) as server:
            threading.Thread(target=server.serve_forever).start()
            url = f"ws://127.0.0.1:{server.socket.getsockname()[1]}"
            return list(stream_quotes.prices(url, []))

    return run


def reply_to_all(connection):
    for _ in connection:
        connection.send(json.dumps({"prices": [SNAPSHOT]}))


def drop(connection, _):
    connection.socket.shutdown(socket.SHUT_RDWR)


def refuse_with(status):
    return lambda connection, _: connection.respond(status, "Not now")


@pytest.mark.parametrize("fault", [drop, *map(refuse_with, (429, 502, 503, 504))])
def test_the_stream_client_tries_again_after_a_failed_handshake(stream_through, fault):
    faults = iter([fault, fault])
    assert stream_through(lambda *both: next(faults, lambda *_: None)(*both)) == [SNAPSHOT]


@pytest.mark.parametrize(("fault", "words"), [(drop, "HTTP response"), (refuse_with(401), "401")])
def test_the_stream_client_gives_up_with_the_cause(stream_through, fault, words):
    with pytest.raises(SystemExit, match=words):
        stream_through(fault)


def test_the_stream_client_waits_for_replies_and_not_for_pongs(stream_through, monkeypatch):
    def slow_to_pong(connection):
        if not connections:
            connections.append(connection)
            connection.protocol.send_frame = Mock()  # as if its pongs stood behind a backlog
            connection.recv()
            time.sleep(0.2)
            del connection.protocol.send_frame
            connection.send(json.dumps({"prices": [SNAPSHOT]}))

    connections = []
    hurried = partial(stream_quotes.connect, ping_interval=0.01, ping_timeout=0.01)
    monkeypatch.setattr(stream_quotes, "connect", hurried)
    assert stream_through(converse=slow_to_pong) == [SNAPSHOT]


def test_the_stream_client_leaves_a_service_that_stays_silent(stream_through, monkeypatch):
    monkeypatch.setattr(stream_quotes, "REPLY_SECONDS", 0.01)
    with pytest.raises(SystemExit, match="timed out"):
        stream_through(converse=list)
