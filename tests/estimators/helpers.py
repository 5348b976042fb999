import numpy as np
from scipy import stats

from estimators import estimate_points, estimate_regression, simulate


def run(model, x, y, **options):
    if model == "points":
        return estimate_points(x, y, **options)
    return estimate_regression(y, x, **options)


def sine(n=500, model="regression", seed=0, **options):
    sample = simulate(model=model, n=n, seed=seed, **options)
    return sample.x, sample.y


def codes(result):
    return {warning.code for warning in result.warnings}


def assert_unbiased(errors):
    """A true zero fails this once in a thousand times."""
    assert stats.ttest_1samp(errors, 0).pvalue > 1e-3, np.mean(errors)


def assert_at_least(share, wanted, replicates):
    """Fail if a share this low would arise less than once in a thousand times."""
    assert stats.binom.cdf(round(share * replicates), replicates, wanted) > 1e-3, share
