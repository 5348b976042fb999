import math

import numpy as np
import pytest
from scipy import optimize

from estimators.survey.best_cut import best_cut
from estimators.survey.cubic import area_under_cubic
from estimators.survey.lines import heights_above, level_at, supporting_line
from estimators.survey.merging import merged
from estimators.survey.rows import Rows, fit_piece
from estimators.survey.runs_test import highest_run
from tests.estimators.helpers import assert_at_least


def highest_polynomial_sum(x, y, terms):
    powers = np.vander(x, terms)
    return -optimize.linprog(-powers.sum(axis=0), powers, y, bounds=(None, None)).fun


def rows(seed, n=80):
    rng = np.random.default_rng(seed)
    x = np.sort(rng.random(n))
    return x, np.sin(5 * x) + (x > 0.6) + rng.exponential(size=n)


@pytest.mark.parametrize("seed", range(10))
def test_the_line_and_the_cubic_equal_their_linear_programs(seed):
    x, y = rows(seed)
    line = supporting_line(x, y)
    assert (y - heights_above(line, x, y)).sum() == pytest.approx(highest_polynomial_sum(x, y, 2))
    assert area_under_cubic(x, y) == pytest.approx(highest_polynomial_sum(x, y, 4))


def test_an_outlier_candidate_holds_the_line_only_within_its_tolerance():
    x, y = np.arange(9.0), np.array([0, 1, 1, 1, -2, 1, 1, 1, 0.0])
    for tolerance, level in (1.0, 0.0), (3.0, -2.0):
        piece = fit_piece(Rows.of(x, y, 0.0, np.array([4]), np.array([tolerance])), 0, 9)
        assert level_at(piece.line, 4.0) == pytest.approx(level)


@pytest.mark.parametrize("seed", range(3))
def test_the_best_cut_equals_trying_every_one(seed):
    x, y = rows(seed, 40)
    areas = {
        cut: highest_polynomial_sum(x[:cut], y[:cut], 2)
        + highest_polynomial_sum(x[cut:], y[cut:], 2)
        for cut in range(6, 35)
    }
    assert best_cut(x, y, y, 6) == max(areas, key=areas.get)


def test_a_run_is_scored_by_the_chance_that_the_lowest_rows_miss_it():
    heights = np.random.default_rng(0).random(100)
    heights[30:50] += 1.5
    found = highest_run(heights, 0.0, 5.0, 100)
    run, lower = found.stop - found.start, (heights < heights[found.start : found.stop].min()).sum()
    assert (found.start, found.stop) == (30, 50)
    assert found.score == pytest.approx(
        math.log(math.comb(100, lower) / math.comb(100 - run, lower))
    )


@pytest.mark.parametrize("law", ["standard_cauchy", "standard_normal", "standard_exponential"])
def test_no_law_makes_runs_that_would_pass_for_a_break(law):
    samples = getattr(np.random.default_rng(0), law)((400, 500))
    clear = [not highest_run(heights, 0.0, math.log(500) + 5, 500).stop for heights in samples]
    assert_at_least(np.mean(clear), 0.95, 400)


def test_one_piece_can_hide_several_breaks():
    x, errors = np.arange(400.0), np.random.default_rng(0).exponential(size=400)
    stairs = Rows.of(x, 20 * (x // 100 % 2) + errors, 0.0, np.empty(0, np.intp), np.empty(0))
    pieces, _ = merged(stairs, [fit_piece(stairs, 0, 400)])
    assert [piece.start for piece in pieces] == [0, 100, 200, 300]
