"""The outline of a conversation on the stream, and of what the live pipe prints."""

import contextlib
import io
import json
from unittest import mock

from starlette.testclient import WebSocketDenialResponse

from service.cli import main
from tests.release.observe.exchanges import client, fields_of


def converse(case):
    connect = client(**case.get("settings", {})).websocket_connect
    try:
        with connect(
            f"/v1/order-book/stream?{case['query']}", headers=case.get("headers", {})
        ) as ws:
            return {"replies": [_reply(ws, message) for message in case.get("messages", ())]}
    except WebSocketDenialResponse as denial:
        return {"status": denial.status_code, "code": denial.json()["code"]}


def _reply(socket, message):
    socket.send_text(message if isinstance(message, str) else json.dumps(message))
    reply = socket.receive_json()
    return {
        "message": reply["message"],
        "fields": fields_of(reply),
        "due": [_quoted(snapshot) for snapshot in reply.get("prices", ())],
        "refusal": {key: reply.get("error", {}).get(key) for key in ("status", "code", "field")},
    }


def _quoted(snapshot):
    """What a snapshot takes from the messages. Its price and band are tuned."""
    return [snapshot[name] for name in ("symbol", "time", "bid", "ask")]


def pipe(case):
    printed = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    given = io.TextIOWrapper(io.BufferedReader(io.BytesIO(case["input"].encode())))
    with mock.patch("sys.stdin", given), contextlib.redirect_stdout(printed):
        code = int(main(case["command"].split()))
    lines = printed.buffer.getvalue().decode().splitlines()
    if "--json" in case["command"]:
        snapshots = list(map(json.loads, lines))
        return {"code": code, "fields": fields_of(snapshots), "due": list(map(_quoted, snapshots))}
    places = {name: place for place, name in enumerate(lines[0].split("\t"))}
    return {"code": code, "columns": places, "lines": len(lines)}
