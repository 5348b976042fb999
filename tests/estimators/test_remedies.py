"""A program that merges every remedy into its request gets a better answer."""

import ast
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest

import estimators
from benchmarks.firms import Firms, frontier
from benchmarks.laws import quantile_of
from estimators import estimate_floor, estimate_order_book, simulate_quotes
from estimators.simulation import CURVES
from tests.estimators.helpers import drawn, holds
from tests.helpers import ROOT

# One sample stands for each case, so its interval is taken at a level that it should not miss.
SURE = {"confidence_level": 0.999}
FRONTIER = {"side": "upper", "method": "convex"}


def mended(options, warnings):
    merged = {}
    for name, value in (item for own in warnings for item in (own.remedy or {}).items()):
        assert merged.setdefault(name, value) == value, "two remedies disagree"
    return {name: value for name, value in (options | merged).items() if value is not None}


def simulated(n=3000, *arguments, **scenario):
    return lambda: drawn(n, *arguments, **scenario)


def bursts_under_noise():
    x, y, truth = drawn(10_000, errors="queue")
    return x, y + np.random.default_rng(1).exponential(3, y.size), truth


def noisier_route():
    x, y, _ = drawn(1000, "flat")
    moved = (x > 0.4) & (x <= 0.7)
    return x, np.where(moved, 60 + 8 * y, y), 60 * moved.mean()


def firms_with_a_mark():
    x, y, truth = firms()
    x[np.argmax(y), 0] = -99
    return x, y, truth


def with_gap():
    x, y, _ = drawn(3000, "slope")
    kept = (x < 0.1) | (x > 0.5)
    return x[kept], y[kept], x[kept].mean()


def sine_with_gap():
    x, y, _ = drawn(3000)
    kept = (x < 0.1) | (x > 0.3)
    return x[kept], y[kept], CURVES["sine"][0](x[kept]).mean()


def firms(turn=1):
    x, y, truth = Firms(400, 2).draw(np.random.default_rng(0))
    return turn * x, y, truth


def increasing_returns():
    x, y, _ = Firms(400, 2, "skewed", "multiplicative").draw(np.random.default_rng(0))
    return x, y * frontier(x), np.mean(frontier(x) ** 2)


def turned_over():
    x, y, truth = drawn(1000)
    return x, -y, -truth


def rounded_with_strays():
    x, y, truth = drawn(3000)
    y[[500, 1700]] -= 9
    return x, np.round(2 * y) / 2, truth


class Case(NamedTuple):
    codes: str
    """Those that carry a remedy."""
    data: object
    options: dict
    law: str = "exponential"
    """For a remedy that aims at a quantile."""
    run: object = estimators.estimate_regression


CASES = [
    Case("radius_too_small", simulated(), {"radius": 3, "rate": 1}),
    Case("curvature_too_small", simulated(), {"curvature": 2}),
    Case("shape_rejected", simulated(), {"direction": "decreasing"}),
    Case("shape_rejected", simulated(), {"method": "flat", "quantile": 0.1}),
    Case("shape_rejected", increasing_returns, FRONTIER),
    Case("shape_rejected", lambda: firms(-1), FRONTIER),
    Case("rate_rejected", simulated(), {"rate": 3}),
    Case("rate_rejected", firms, FRONTIER | {"rate": 100}),
    Case("lost_value_marks", firms_with_a_mark, FRONTIER),
    Case("outlier_beyond_edge", simulated(errors="strays"), {"radius": 8}),
    Case("serial_dependence", simulated(10_000, errors="ar_0.9"), {"cluster_size": 1}),
    Case("serial_dependence", bursts_under_noise, {}),
    Case("boundary_too_rough", simulated(curve="high steps"), {"method": "lepski"}),
    Case("coarse_rounding", simulated(step=0.5), {"radius": 8, "rate": 1}),
    Case("gap_in_x", with_gap, {"average": "domain"}),
    Case("excursions_skipped", noisier_route, {}),
    Case("excursions_skipped", noisier_route, {}, run=estimate_floor),
    Case("wrong_side", simulated(), {"side": "upper"}),
    Case("wrong_side", simulated(), {"side": "upper", "quantile": 0.05}),
    Case("wrong_side", simulated(), {"side": "upper"}, run=estimate_floor),
    Case("wrong_side", turned_over, {"method": "monotone", "direction": "decreasing"}),
    Case("wrong_side", firms, {"method": "convex"}),
    *(
        Case("no_sharp_edge", simulated(10_000, errors=law), options, law)
        for law, options in product(("lognormal", "jitter", "gaussian"), ({}, {"method": "smooth"}))
    ),
    Case("no_sharp_edge", simulated(10_000, errors="gamma_0.5"), {}, "gamma_0.5"),
    Case("radius_too_small rate_rejected", simulated(), {"radius": 3, "rate": 3}),
    Case(
        "coarse_rounding outlier_beyond_edge rate_rejected",
        rounded_with_strays,
        {"radius": 8, "rate": 3},
    ),
    Case(
        "curvature_too_small gap_in_x rate_rejected",
        sine_with_gap,
        {"curvature": 2, "rate": 3, "average": "domain"},
    ),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.codes} {case.options}")
def test_the_merged_remedies_give_a_better_answer(case):
    x, y, truth = case.data()
    before = case.run(y, x, **case.options, **SURE)
    codes = {warning.code for warning in before.warnings if warning.remedy}
    assert codes >= set(case.codes.split())
    after = case.run(y, x, **mended(case.options, before.warnings), **SURE)

    def target(result):
        share = result.parameters.get("quantile")
        return truth + (quantile_of(case.law, share.value) if share else 0)

    assert not codes & {warning.code for warning in after.warnings if warning.severity == "warning"}
    assert holds(after, target(after))
    if target(after) == target(before):
        assert abs(after.estimate - target(after)) < abs(before.estimate - target(after))


def test_a_feed_of_changes_is_read_as_such_by_the_remedy():
    quotes = simulate_quotes(windows=1, seed=0)
    feed = {"time": quotes.time}
    for name, prices in (("bid", quotes.bid), ("ask", quotes.ask)):
        feed[name] = np.where(np.diff(prices, prepend=0) != 0, prices, np.nan)
    before = estimate_order_book(**feed)
    assert [warning.code for warning in before.warnings] == ["many_faulty_quotes"]
    after = estimate_order_book(**feed, **mended({}, before.warnings))
    whole = estimate_order_book(time=quotes.time, bid=quotes.bid, ask=quotes.ask).windows[0]
    assert not after.warnings
    assert after.windows[0].estimate == whole.estimate != before.windows[0].estimate
    assert holds(after.windows[0], quotes.true_values[0])


def test_every_code_that_can_carry_a_remedy_has_a_case():
    sources = (
        p for top in ("estimators", "floorline", "service") for p in (ROOT / top).rglob("*.py")
    )
    carriers = {
        ast.literal_eval(node.args[0])
        for path in sources
        if "Caveat(" in (text := path.read_text())
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Caveat"
        if len(node.args) > 3 or any(keyword.arg == "remedy" for keyword in node.keywords)
    }
    # These remedies are for a table, and are followed in the tests of floorline.
    of_tables = {"repeated_firms", "several_series", "failed_rows", "summary_rows", "index_unused"}
    assert carriers - of_tables == {
        "many_faulty_quotes",
        *(c for case in CASES for c in case.codes.split()),
    }


REQUESTS = [
    {},
    {"side": "upper"},
    {"method": "flat"},
    {"method": "block", "radius": 0.5, "beta": 0.5},
    {"method": "lepski", "homogeneous": True},
    {"method": "convex", "direction": "decreasing", "rate": 9},
    {"direction": "decreasing", "radius": 1},
    {"curvature": 1, "cluster_size": 1, "outliers": "keep"},
]


@pytest.mark.parametrize("law", ["strays", "gaussian", "ar_0.9", "bands"])
@pytest.mark.parametrize("route", ["estimate_regression", "series_regression", "estimate_points"])
def test_remedies_agree_and_are_valid_on_the_route_that_drew_them(route, law):
    x, y, _ = drawn(600, "steps", law, step=0.25)
    run, applied = getattr(estimators, route), 0
    for options in REQUESTS:
        if route.endswith("points"):
            options = {
                {"rate": "intensity"}.get(k, k): v
                for k, v in options.items()
                if k != "cluster_size"
            }
        warnings = run(x=x, y=y, **options).warnings
        assert not any(own.remedy for own in warnings if own.severity == "note")
        assert not any("errors" in own.message for own in warnings)
        if (changed := mended(options, warnings)) != options:
            applied += run(x=x, y=y, **changed).n > 0
    assert applied


def test_a_timeout_or_a_warm_up_is_not_to_be_followed():
    y = 20 + drawn(1000, "flat")[1]
    for rows, values in ((slice(400, 600), 5000), (slice(150), 60 + 8 * y[:150])):
        spoilt = y.copy()
        spoilt[rows] = values
        (warning,) = estimate_floor(spoilt).warnings
        assert (warning.code, warning.remedy) == ("excursions_skipped", None)
