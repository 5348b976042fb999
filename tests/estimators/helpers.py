import numpy as np
from scipy import stats

from benchmarks.scenarios import Scenario
from estimators import estimate_points, estimate_regression, simulate


def run(model, x, y, **options):
    if model == "points":
        return estimate_points(x, y, **options)
    return estimate_regression(y, x, **options)


def sine(n=500, model="regression", seed=0, **options):
    sample = simulate(model=model, n=n, seed=seed, **options)
    return sample.x, sample.y


def drawn(n, *arguments, **scenario):
    """x, y and the true value."""
    draw = Scenario(n, *arguments, **scenario).draw(np.random.default_rng(0))
    return draw.x, draw.y, draw.truth


def holds(result, truth):
    return result.confidence_interval.low <= truth <= result.confidence_interval.high


def codes(result):
    return {warning.code for warning in result.warnings}


def assert_unbiased(errors):
    """A true zero fails this once in a thousand times."""
    assert stats.ttest_1samp(errors, 0).pvalue > 1e-3, np.mean(errors)


def assert_at_least(share, wanted, replicates):
    """Fail if a share this low would arise less than once in a thousand times."""
    assert stats.binom.cdf(round(share * replicates), replicates, wanted) > 1e-3, share


def assert_between(share, low, high, replicates):
    assert_at_least(share, low, replicates)
    assert_at_least(1 - share, 1 - high, replicates)


def assert_variance(variances, errors):
    """The right ones fail this once in a thousand times."""
    squares = (np.asarray(errors) - np.mean(errors)) ** 2
    assert stats.ttest_1samp(squares - variances, 0).pvalue > 1e-3, (
        np.mean(variances) / squares.mean()
    )
