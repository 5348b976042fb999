"""The mean efficiency, its interval, and the warnings that go with it."""

import numpy as np
import pytest

from benchmarks.firms import JointProducers, frontier
from estimators import estimate_efficiency
from tests.estimators.helpers import assert_at_least, assert_unbiased, codes, holds


def draw(*arguments, **firms):
    return JointProducers(*arguments, **firms).draw(np.random.default_rng(0))


def warning(result, code):
    return next(own for own in result.warnings if own.code == code)


@pytest.mark.parametrize("orientation", ["input", "output"])
@pytest.mark.parametrize("law", ["exponential", "half-normal"])
def test_the_correction_removes_the_bias_and_the_interval_covers(orientation, law):
    rng, firms = np.random.default_rng(0), JointProducers(100, law=law, wastes=orientation)
    draws = [firms.draw(rng) for _ in range(60)]
    results = [estimate_efficiency(x, y, orientation=orientation) for x, y, _ in draws]
    truths = np.array([truth[orientation] for *_, truth in draws])
    assert_at_least(np.mean(list(map(holds, results, truths))), 0.95, 60)
    assert_at_least(np.mean([codes(r) <= {"most_rows_on_edge"} for r in results]), 0.98, 60)
    assert min([r.plug_in for r in results] - truths) > 0.04
    if law == "exponential":
        assert_unbiased([r.estimate for r in results] - truths)


def test_the_plug_in_is_the_scores_geometric_mean_and_bounds_the_interval():
    x, y, _ = draw(60)
    usual, sure = (estimate_efficiency(x, y, confidence_level=level) for level in (0.95, 0.9999))
    assert usual.plug_in == pytest.approx(np.prod([f.efficiency for f in usual.firms]) ** (1 / 60))
    narrow, wide = usual.confidence_interval, sure.confidence_interval
    assert 0 < wide.low < narrow.low < usual.estimate < narrow.high < wide.high <= usual.plug_in
    assert usual.standard_error == sure.standard_error
    assert usual.standard_error == pytest.approx((narrow.high - narrow.low) / 3.92, rel=0.1)


@pytest.mark.parametrize("n", [1, 2, 40])
def test_firms_that_are_all_efficient_have_scores_and_no_mean(n):
    x = draw(n)[0]
    result = estimate_efficiency(x, frontier(x))
    assert [firm.efficiency for firm in result.firms] == [1] * n
    assert (result.estimate, result.confidence_interval, result.plug_in) == (None, None, 1)
    assert "no mean" in warning(result, "most_rows_on_edge").message


def test_few_firms_or_many_columns_are_warned_of():
    assert codes(estimate_efficiency(*draw(100, 6, 4)[:2])) == {"most_rows_on_edge"}
    assert codes(estimate_efficiency(*draw(30, 1, 1)[:2])) == {"few_observations"}


@pytest.mark.parametrize("orientation", ["input", "output"])
@pytest.mark.parametrize(("in_inputs", "in_outputs"), [(0.1, 1), (1, 10)])
def test_a_firm_with_a_typing_error_is_named(orientation, in_inputs, in_outputs):
    x, y, _ = draw(200, design="skewed", wastes=orientation)
    x[7], y[7] = in_inputs * x[7], in_outputs * y[7]
    result = estimate_efficiency(x, y, orientation=orientation)
    found = warning(result, "outlier_beyond_edge")
    others = estimate_efficiency(*(np.delete(own, 7, 0) for own in (x, y)), orientation=orientation)
    assert "firms[7]" in found.message
    assert f"would be {others.plug_in ** (199 / 200):.3g}," in found.message


def test_returns_that_are_not_as_asked_are_rejected_with_a_remedy_that_holds():
    x, y, truth = draw(600, design="skewed", wastes="output", returns_to_scale=0.6)
    options = {"orientation": "output", "returns": "constant"}
    options |= warning(estimate_efficiency(x, y, **options), "shape_rejected").remedy
    assert holds(estimate_efficiency(x, y, confidence_level=0.999, **options), truth["output"])


def test_noise_is_warned_of_where_it_shows():
    assert "no_sharp_edge" in codes(estimate_efficiency(*draw(2000, 1, 1, noise=0.2)[:2]))


def test_repeated_names_and_copied_rows_are_warned_of():
    x, y, _ = draw(100)
    named = estimate_efficiency(x, y, name=np.arange(100) // 2)
    assert "group_by" in warning(named, "repeated_firms").message
    assert "serial_dependence" in codes(estimate_efficiency(np.tile(x, (2, 1)), np.tile(y, (2, 1))))
