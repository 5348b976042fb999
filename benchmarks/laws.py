"""Error laws beyond those of /v1/simulate."""

import functools
from collections.abc import Callable

import numpy as np
from scipy import signal, special

from estimators.common.arrays import Floats
from estimators.simulation import ERROR_LAWS

Rng = np.random.Generator
Law = Callable[[Rng, int], Floats]

_WARM_UP = 500


def _autoregressive(rho: float) -> Law:
    """A Gaussian autoregression, mapped to Exp(1)."""

    def draw(rng: Rng, n: int) -> Floats:
        z = signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=n + _WARM_UP))
        return -special.log_ndtr(z[_WARM_UP:])

    return draw


def _queue(rng: Rng, n: int) -> Floats:
    """M/M/1 waiting times at load 0.7, plus Exp(mean 0.05)."""
    walk = np.cumsum(rng.exponential(1, n + _WARM_UP) - rng.exponential(1 / 0.7, n + _WARM_UP))
    waits = walk - np.minimum.accumulate(np.minimum(walk, 0))
    return waits[_WARM_UP:] + rng.exponential(0.05, n)


def _strays(rng: Rng, n: int) -> Floats:
    """Half a percent of the rows lie 1 to 10 mean errors beyond the edge."""
    return np.where(rng.random(n) < 0.005, -rng.uniform(1, 10, n), rng.exponential(size=n))


def _spikes(rng: Rng, n: int) -> Floats:
    return rng.exponential(0.25, n) + (rng.random(n) < 0.05) * rng.exponential(100, n)


def _rare_bursts(rng: Rng, n: int) -> Floats:
    """A tenth of the rows, in runs of 30, have errors 20 times as large."""
    errors = rng.exponential(size=n)
    for start in rng.integers(n, size=n // 300):
        errors[start : start + 30] *= 20
    return errors


OTHER_LAWS: dict[str, Law] = {
    "weibull_mix": lambda rng, n: np.minimum(rng.exponential(size=n), 1.5 * rng.weibull(2, n)),
    "half_logistic": lambda rng, n: np.abs(rng.logistic(size=n)) / 2,
    # These are here because they are hard.
    "half_cauchy": lambda rng, n: np.abs(rng.standard_cauchy(n)) * 2 / np.pi,
    "oscillating_rate": lambda rng, n: (
        rng.exponential(size=n) * np.exp(np.sin(np.arange(n) * 60 * np.pi / n))
    ),
    "soft_in_part": lambda rng, n: rng.gamma(np.where(np.arange(n) < 0.3 * n, 2, 1)),
    "two_rates": lambda rng, n: rng.exponential(size=n) * np.where(rng.random(n) < 0.2, 0.2, 5),
}


SOFT_LAWS: dict[str, Law] = {
    **{f"gamma_{k:g}": lambda rng, n, k=k: rng.gamma(k, size=n) for k in (1.5, 2, 3)},
    "weibull_2": lambda rng, n: rng.weibull(2, n),
    "lognormal": lambda rng, n: rng.lognormal(0, 0.8, n),
    "gamma_0.5": lambda rng, n: rng.gamma(0.5, size=n),
    "jitter": lambda rng, n: rng.exponential(size=n) + rng.normal(0, 0.3, n),
    "gaussian": lambda rng, n: rng.normal(size=n),
}
DEPENDENT_LAWS: dict[str, Law] = {
    "ar_0.5": _autoregressive(0.5),
    "ar_0.9": _autoregressive(0.9),
    "queue": _queue,
}
UNTIDY_LAWS: dict[str, Law] = {
    "strays": _strays,
    "spikes": _spikes,
    "bands": lambda rng, n: rng.exponential(0.3, n) + 8 * rng.integers(4, size=n),
    "each_thrice": lambda rng, n: np.repeat(rng.exponential(size=n), 3)[:n],
    "rare_bursts": _rare_bursts,
}
LAWS = ERROR_LAWS | OTHER_LAWS | SOFT_LAWS | DEPENDENT_LAWS | UNTIDY_LAWS


@functools.cache
def quantile_of(law: str, share: float) -> float:
    """From enough draws that its error is a twentieth of that of 10,000 rows."""
    return float(np.quantile(LAWS[law](np.random.default_rng(0), 4_000_000), share))
