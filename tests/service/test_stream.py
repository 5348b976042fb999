import asyncio
import json

import pytest
from starlette.testclient import WebSocketDenialResponse
from starlette.websockets import WebSocketDisconnect
from websockets.asyncio import client as asyncio_client
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from benchmarks import processes
from examples import stream_quotes
from tests.helpers import EXAMPLES, answer, problem

STREAM = "/v1/order-book/stream?every=10"
QUOTE = {"time": 5, "bid": 9.5, "ask": 10.5}


def ask(socket, message):
    socket.send_text(message if isinstance(message, str) else json.dumps(message))
    return socket.receive_json()


def denied(client, status, path=STREAM, **headers):
    with (
        pytest.raises(WebSocketDenialResponse) as caught,
        client.websocket_connect(path, headers=headers),
    ):
        pass
    return problem(caught.value, status)


def is_served(client, **headers):
    with client.websocket_connect(STREAM, headers=headers) as socket:
        return ask(socket, QUOTE) == {"message": 1, "prices": []}


def address(server):
    return f"ws://127.0.0.1:{server.port}{STREAM}"


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("{", "one JSON object"),
        ("[1]", "one JSON object"),
        ("[" * 500, "one JSON object"),
        ('{"time": 6, "bid": NaN}', "bid"),
        ({"time": 6, "bdi": 1}, "bdi"),
        ({"bid": 1}, "time: is required"),
        ({"time": 6}, "give bid, ask or both"),
        ({"time": [6, 7], "bid": 1}, "as long as time"),
        ({"time": "noon", "bid": 1}, "time"),
        ({"time": "2024-01-02T10:00:00Z", "bid": 1}, "one clock"),
        ({"time": 4, "bid": 1}, "earlier"),
        ({"time": 10**400, "bid": 1}, "time"),
        ({"time": [6, 1e7, 1e7], "bid": [1, 1, 1]}, "FLOORLINE_MAX_MESSAGE_PRICES"),
        ({"time": [6, 6], "bid": [1, 1], "symbol": ["A", "B"]}, "FLOORLINE_MAX_STREAM_SYMBOLS"),
        ({"time": 6, "bid": 1, "symbol": "A" * 300}, "200 characters"),
        ({"time": [6] * 500, "bid": [1] * 500}, "FLOORLINE_MAX_MESSAGE_BYTES"),
        ({"flush": True, "time": 6}, "of its own"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_message_gets_an_error_and_the_stream_goes_on(client_with, message, words):
    client = client_with(max_stream_symbols=2, max_message_bytes=1000)
    with client.websocket_connect(STREAM) as socket:
        ask(socket, QUOTE)
        refusal = ask(socket, message)
        assert (refusal["message"], words in refusal["error"]["detail"]) == (2, True), refusal
        reply = ask(socket, {"flush": 10})
        assert ([s["price"] for s in reply["prices"]], reply["cleaning"]["rows"]) == ([10], 1)


def test_a_short_message_can_make_many_snapshots_due(client):
    with client.websocket_connect(STREAM) as socket:
        ask(socket, QUOTE)
        reply = ask(socket, {"time": [6, 5_001, 5_002], "bid": [9, 9, 9]})
    assert (reply["message"], len(reply["prices"])) == (2, 500)


def test_a_stray_time_is_noted_at_once(client):
    with client.websocket_connect(STREAM) as socket:
        replies = [ask(socket, QUOTE | {"time": time}) for time in (5, 6, 3_606, 7, 11)]
    assert [len(reply["prices"]) for reply in replies] == [0, 0, 0, 0, 1]
    assert [warning["code"] for warning in replies[3]["warnings"]] == ["stray_times"]


def test_a_quiet_symbol_is_answered_by_a_flush_with_a_date(client):
    with client.websocket_connect(STREAM) as socket:
        ask(socket, QUOTE | {"time": "2024-01-02T10:00:05+01:00"})
        (snapshot,) = ask(socket, {"flush": "2024-01-02T09:00:15Z"})["prices"]
    assert snapshot["time"] == "2024-01-02T10:00:10+01:00"


def test_swapped_sides_are_warned_of_once(client):
    swapped = {"time": [1] * 100, "bid": [2] * 100, "ask": [1] * 100}
    with client.websocket_connect(STREAM) as socket:
        assert ask(socket, swapped)["warnings"][0]["code"] == "many_faulty_quotes"
        assert "warnings" not in ask(socket, swapped)


def test_the_key_applies(client_with):
    client = client_with(api_key="sesame")
    assert denied(client, 401)["code"] == "unauthorized"
    assert is_served(client, Authorization="Bearer sesame")


def test_a_foreign_origin_is_refused_unless_cors_allows_it(client, client_with):
    for origin in ("https://example.org", "null", "http://testserver.example.org"):
        assert denied(client, 403, Origin=origin)["code"] == "forbidden_origin"
    assert is_served(client, Origin="http://testserver")
    assert is_served(client_with(cors_origins="https://example.org"), Origin="https://example.org")


@pytest.mark.parametrize("query", ["", "every=0", "every=5&time_zone=Mars", "every=5&window=5"])
def test_bad_options_are_refused_at_the_handshake(client, query):
    assert denied(client, 422, f"/v1/order-book/stream?{query}")["field"]


def test_connections_are_limited_and_an_idle_one_gives_up_its_place(client_with):
    client = client_with(max_streams=1)
    with client.websocket_connect(STREAM):
        assert denied(client, 429)["code"] == "overloaded"
        assert "floorline_streams_open 1.0" in client.get("/metrics").text
    client = client_with(max_streams=1, stream_idle_seconds=0.05)
    with client.websocket_connect(STREAM) as socket, pytest.raises(WebSocketDisconnect) as caught:
        socket.receive_json()
    assert (caught.value.code, "IDLE_SECONDS" in caught.value.reason) == (1008, True)
    assert client.app.state.gate.streams == 0


def test_a_slow_reader_slows_its_sender(server):
    """Each message is 100 kB, and so is its reply. All of them would be 200 MB each way."""
    sent = []

    async def send(socket):
        for k in range(2_000):
            await socket.send(json.dumps(QUOTE | {"time": 10_000 * k}).ljust(100_000))
            sent.append(k)

    async def converse():
        socket = await asyncio_client.connect(address(server), max_queue=1, proxy=None)
        sender, seen = asyncio.create_task(send(socket)), -1
        while seen < len(sent):
            seen = len(sent)
            await asyncio.sleep(1)
        assert seen < 500
        # Nothing was lost, and reading lets the sender go on.
        replies = [json.loads(await socket.recv())["message"] for _ in range(seen + 5)]
        assert replies == list(range(1, seen + 6))
        sender.cancel()
        socket.transport.abort()

    asyncio.run(asyncio.wait_for(converse(), 120))


def test_a_message_far_over_the_limit_closes_the_stream(server):
    with connect(address(server), proxy=None) as socket, pytest.raises(ConnectionClosed):  # noqa: PT012
        socket.send(" " * 3 * 2**20)
        socket.recv()


def test_the_example_client_resumes_through_nginx_when_its_replica_dies(
    client, server, need, tmp_path
):
    need(processes.NGINX, "nginx")
    file = b"".join((EXAMPLES / "quotes.csv").read_bytes().splitlines(keepends=True)[:600])
    (tmp_path / "quotes.csv").write_bytes(file)
    with (
        processes.floorline(tmp_path / "log", compile="never") as victim,
        processes.nginx([victim], tmp_path, backups=[server]) as front,
    ):
        found = []
        for snapshot in stream_quotes.prices(
            address(front), stream_quotes.quotes(tmp_path / "quotes.csv")
        ):
            found.append(snapshot)
            if len(found) == 3:
                with victim.client() as own:
                    assert "floorline_streams_open 1.0" in own.get("/metrics").text
                victim.process.kill()
    assert found == answer(client.post("/v1/order-book/price?every=10", content=file))["prices"]
    assert "every=10" not in (tmp_path / "log").read_text()
