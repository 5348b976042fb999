import numpy as np
import pytest

from benchmarks import faults
from benchmarks.scenarios import score
from estimators import estimate_points, estimate_regression
from estimators.sample.lattice import detect_step
from tests.estimators.helpers import assert_at_least, codes, sine


@pytest.mark.parametrize("fault", faults.FAULTS)
def test_each_warning_fires_on_its_fault(fault):
    assert faults.firing_share(fault, replicates=40, seed=0) >= 0.8


@pytest.mark.parametrize("case", faults.SOUND)
def test_true_parameters_rarely_warn(case):
    assert_at_least(1 - score(faults.SOUND[case], replicates=100, seed=0).warned, 0.95, 100)


def test_checks_also_work_on_a_sample_that_they_thin():
    x, y = sine(50_000, model="points")
    assert codes(estimate_points(x, y, radius=7.2, intensity=50_000)) == set()
    assert codes(estimate_points(x, y, radius=7.2, intensity=25_000)) == {"rate_rejected"}
    assert "radius_too_small" in codes(estimate_points(x, y, radius=3, intensity=50_000))


@pytest.mark.parametrize(("outliers", "n"), [(None, 999), ("keep", 1000)])
def test_the_outlier_is_named_by_the_callers_row(outliers, n):
    x, y = sine(1000)
    y[700] -= 9
    result = estimate_regression(y[::-1], x[::-1], outliers=outliers)
    (warning,) = [w for w in result.warnings if w.code == "outlier_beyond_edge"]
    assert "y[299]" in warning.message
    assert result.n == n


def test_homogeneous_is_rejected_where_the_rate_varies():
    assert "rate_rejected" in codes(
        estimate_regression(sine(2000, variation=5)[1], homogeneous=True)
    )


def test_detected_rounding_only_warns_when_the_rate_is_given():
    y = np.round(sine(2000)[1], 1)
    detected = estimate_regression(y, radius=7.2, rate=1)
    plain = estimate_regression(y, radius=7.2, rate=1, resolution=0)
    given = estimate_regression(y, radius=7.2, rate=1, resolution=0.1)
    assert detected.estimate == plain.estimate != given.estimate
    assert (codes(detected), codes(given)) == ({"coarse_rounding"}, set())


@pytest.mark.parametrize("step", [0.001, 0.1, 0.25, 1 / 3, 5])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_rounding_step_is_found(step, dtype):
    y = (0.37 + step * np.round(30 * sine(1000)[1])).astype(dtype).astype(float)
    assert detect_step(y) == pytest.approx(step, rel=1e-4)


@pytest.mark.parametrize("n", [2, 5, 12, 1000])
def test_no_step_is_found_in_unrounded_data(n):
    assert not any(detect_step(sine(n, seed=seed)[1]) for seed in range(200))


def test_blocks_on_a_steep_line_are_not_trusted():
    x, y = sine(1000, curve="flat")
    assert "boundary_too_rough" in codes(estimate_regression(y + 1e4 * x, x, method="lepski"))
    assert codes(estimate_regression(y + 1e4 * x, x)) == set()


def test_a_sawtooth_gets_its_outline_and_not_its_middle():
    teeth = 1 - np.arange(10_000) / 16.3 % 1
    result = estimate_regression(teeth + np.random.default_rng(0).normal(0, 0.06, teeth.size))
    assert "serial_dependence" in codes(result)
    assert result.confidence_interval.low < result.estimate < 0.1


def test_a_gap_in_x_warns_only_when_the_domain_is_averaged():
    x, y = sine(1000)
    kept = (x < 0.4) | (x > 0.6)
    assert "gap_in_x" in codes(estimate_regression(y[kept], x[kept], average="domain"))
    assert "gap_in_x" not in codes(estimate_regression(y[kept], x[kept]))


def test_an_unbounded_envelope_is_finite_and_says_so():
    x, y = sine()
    result = estimate_regression(y, x, method="monotone", domain=(0, 2), envelope_points=5)
    assert result.envelope.y[-2:] == (y.max(), y.max())
    assert "envelope_unbounded" in codes(result)


def test_many_short_gaps_and_a_point_sets_coarse_x_warn():
    x, y = sine(2000)
    bursts = (12 * x) % 1 < 0.5
    assert "gap_in_x" in codes(estimate_regression(y[bursts], x[bursts], average="domain"))
    x, y = sine(1000, model="points")
    assert "coarse_x" in codes(estimate_points(np.round(30 * x), y))
