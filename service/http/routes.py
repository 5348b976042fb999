"""The /v1 routes: one table, and one endpoint that serves every row of it."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from estimators import Plan
from estimators.options import Model
from floorline.answer import Answer
from floorline.limits import Limits
from floorline.operations import order_book, planning
from floorline.operations.boundary import Estimator, Kind
from floorline.operations.call import Call
from floorline.output import formats
from floorline.output.render import render
from floorline.problems import invalid
from floorline.reading.files import Upload
from floorline.schemas import boundary, responses
from floorline.schemas.base import Strict
from floorline.schemas.files import QuoteFileOptions, TableOptions
from floorline.schemas.order_book import OrderBookOptions, OrderBookRequest
from floorline.schemas.planning import PlanRequest, SimulateRequest
from service.http.admission import require_key
from service.http.multipart import split_multipart
from service.http.negotiation import choose_format

_EVERY_FORM = (formats.JSON, *formats.TABLES, *formats.PICTURES)


@dataclass(frozen=True)
class Route:
    path: str
    summary: str
    operation: Callable[[Call], Answer]
    request: type[Strict]
    response: Any
    offered: tuple[formats.Format, ...]
    query: tuple[type[Strict], ...] = ()
    """The options that go with a file. Without any, the route takes no file."""


def _boundary_route(model: Model, kind: Kind, summary: str) -> Route:
    options, request = boundary.MODELS[model, kind]
    single = responses.EstimateResponse if kind == "estimate" else responses.SeriesResponse
    response = single | responses.GroupsResponse
    return Route(
        f"/v1/{model}/{kind}",
        summary,
        Estimator(model, kind),
        request,
        response,
        _EVERY_FORM,
        (TableOptions, options),
    )


ROUTES = (
    _boundary_route(
        "regression", "estimate", "Estimate the mean of g w over samples with one-sided errors"
    ),
    _boundary_route(
        "points", "estimate", "Estimate the mean of g w over the domain from a point set"
    ),
    _boundary_route("regression", "series", "Expand the boundary of a regression in a basis"),
    _boundary_route("points", "series", "Expand the boundary of a point set in a basis"),
    Route(
        "/v1/order-book/estimate",
        "Estimate the time-averaged efficient price in each window of quotes",
        order_book.estimate,
        OrderBookRequest,
        responses.OrderBookResponse,
        _EVERY_FORM,
        (OrderBookOptions, QuoteFileOptions),
    ),
    Route(
        "/v1/simulate",
        "Draw a sample with a known answer",
        planning.simulate,
        SimulateRequest,
        responses.SimulateResponse,
        (formats.JSON, *formats.TABLES),
    ),
    Route(
        "/v1/plan",
        "Find the precision that a sample size buys",
        planning.plan,
        PlanRequest,
        Plan,
        (formats.JSON,),
    ),
)


def endpoint_for(route: Route) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        state = request.app.state
        require_key(request, state.settings)
        form = choose_format(request.headers.get("accept", ""), route.offered)
        content_type, query = (
            request.headers.get("content-type", ""),
            request.query_params.multi_items(),
        )
        async with state.gate.body_of(request) as body:
            content, method = await asyncio.get_running_loop().run_in_executor(
                state.pool, _work, route, body, content_type, query, form, state.settings
            )
        request.scope["floorline.method"] = method
        return Response(content, media_type=form.media_type, headers={"Vary": "Accept"})

    return endpoint


def _work(
    route: Route,
    body: bytes,
    content_type: str,
    options: list[tuple[str, str]],
    form: formats.Format,
    limits: Limits,
) -> tuple[bytes, str]:
    """Parsing and rendering can take as long as estimating, so all three leave the event loop."""
    kind = content_type.partition(";")[0].strip().lower()
    if kind == "multipart/form-data":
        files, fields = split_multipart(body, content_type)
        options += fields
    else:
        files = {"file": Upload(body, declared_json=kind == formats.JSON.media_type, is_body=True)}
    answer = route.operation(Call([files], _each_once(options), limits, form in formats.PICTURES))
    return render(answer, form), answer.method


def _each_once(options: Iterable[tuple[str, str]]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for name, text in options:
        if texts.setdefault(name, text) != text:
            raise invalid(name, "is given twice, differently; give it once")
    return texts
