"""The outline of a real response: its status, media type and fields, but none of its numbers."""

import functools
import io
import re

import polars as pl
from fastapi.testclient import TestClient

from service.http.app import create_app
from service.settings import Settings

_TABLE_READERS = {
    "application/vnd.apache.parquet": pl.read_parquet,
    "application/vnd.apache.arrow.file": pl.read_ipc,
    "application/vnd.apache.arrow.stream": pl.read_ipc_stream,
}
_SIGNATURES = {"image/png": b"\x89PNG", "image/svg+xml": b"<svg"}
# Which of these a tuned answer holds is free to change.
_OPEN_ENDED = ("warnings", "parameters")


@functools.cache
def client(**settings):
    return TestClient(create_app(Settings(**settings)))


def outline(request, bodies):
    verb, url = request["route"].split()
    body = request.get("body")
    response = client(**request.get("settings", {})).request(
        verb,
        url,
        params=request.get("query"),
        headers=request.get("headers"),
        json=request.get("json"),
        content=bodies.get(body, body),
        files={field: bodies[name] for field, name in request.get("files", {}).items()} or None,
    )
    kind = response.headers["content-type"].partition(";")[0]
    found = {"status": response.status_code, "media_type": kind}
    found["has_request_id"] = "x-request-id" in response.headers
    if kind == "application/problem+json":
        problem = response.json()
        found["place"] = {k: problem[k] for k in ("code", "field", "row", "column") if k in problem}
    if kind.endswith("json") and url != "/openapi.json":
        found["fields"] = fields_of(response.json())
    elif kind == "text/csv":
        found["columns"] = dict.fromkeys(response.text.splitlines()[0].split(","), "text")
    elif kind in _TABLE_READERS:
        found["columns"] = column_types(_TABLE_READERS[kind](io.BytesIO(response.content)))
    elif kind in _SIGNATURES:
        found["is_picture"] = _SIGNATURES[kind] in response.content[:500]
    elif url == "/metrics":  # the _created series are the client library's own
        found["metrics"] = dict(
            re.findall(r"# TYPE (floorline_\w+)(?<!_created) (\w+)", response.text)
        )
    return found


def column_types(table):
    return {name: str(kind) for name, kind in table.schema.items()}


def fields_of(value):
    """Keys, with the kind of each value. A list stands as the keys that any of its items has."""
    if isinstance(value, dict):
        return {k: "present" if k in _OPEN_ENDED else fields_of(v) for k, v in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return {"[]": {k: v for item in value for k, v in fields_of(item).items()}}
    return "number" if type(value) in (int, float) else type(value).__name__
