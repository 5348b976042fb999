"""Streams under uvicorn as `serve` sets it up, but with its pings a thousand times as fast."""

import json
import re
import socket
import threading
from contextlib import contextmanager
from itertools import islice

import pytest
import uvicorn
from websockets.client import ClientProtocol
from websockets.frames import Close, Frame, Opcode
from websockets.uri import parse_uri

from service.settings import Settings
from tests.helpers import ROOT
from tests.service.test_operation import wait_until
from tests.service.test_stream import QUOTE, STREAM


@pytest.fixture
def served(uvicorn_config):
    @contextmanager
    def start(**changes):
        config = uvicorn_config(**changes)
        for name in ("ws_ping_interval", "ws_ping_timeout"):
            setattr(config, name, getattr(config, name) and getattr(config, name) / 1000)
        server = uvicorn.Server(config)
        with socket.create_server(("127.0.0.1", 0)) as listener:
            thread = threading.Thread(target=server.run, args=([listener],))
            thread.start()
            try:
                with socket.create_connection(listener.getsockname(), timeout=60) as connection:
                    yield BusyClient(connection), server
            finally:
                server.should_exit = True
                thread.join()

    return start


class BusyClient:
    """It never answers a ping."""

    def __init__(self, connection):
        self._connection = connection
        self._protocol = ClientProtocol(parse_uri(f"ws://127.0.0.1{STREAM}"))
        self._protocol.send_request(self._protocol.connect())
        connection.sendall(b"".join(self._protocol.data_to_send()))
        self.frames = self._read()

    def send(self, message):
        frame = Frame(Opcode.TEXT, json.dumps(message).encode())
        self._connection.sendall(frame.serialize(mask=True))

    def next_but_pings(self):
        return next(frame for frame in self.frames if frame.opcode != Opcode.PING)

    def _read(self):
        while data := self._connection.recv(4096):
            self._protocol.receive_data(data)
            yield from (e for e in self._protocol.events_received() if isinstance(e, Frame))


def test_pings_go_on_and_the_stream_stays_open_without_an_answer_to_them(served):
    with served() as (client, _):
        assert [frame.opcode for frame in islice(client.frames, 5)] == [Opcode.PING] * 5
        client.send(QUOTE)
        assert json.loads(bytes(client.next_but_pings().data)) == {"message": 1, "prices": []}


def test_a_silent_peer_loses_its_place_by_the_idle_limit(served):
    with served(stream_idle_seconds=0.3) as (client, server):
        close = Close.parse(client.next_but_pings().data)
        assert (close.code, "IDLE_SECONDS" in close.reason) == (1008, True)
        wait_until(lambda: server.config.app.state.gate.streams == 0)


def test_a_peer_that_never_takes_its_reply_loses_the_connection_too(served):
    with served(stream_idle_seconds=0.3) as (client, server):
        next(client.frames)  # the handshake is over
        (connection,) = server.server_state.connections
        connection.close_timeout = 0.01
        connection.transport.get_extra_info("socket").setsockopt(
            socket.SOL_SOCKET, socket.SO_SNDBUF, 4096
        )
        client.send({"time": [0, 200_000], "bid": [9.5, 9.5], "ask": [10.5, 10.5]})
        wait_until(lambda: not server.server_state.connections)


@pytest.mark.parametrize("name", ["proxy_read_timeout", "proxy_send_timeout", "send_timeout"])
def test_nginx_leaves_it_to_the_service_to_close_a_stream(name):
    before, _, after = (ROOT / "deploy/nginx.conf").read_text().partition("/stream$ {")
    in_force = before.partition("location")[0] + after.partition("}")[0]
    seconds = re.findall(rf"\b{name} (\d+)s;", in_force)
    assert seconds, "nginx would wait its own 60 s"
    assert int(seconds[-1]) > Settings().stream_idle_seconds
