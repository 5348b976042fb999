import numpy as np
import pytest

from benchmarks.laws import LAWS
from estimators.survey.bands import top_of_lowest_band
from estimators.survey.clusters import cluster_size, cluster_starts
from estimators.survey.duplicates import duplicate_rows
from estimators.survey.outliers import outlier_candidates


def errors(law="exponential", n=5000):
    return LAWS[law](np.random.default_rng(0), n)


def test_outlier_candidates_are_single_rows_and_short_runs_but_not_a_step():
    y = errors(n=1000) + 20 * (np.arange(1000) >= 600)
    planted = [100, 300, 301, 302, 303, 602]
    y[planted] -= 9
    candidates = set(outlier_candidates(y, 0.0)[0])
    assert set(planted) <= candidates
    assert len(candidates) < 20


@pytest.mark.parametrize(
    ("y", "duplicates", "are_adjacent"),
    [
        (np.repeat(errors(n=300), 3), 600, True),
        (np.tile(errors(n=300), 3), 600, False),
        (np.round(errors(), 1), 0, True),
        (np.round(errors("spikes")), 0, True),
        (np.floor(np.arange(5000) / 50), 0, True),
        (20 + (errors() > 2) * errors("lomax_1")[::-1], 0, True),
        (errors(), 0, True),
    ],
    ids=[
        "stale",
        "sent thrice",
        "rounded",
        "whole ms",
        "a slow clock",
        "idle, with spikes",
        "none",
    ],
)
def test_duplicates_are_told_from_rounding(y, duplicates, are_adjacent):
    found = duplicate_rows(y)
    assert (found.rows.size, found.are_adjacent) == (duplicates, are_adjacent)


@pytest.mark.parametrize(
    ("law", "least", "most"),
    [("exponential", 1, 1), ("lomax_1", 1, 1), ("ar_0.5", 4, 10), ("ar_0.9", 20, 60)],
)
def test_the_cluster_size_follows_the_dependence(law, least, most):
    assert least <= cluster_size(errors(law), 1) <= most


def test_no_cluster_straddles_a_break():
    assert cluster_starts(np.array([0, 30, 31, 36]), 10).tolist() == [0, 10, 20, 30, 31, 33]


def test_the_lowest_band_ends_in_the_gap():
    assert 2 < top_of_lowest_band(errors("bands")) < 8
    for law in ("exponential", "gamma_0.5", "lomax_1", "gamma_3"):
        assert top_of_lowest_band(errors(law)) == np.inf
