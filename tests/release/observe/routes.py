"""What the service's OpenAPI document declares."""

from fastapi.testclient import TestClient

from service.http.app import create_app
from tests.release.observe.schema_form import plain


def describe_routes():
    spec = TestClient(create_app()).get("/openapi.json").json()
    return {
        "routes": {
            f"{verb.upper()} {path}": _route(operation)
            for path, operations in spec["paths"].items()
            for verb, operation in operations.items()
        },
        "definitions": {name: plain(s) for name, s in spec["components"]["schemas"].items()},
    }


def _route(operation):
    parameters = operation.get("parameters", ())
    query = {
        "type": "object",
        "properties": {
            p["name"]: plain(p.get("content", {}).get("application/json", p)["schema"])
            for p in parameters
        },
        "required": [p["name"] for p in parameters if p.get("required")],
    }
    bodies = operation.get("requestBody", {}).get("content", {})
    return {
        "operation_id": operation["operationId"],
        "takes": {"query": query} | {kind: plain(body["schema"]) for kind, body in bodies.items()},
        "returns": {
            f"{status} {kind}": plain(body["schema"])
            for status, response in operation["responses"].items()
            for kind, body in response.get("content", {}).items()
        },
    }
