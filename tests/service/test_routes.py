import dataclasses
import json
from typing import get_type_hints

import numpy as np
import pytest

from estimators import estimate_regression, options, simulate
from estimators.order_book import options as book_options
from floorline.schemas import boundary, efficiency, order_book, planning
from tests.helpers import POINTS, REGRESSION, ROOT, SAMPLE, answer, problem

VECTORS = [json.loads(line) for line in (ROOT / "tests/vectors.jsonl").read_text().splitlines()]
X, Y = SAMPLE["x"].to_list(), SAMPLE["y"].to_list()


@pytest.mark.parametrize("case", VECTORS, ids=[case["name"] for case in VECTORS])
def test_brute_force_answers(client, case):
    result = answer(client.post(case["route"], json=case["request"]))
    assert {name: result[name] for name in case["expected"]} == pytest.approx(
        case["expected"], abs=1e-6
    )


def test_y_alone_gives_the_librarys_whole_answer_every_time(client):
    first, second = (client.post(REGRESSION, json={"y": Y}) for _ in range(2))
    expected = json.loads(json.dumps(dataclasses.asdict(estimate_regression(Y))))
    assert answer(first) == {k: v for k, v in expected.items() if v is not None or k == "blocks"}
    assert first.content == second.content


@pytest.mark.parametrize("weight", [None, {"type": "piecewise_linear", "x": [0, 1], "w": [1, 2]}])
@pytest.mark.parametrize("indent", [None, 1])
def test_long_arrays_take_the_fast_path_to_the_same_answer(client, weight, indent):
    sample = simulate(n=20_000, design="irregular")
    request = {"weight": weight, "x": sample.x.tolist(), "y": [3, *sample.y[1:].tolist()]}
    result = answer(client.post(REGRESSION, content=json.dumps(request, indent=indent)))
    assert result["estimate"] == estimate_regression(**request).estimate


@pytest.mark.parametrize(
    "item", ["true", '"1.5"', "null", "NaN", "[1]", "1e999", "{}", "1" + "0" * 400]
)
@pytest.mark.parametrize("rows", [3, 30_000])
def test_a_bad_item_is_named_in_short_and_long_arrays(client, item, rows):
    body = '{"y": [' + "1.25, " * rows + item + ", 2]}"
    assert problem(client.post(REGRESSION, content=body))["field"] == f"y[{rows}]"


@pytest.mark.parametrize("item", ["01", "1.", ".5", "+1", "1 2", "", "0x10", "-"])
def test_a_long_array_is_held_to_jsons_grammar(client, item):
    body = '{"y": [' + "1.25, " * 30_000 + item + ", 2]}"
    assert "broken" in problem(client.post(REGRESSION, content=body), 400)["detail"]


@pytest.mark.parametrize(
    ("request_body", "field", "remedy"),
    [
        ({}, "y", "required"),
        ({"x": X}, "y", "required"),
        ({"y": []}, "y", "at least 1"),
        ({"y": [True] * 10_000}, "y[0]", "number"),
        ({"y": Y, "x": X[1:]}, "x", "equal"),
        ({"y": Y, "x": [[1, 2], [3, "a"]]}, "x[1][1]", "number"),
        ({"y": Y, "raduis": 1}, "raduis", "did you mean radius"),
        ({"y": Y, "intensity": 1}, "intensity", "not known"),
        ({"y": Y, "beta": 2}, "beta", "less than or equal to 1"),
        ({"y": Y, "rate": "1"}, "rate", "number"),
        ({"y": Y, "side": "left"}, "side", "'lower' or 'upper'"),
        ({"y": Y, "method": "monotone", "blocks": 4}, "blocks", "use block"),
        ({"y": Y, "x": X, "domain": [0, 0.5]}, "x[63]", "widen"),
        ({"y": Y, "blocks": 10**12}, "blocks", "less than"),
        ({"y": Y, "envelope_points": 10**9}, "envelope_points", "100000"),
        ({"y": Y, "weight": {"type": "x**2"}}, "weight.type", "polynomial"),
        ({"y": Y, "weights": [{"type": "window", "low": 0}]}, "weights[0].high", "required"),
        ({"y": Y, "weight": {"type": "constant", "low": 0}}, "weight.low", "not known"),
        ({"y": Y, "critical_values": "paper"}, "critical_values", "no admissible block size"),
        ({"y": [1e300, 2e300]}, "y[0]", "rescale"),
        ({"y": [5, 5, 5]}, "y", "give rate"),
        ({"y": Y, "k" * 5000: 1}, "k" * 60 + "...", "not known"),
    ],
)
def test_a_bad_request_names_the_field_and_the_remedy(client, request_body, field, remedy):
    document = problem(client.post(REGRESSION, json=request_body))
    assert document["field"] == field
    assert remedy in document["detail"]


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b"", 400),
        (b'{"y": [1, 2', 400),
        (b'{"y": [1], "side": "\xff"}', 422),
        (b'{"y": [1], "side": "\\ud800"}', 400),
        (b"x,y\n1,2\n", 400),
        (b'{"y": [1, 2], "y": [3]}', 422),
        (b"null", 422),
        (b"[" * 100_000, 413),
        (b'{"y":' * 100_000, 413),
    ],
)
def test_broken_json(client, body, status):
    problem(
        client.post(REGRESSION, content=body, headers={"Content-Type": "application/json"}), status
    )


def test_degenerate_data_with_the_rate_given_get_an_answer_and_a_warning(client):
    for request in ({"y": [4]}, {"y": [4, 4, 4]}, {"y": [1, 2], "x": [3, 3], "domain": [0, 5]}):
        result = answer(client.post(REGRESSION, json={**request, "rate": 1}))
        assert "degenerate_data" in [warning["code"] for warning in result["warnings"]]


def test_options_may_also_come_in_the_query_but_not_at_odds(client):
    assert answer(client.post(f"{REGRESSION}?radius=8", json={"y": Y}))["method"] == "holder"
    assert (
        problem(client.post(f"{REGRESSION}?radius=8", json={"y": Y, "radius": 9}))["field"]
        == "radius"
    )
    assert problem(client.post(f"{REGRESSION}?rate=1&rate=2", json={"y": Y}))["field"] == "rate"
    assert "side" in problem(client.post(f"{REGRESSION}?sdie=upper", json={"y": Y}))["detail"]


def test_the_frameworks_own_errors_are_problems_too(client):
    problem(client.get("/nowhere"), 404)
    problem(client.get(REGRESSION), 405)
    problem(client.post(POINTS, json={}, headers={"Accept": "text/html"}), 406)


@pytest.mark.parametrize("model", ["regression", "points"])
@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_simulated_sample_can_be_posted_as_it_is(client, model, side):
    sample = client.post("/v1/simulate", json={"model": model, "side": side, "n": 3000})
    result = answer(client.post(f"/v1/{model}/estimate", content=sample.content))
    assert (
        abs(result["estimate"] - sample.json()["true_value"]) < 4 * result["standard_error"] < 0.03
    )
    series = answer(client.post(f"/v1/{model}/series", content=sample.content))
    assert series["coefficients"][0] == pytest.approx(result["estimate"], abs=0.002)


def test_vectors_and_several_weights(client):
    x = np.random.default_rng(0).random((len(Y), 2)).tolist()
    request = {"x": x, "y": Y, "domain": [[0, 1], [0, 1]], "weights": [{"type": "constant"}] * 2}
    result = answer(client.post(POINTS, json=request))
    assert np.array(result["covariance"]) == pytest.approx(np.full((2, 2), result["variance"]))


def test_a_plan_leaves_out_what_was_not_asked(client):
    result = answer(client.post("/v1/plan", json={"rise": 4, "width": 0.01}))
    assert result.keys() == {"minimax_exponent", "monotone"}
    assert result["monotone"].keys() == {"required_n"}


@pytest.mark.parametrize(
    ("model", "declaration"),
    [
        (boundary.RegressionOptions, options.RegressionOptions),
        (boundary.PointsOptions, options.PointsOptions),
        (boundary.RegressionSeriesOptions, options.RegressionSeriesOptions),
        (boundary.PointsSeriesOptions, options.PointsSeriesOptions),
        (efficiency.EfficiencyOptions, options.EfficiencyOptions),
        (planning.SimulateRequest, options.SimulationOptions),
        (planning.PlanRequest, options.PlanOptions),
        (order_book.OrderBookOptions, book_options.OrderBookOptions),
    ],
)
def test_the_routes_offer_the_librarys_options(model, declaration):
    assert model.model_fields.keys() == get_type_hints(declaration).keys() - {"max_windows"}


def test_the_price_route_offers_the_trackers_options():
    for_feeds = {"max_prices", "max_symbols", "late_rows"}
    offered = get_type_hints(book_options.PriceOptions).keys() - for_feeds
    assert order_book.PriceOptions.model_fields.keys() == offered | {"every"}


def test_a_refused_table_names_its_columns_so_that_others_can_be_chosen(client):
    refusal = problem(client.post(REGRESSION, content="link,y\nL1,1\nL2,2\n"))
    assert (refusal["column"], refusal["columns"]) == ("link", ["link", "y"])
