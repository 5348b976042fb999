"""The table of /v1 routes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from estimators import Plan
from estimators.options import Model
from floorline.answer import Answer
from floorline.operations import order_book, planning, prices
from floorline.operations.attempts import Kind
from floorline.operations.boundary import Estimator
from floorline.operations.call import Call
from floorline.operations.efficiency import efficiency
from floorline.output import formats
from floorline.schemas import boundary, responses
from floorline.schemas.base import Strict
from floorline.schemas.efficiency import (
    EfficiencyGroupsResponse,
    EfficiencyOptions,
    EfficiencyRequest,
    EfficiencyResponse,
)
from floorline.schemas.files import FirmFileOptions, QuoteFileOptions, TableOptions
from floorline.schemas.floor import FloorGroupsResponse, FloorOptions, FloorRequest, FloorResponse
from floorline.schemas.order_book import (
    OrderBookOptions,
    OrderBookRequest,
    PriceOptions,
    PriceRequest,
)
from floorline.schemas.planning import PlanRequest, SimulateRequest
from floorline.schemas.prices import PriceResponse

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
    Route(
        "/v1/floor",
        "Find where a floor is now, when it changed, and whether it drifts",
        Estimator("regression", "floor"),
        FloorRequest,
        FloorResponse | FloorGroupsResponse,
        _EVERY_FORM,
        (TableOptions, FloorOptions),
    ),
    Route(
        "/v1/efficiency",
        "Score firms by DEA or FDH, and estimate their mean efficiency",
        efficiency,
        EfficiencyRequest,
        EfficiencyResponse | EfficiencyGroupsResponse,
        _EVERY_FORM,
        (FirmFileOptions, EfficiencyOptions),
    ),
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
        "/v1/order-book/price",
        "Follow the efficient price, from the past alone",
        prices.price,
        PriceRequest,
        PriceResponse,
        _EVERY_FORM,
        (PriceOptions, QuoteFileOptions),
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
