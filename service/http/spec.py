"""The OpenAPI document. The routes parse their own bodies, so their schemas are added here."""

import ast
import functools
import inspect
from dataclasses import is_dataclass
from itertools import pairwise
from typing import Any, get_args, get_type_hints

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from floorline.operations.drawing import PLOT_ONLY, PLOT_ONLY_HELP
from floorline.output import formats
from floorline.problems import Problem
from floorline.reading.vendors import FILE_FIELDS
from service.http.errors import PROBLEM_JSON
from service.http.examples import example_requests
from service.http.routes import ROUTES, Route

_REFERENCE = "#/components/schemas/{model}"
_BINARY = {"type": "string", "format": "binary"}
_DATA_KEYS = ("time", "bid", "ask", "x", "y", "name", "inputs", "outputs")
_PROBLEMS = {
    "400": "The body is broken or cut short.",
    "401": "The service has a key, and it was not sent.",
    "406": "No form that Accept allows is offered.",
    "408": "The body took too long to arrive.",
    "413": "A limit on size or computing time was passed.",
    "415": "The body is in no known format.",
    "422": "A field, row or option is at fault, or the data are too thin.",
    "429": "The queue is full. Try again after Retry-After seconds.",
    "503": "The service shut down before the answer. Try again.",
}
_FILE_HELP = (
    "Send JSON, or a file as the body or as the form field `file`, with its options in the query "
    "string. The format is told by the content: CSV, TSV, whitespace tables, JSON, JSON Lines, "
    "Parquet, Arrow, .npy or .xlsx, plain or in gzip or zstd. Accept chooses the answer's form."
)


def build_spec(app: FastAPI) -> dict[str, Any]:
    spec = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    kinds: list[Any] = [
        Problem,
        *(kind for r in ROUTES for kind in (r.request, r.response, *r.query)),
    ]
    schemas, shared = TypeAdapter.json_schemas(
        [(kind, "validation", TypeAdapter(kind)) for kind in kinds], ref_template=_REFERENCE
    )
    definitions = shared["$defs"]
    for kind in kinds:
        _describe_fields(kind, definitions)
    references = {kind: schema for (kind, _), schema in schemas.items()}
    problem = {PROBLEM_JSON: {"schema": references[Problem]}}
    examples = example_requests()
    for route in ROUTES:
        operation = spec["paths"][route.path]["post"]
        operation["description"] = _FILE_HELP if route.query else "Send the options as JSON."
        operation["parameters"] = [
            p for model in route.query for p in _parameters(definitions[model.__name__])
        ]
        if formats.PNG in route.offered:
            only = {"name": PLOT_ONLY, "in": "query", "description": PLOT_ONLY_HELP}
            operation["parameters"].append(only | {"schema": {"type": "string"}})
        operation["requestBody"] = _request_body(
            route, references[route.request], examples[route.path]
        )
        operation["security"] = [{}, {"key": []}]
        forms = {
            form.media_type: {
                "schema": references[route.response] if form == formats.JSON else _BINARY
            }
            for form in route.offered
        }
        operation["responses"] = {
            "200": {"description": "The answer.", "content": forms},
            **{
                status: {"description": text, "content": problem}
                for status, text in _PROBLEMS.items()
            },
        }
    spec["paths"]["/readyz"]["get"]["responses"]["503"] = {
        "description": "Still warming up, or shutting down.",
        "content": problem,
    }
    spec["paths"]["/metrics"]["get"]["responses"]["401"] = {
        "description": _PROBLEMS["401"],
        "content": problem,
    }
    spec["paths"]["/metrics"]["get"]["security"] = [{}, {"key": []}]
    for model in {model for route in ROUTES for model in route.query}:
        del definitions[model.__name__]
    spec["components"]["schemas"] = definitions | spec["components"]["schemas"]
    spec["components"]["securitySchemes"] = {
        "key": {
            "type": "http",
            "scheme": "bearer",
            "description": "Needed if FLOORLINE_API_KEY is set.",
        }
    }
    return spec


def _describe_fields(kind: Any, definitions: dict[str, Any]) -> None:
    """Take descriptions from the docstrings under a dataclass's fields, inherited ones too."""
    for inner in get_args(kind):
        _describe_fields(inner, definitions)
    if not (isinstance(kind, type) and is_dataclass(kind)):
        return
    properties = definitions[kind.__name__]["properties"]
    for base in reversed(kind.__mro__[:-1]):
        for name, text in _field_docstrings(base).items():
            properties[name]["description"] = text
    for hint in get_type_hints(kind).values():
        _describe_fields(hint, definitions)


@functools.lru_cache
def _field_docstrings(kind: Any) -> dict[str, str]:
    statements = next(ast.iter_child_nodes(ast.parse(inspect.getsource(kind))))
    return {
        ast.unparse(field.target): ast.literal_eval(text.value)
        for field, text in pairwise(ast.iter_child_nodes(statements))
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def _parameters(model: dict[str, Any]) -> list[dict[str, Any]]:
    parameters = []
    for name, field in model["properties"].items():
        kinds = [kind for kind in field["anyOf"] if kind.get("type") != "null"]
        schema = kinds[0] if len(kinds) == 1 else {"anyOf": kinds}
        is_scalar = all(
            kind.get("type") in ("string", "number", "integer", "boolean") for kind in kinds
        )
        form = (
            {"schema": schema}
            if is_scalar
            else {"content": {formats.JSON.media_type: {"schema": schema}}}
        )
        parameters.append(
            {"name": name, "in": "query", "description": field["description"], **form}
        )
    return parameters


def _request_body(route: Route, schema: dict[str, Any], example: dict[str, Any]) -> dict[str, Any]:
    content: dict[str, Any] = {formats.JSON.media_type: {"schema": schema, "example": example}}
    if route.query:
        text = _as_csv(example)
        fields = FILE_FIELDS if "time" in example else ("file",)
        form = {"type": "object", "properties": dict.fromkeys(fields, _BINARY)}
        content[formats.CSV.media_type] = {"schema": {"type": "string"}, "example": text}
        content["application/octet-stream"] = {"schema": _BINARY}
        content["multipart/form-data"] = {"schema": form}
    return {"required": True, "content": content}


def _as_csv(example: dict[str, Any]) -> str:
    """Rows of several numbers become numbered columns."""
    columns: dict[str, Any] = {}
    for name in (name for name in _DATA_KEYS if name in example):
        if isinstance(example[name][0], list):
            parts = enumerate(zip(*example[name], strict=True), start=1)
            columns |= {f"{name}{k}": column for k, column in parts}
        else:
            columns[name] = example[name]
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)
