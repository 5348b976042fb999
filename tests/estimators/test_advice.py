"""Each test reads a warning's advice, follows it, and gets a right answer."""

import re

import numpy as np
import pytest

from benchmarks.laws import quantile_of
from estimators import estimate_points, estimate_regression
from tests.estimators.helpers import codes, drawn, holds, sine

# One sample stands for each case, so its interval is taken at a level that it should not miss.
SURE = {"confidence_level": 0.999}


def message(result, code):
    return next(warning.message for warning in result.warnings if warning.code == code)


@pytest.mark.parametrize(
    ("data", "wrong", "code", "advice", "right"),
    [
        ({}, {"radius": 3, "rate": 1}, "radius_too_small", "omit it", {"rate": 1}),
        ({}, {"curvature": 2}, "curvature_too_small", "omit it", {}),
        ({}, {"direction": "decreasing"}, "shape_rejected", "without direction", {}),
        ({}, {"rate": 3}, "rate_rejected", "Omit rate", {}),
        (
            {"errors": "strays"},
            {"radius": 8},
            "outlier_beyond_edge",
            "outliers set_aside",
            {"radius": 8, "outliers": "set_aside"},
        ),
        ({"errors": "ar_0.9"}, {"cluster_size": 1}, "serial_dependence", "or omit it", {}),
        ({"curve": "high steps"}, {"method": "lepski"}, "boundary_too_rough", "Omit method", {}),
        (
            {"step": 0.5},
            {"radius": 8, "rate": 1},
            "coarse_rounding",
            "resolution 0.5",
            {"radius": 8, "rate": 1, "resolution": 0.5},
        ),
        ({"curve": "flat"}, {"radius": 1e-3}, "few_edge_points", "Raise radius", {"radius": 1}),
        ({}, {"side": "upper"}, "no_sharp_edge", "side lower", {"side": "lower"}),
        ({"n": 30}, {}, "few_observations", "smoothness and the rate", {"radius": 7.2, "rate": 1}),
    ],
    ids=lambda value: value if isinstance(value, str) and "_" in value else "",
)
def test_the_named_option_mends_it(data, wrong, code, advice, right):
    x, y, truth = drawn(**{"n": 3000} | data)
    assert advice in message(estimate_regression(y, x, **wrong), code)
    assert holds(estimate_regression(y, x, **right, **SURE), truth)


@pytest.mark.parametrize("law", ["lognormal", "jitter", "gamma_0.5", "gaussian"])
@pytest.mark.parametrize("given", [{}, {"method": "smooth"}], ids=str)
def test_an_edge_that_is_not_sharp_is_sent_to_a_quantile(law, given):
    if given and law == "gamma_0.5":
        given = {"breaks": []}  # a heap is only looked for with nothing given
    x, y, truth = drawn(10_000, errors=law)
    advice = message(estimate_regression(y, x, **given), "no_sharp_edge")
    share = float(re.search(r"quantile (0\.\d+)", advice)[1])
    assert holds(estimate_regression(y, x, quantile=share, **SURE), truth + quantile_of(law, share))


@pytest.mark.parametrize("law", ["exponential", "gaussian", "lognormal", "gamma_3", "uniform"])
def test_no_advice_leads_from_one_side_to_the_other_and_back(law):
    x, y, _ = drawn(3000, errors=law)
    results = (estimate_regression(y, x, side=side) for side in ("lower", "upper"))
    assert sum("try side" in warning.message for r in results for warning in r.warnings) <= 1


def test_a_boundary_that_moves_like_a_burst_is_followed_with_cluster_size_one():
    rng = np.random.default_rng(0)
    g = 10 * np.sin(np.arange(6000) / 5)
    y = g + rng.exponential(0.05, g.size)
    assert "cluster_size 1" in message(estimate_regression(y), "serial_dependence")
    # It is too quick for any envelope, so the answer is nearer and still says so.
    followed = estimate_regression(y, cluster_size=1)
    assert abs(followed.estimate) < abs(estimate_regression(y).estimate) / 5
    assert "boundary_too_rough" in codes(followed)


def test_bursts_under_noise_are_passed_under_with_the_cluster_size_named():
    x, y, truth = drawn(10_000, errors="queue")
    y += np.random.default_rng(1).exponential(3, y.size)
    size = int(
        re.search(r"cluster_size (\d+)", message(estimate_regression(y, x), "serial_dependence"))[1]
    )
    assert estimate_regression(y, x, cluster_size=size).estimate == pytest.approx(truth, abs=0.15)


def test_a_real_zero_is_kept_when_asked():
    rng = np.random.default_rng(0)
    y = np.where(rng.random(1000) < 0.3, 0, 5 + rng.exponential(size=1000))
    assert "marks keep" in message(estimate_regression(y), "lost_value_marks")
    assert estimate_regression(y, marks="keep").estimate == pytest.approx(0, abs=0.01)


def test_a_gap_in_x_is_left_out_by_averaging_over_the_samples():
    x, y = sine(2000, curve="flat")
    kept = (x < 0.4) | (x > 0.6)
    gapped = estimate_regression(y[kept], x[kept], average="domain")
    assert "average samples" in message(gapped, "gap_in_x")
    assert holds(estimate_regression(y[kept], x[kept], average="samples", **SURE), 0)


def test_a_low_cap_is_mended_by_a_narrower_domain():
    x, y = sine(2000, model="points")
    x, y = x[y < 3], y[y < 3]
    assert "narrow the domain" in message(
        estimate_points(x, y, domain=(0, 1), cap=3), "envelope_on_cap"
    )
    narrower = estimate_points(x[x <= 0.5], y[x <= 0.5], domain=(0, 0.5), cap=3, **SURE)
    assert holds(narrower, 1 + 1 / np.pi)
    assert not codes(narrower)


def test_a_method_without_a_radius_is_not_told_to_raise_it():
    result = estimate_regression([0, 5, 4, 6, 0], method="convex", rate=1)
    assert message(result, "few_edge_points").endswith("guess. Send more data.")
