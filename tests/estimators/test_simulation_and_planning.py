import math

import numpy as np
import pytest

from estimators import InvalidInputError, plan, simulate
from estimators.simulation import CURVES, ERROR_LAWS


@pytest.mark.parametrize("curve", CURVES)
def test_each_curve_has_its_stated_mean(curve):
    g, mean = CURVES[curve]
    assert g((np.arange(120_000) + 0.5) / 120_000).mean() == pytest.approx(mean, abs=1e-6)


@pytest.mark.parametrize("law", ERROR_LAWS)
def test_each_law_has_the_asked_density_at_zero(law):
    y = simulate(n=10**6, curve="flat", errors=law, rate=4).y
    assert y.min() >= 0
    assert np.mean(y < 0.002) / 0.002 == pytest.approx(4, rel=0.05)


def test_a_point_set_fills_the_region_between_curve_and_cap():
    sample = simulate(model="points", n=20_000, curve="sqrt", side="upper")
    assert (sample.y <= np.sqrt(sample.x)).all()
    assert sample.y.min() >= sample.cap == -1
    assert sample.y.size == pytest.approx(20_000 * 5 / 3, rel=0.02)
    assert sample.true_value == 2 / 3


def test_the_seed_decides_the_sample():
    first, again, other = (simulate(curve="brownian", seed=seed).y for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()


def test_the_plan_has_the_papers_formulas():
    result = plan(n=5000, radius=1, rate=1, rise=2)
    assert (result.blocks, result.block_size) == (100, pytest.approx(0.01))
    assert result.block.variance_bound == pytest.approx(2 * 2**0.5 * 5000**-1.5)
    assert result.holder.variance_bound == pytest.approx(math.sqrt(math.pi) * 5000**-1.5)
    assert result.monotone.variance_bound == pytest.approx(math.sqrt(3 * math.pi) * 5000**-1.5)
    assert result.minimax_rate == pytest.approx(5000**-0.75)


def test_the_plan_follows_the_units():
    unit = plan(model="points", n=4000, radius=6, beta=0.5)
    stretched = plan(model="points", n=1000, radius=3, beta=0.5, domain=(10, 14))
    assert stretched.block_size == pytest.approx(4 * unit.block_size)
    assert stretched.holder == unit.holder == plan(n=2000, rate=2, radius=6, beta=0.5).holder


@pytest.mark.parametrize("method", ["block", "holder", "monotone"])
def test_the_required_n_is_the_least_that_gives_the_width(method):
    n = getattr(plan(radius=2, width=0.01), method).required_n
    wider, enough = (getattr(plan(radius=2, n=rows), method).interval_width for rows in (n - 1, n))
    assert wider > 0.01 >= enough


@pytest.mark.parametrize(
    ("function", "options", "field"),
    [
        (simulate, {"n": 10**7}, "n"),
        (simulate, {"n": 10**6, "model": "points"}, "n"),
        (simulate, {"model": "points", "errors": "uniform"}, "errors"),
        (plan, {"radius": 1}, "n"),
        (plan, {"n": 100}, "radius"),
        (plan, {"radius": 1, "width": 1e-30}, "width"),
    ],
)
def test_refusals(function, options, field):
    with pytest.raises(InvalidInputError) as caught:
        function(**options)
    assert caught.value.field == field
