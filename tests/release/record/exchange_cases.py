"""Requests whose responses are locked in outline. A refusal's name starts with "refused"."""

import json

import numpy as np

from estimators import simulate, simulate_quotes

_TABLES = {
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
    "arrow": "application/vnd.apache.arrow.file",
    "arrow stream": "application/vnd.apache.arrow.stream",
}
_PICTURES = {"png": "image/png", "svg": "image/svg+xml"}
_ESTIMATE, _SERIES = "POST /v1/regression/estimate", "POST /v1/regression/series"
_BOOK, _SIMULATE, _PLAN = "POST /v1/order-book/estimate", "POST /v1/simulate", "POST /v1/plan"
_PRICE = "POST /v1/order-book/price"
_FRONTIER = {"x_column": "a,b", "side": "upper"}
_GIVEN = {"radius": 8, "rate": 1}


def csv(header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join((header, *rows)) + "\n"


def bodies():
    sample, points = simulate(n=120, seed=1), simulate(model="points", curve="sqrt", n=90, seed=1)
    quotes = simulate_quotes(windows=1, window=60, quotes_per_window=200, volatility=4)
    x, y = sample.x.round(4), sample.y.round(4)
    rng = np.random.default_rng(1)
    inputs = rng.uniform(1, 2, (60, 2)).round(3)
    output = (np.sqrt(inputs.prod(axis=1)) - rng.exponential(0.1, 60)).round(3)
    return {
        "sample": csv("x,y", x, y),
        "points": csv("x,y", points.x.round(4), points.y.round(4)),
        "groups": csv("link,x,y", ["a", "b"] * 60, x, y) + "c,NA,NA\n",
        "firms": csv("a,b,y", *inputs.T, output),
        "dated": csv("time,y", np.datetime64("2024-01-01") + np.arange(40), y[:40]),
        "quotes": csv("time,bid,ask", quotes.time.round(3), quotes.bid, quotes.ask),
    }


def requests():
    yield from _answers()
    yield from _range_ends()
    yield from _refusals()
    for path in ("/", "/docs", "/openapi.json", "/livez", "/metrics"):
        yield f"page {path}", {"route": f"GET {path}"}


def _file(route, body, **query):
    return {"route": route, "body": body, "query": query}


def _answers():
    weights = '[{"type": "constant"}, {"type": "window", "low": 0.2, "high": 0.8}]'
    one_table = {"csv": _TABLES["csv"]}
    quotes = {"time": [3, 6, 11], "bid": [9.99, 9.98, 9.99], "ask": [10.01] * 3, "symbol": "A"}
    for name, request, forms in (
        ("estimate", _file(_ESTIMATE, "sample"), _TABLES | _PICTURES),
        ("points", _file("POST /v1/points/estimate", "points"), one_table),
        ("series", _file(_SERIES, "sample"), _TABLES | {"svg": _PICTURES["svg"]}),
        ("points series", _file("POST /v1/points/series", "points"), one_table),
        ("weights", _file(_ESTIMATE, "sample", weights=weights, envelope_points=3), _TABLES),
        ("groups", _file(_ESTIMATE, "groups", group_by="link", **_GIVEN), _TABLES),
        ("series groups", _file(_SERIES, "groups", group_by="link", **_GIVEN), one_table),
        ("lepski", _file(_ESTIMATE, "sample", method="lepski"), {}),
        (
            "paper",
            _file(_ESTIMATE, "sample", critical_values="paper", lepski_c=0.1, lepski_C=1),
            {},
        ),
        ("dated", _file(_ESTIMATE, "dated", radius=1, rate=1), {}),
        ("form", {"route": _ESTIMATE, "files": {"file": "sample"}, "query": _GIVEN}, {}),
        ("order book", _file(_BOOK, "quotes", window="1min"), _TABLES | _PICTURES),
        ("price", _file(_PRICE, "quotes", every="10s"), _TABLES | _PICTURES),
        ("price from JSON", {"route": _PRICE, "json": quotes | {"every": 5}}, {}),
        ("quantile", _file(_ESTIMATE, "sample", quantile=0.1), one_table),
        ("breaks", _file(_ESTIMATE, "sample", breaks="0.5", cluster_size=2), one_table),
        ("outliers", _file(_ESTIMATE, "sample", outliers="set_aside", **_GIVEN), {}),
        ("fitted", _file(_ESTIMATE, "groups", group_by="link", fitted=True, **_GIVEN), _TABLES),
        ("dea", _file(_ESTIMATE, "firms", method="convex", fitted=True, **_FRONTIER), one_table),
        ("fdh", _file(_ESTIMATE, "firms", method="monotone", **_FRONTIER), _PICTURES),
        ("simulate", {"route": _SIMULATE, "json": {"n": 20, "model": "points"}}, _TABLES),
        ("plan", {"route": _PLAN, "json": {"radius": 2, "n": 100, "width": 0.1}}, {}),
    ):
        yield name, request
        for form, media_type in forms.items():
            yield f"{name} as {form}", request | {"headers": {"Accept": media_type}}


def _range_ends():
    """The library checks ranges too, and could refuse what the schema still allows."""
    polynomial = json.dumps({"type": "polynomial", "coefficients": [1] * 16})
    for name, route, options in (
        ("blocks", _ESTIMATE, {"blocks": 1000}),
        ("envelope points", _ESTIMATE, {"envelope_points": 100_000}),
        ("coefficients", _ESTIMATE, {"weight": polynomial}),
        ("weights", _ESTIMATE, {"weights": json.dumps([{"type": "constant"}] * 32)}),
        ("terms", _SERIES, {"terms": 512, "grid_points": 2}),
    ):
        yield f"most {name}", _file(route, "sample", **_GIVEN, **options)
    yield "no curvature", _file(_ESTIMATE, "sample", curvature=0, resolution=0, rate=1)
    yield "largest seed", {"route": _SIMULATE, "json": {"n": 1, "seed": 2**53, "variation": 100}}
    yield "largest plan", {"route": _PLAN, "json": {"n": 10**15, "rise": 1}}


def _refusals():
    plan = {"route": _PLAN, "json": {"radius": 2, "n": 100}}
    keyed = plan | {"settings": {"api_key": "made-up"}}
    yield "with a key", keyed | {"headers": {"Authorization": "Bearer made-up"}}
    for name, request in {
        "broken JSON": _file(_ESTIMATE, '{"y": [1, 2'),
        "no key": keyed,
        "no such route": {"route": "GET /v1/absent"},
        "not acceptable": plan | {"headers": {"Accept": "application/x-made-up"}},
        "too many rows": _file(_ESTIMATE, "sample") | {"settings": {"max_rows": 10}},
        "unknown format": _file(_ESTIMATE, "%PDF-1.4\n\x00\x01\x02\x00\x00\x03"),
        "unknown key": {"route": _ESTIMATE, "json": {"y": [1, 2, 3], "radios": 1}},
        "out of range": _file(_ESTIMATE, "sample", beta=2),
        "text for a number": _file(_ESTIMATE, "x,y\n1,2\n2,oops\n3,4\n"),
        "ambiguous dates": _file(_ESTIMATE, "x,y\n01/02/2024,1\n02/03/2024,2\n03/04/2024,4\n"),
        "no every": _file(_PRICE, "quotes"),
        "too many prices": _file(_PRICE, "quotes", every=1) | {"settings": {"max_prices": 10}},
        "y does not vary": {"route": _ESTIMATE, "json": {"y": [1] * 30}},
    }.items():
        yield f"refused {name}", request
