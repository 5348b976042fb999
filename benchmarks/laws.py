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


def _gaussian_autoregression(rng: Rng, n: int, rho: float) -> Floats:
    z = signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=n + _WARM_UP))
    return z[_WARM_UP:]


def _autoregressive(rho: float) -> Law:
    """Mapped to Exp(1)."""
    return lambda rng, n: -special.log_ndtr(_gaussian_autoregression(rng, n, rho))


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


def _with_stretch(extra: Callable[[Rng], Floats], place: float | None = None) -> Law:
    """Exp(1), and more on one stretch. `place` runs from 0 to 1; by default it is drawn."""

    def draw(rng: Rng, n: int) -> Floats:
        errors, added = rng.exponential(size=n), extra(rng)
        start = round((rng.random() if place is None else place) * (n - added.size))
        errors[start : start + added.size] += added
        return errors

    return draw


def _timeouts(rng: Rng, n: int) -> Floats:
    """From 5 to 60 rows, half the time at the end."""
    errors, rows = rng.exponential(size=n), rng.integers(5, 61)
    start = n - rows if rng.random() < 0.5 else rng.integers(n - rows)
    errors[start : start + rows] = 5000
    return errors


def _busy_spells(rng: Rng, n: int) -> Floats:
    is_busy = _gaussian_autoregression(rng, n, 0.95) > 0.8
    return rng.exponential(size=n) + is_busy * rng.normal(50, 5, n)


def _backlog(rng: Rng) -> Floats:
    """For 40 rows more arrives than is served, and for the next 60 less."""
    arrivals = rng.exponential(np.repeat([6.0, 2.0], [40, 60]))
    walk = np.cumsum(arrivals - 4)
    return walk - np.minimum.accumulate(np.minimum(walk, 0))


_DECAY = np.exp(-np.arange(150) / 15)
# The curve has to pass under all of these.
EXCURSION_LAWS: dict[str, Law] = {
    "three_slow_rows": _with_stretch(lambda rng: rng.lognormal([6, 5, 3], 0.3), 0),
    "warm_up_that_stops": _with_stretch(lambda rng: 20 + rng.exponential(10, 60), 0),
    "warm_up_that_decays": _with_stretch(lambda rng: 50 * _DECAY * rng.lognormal(0, 0.3, 150), 0),
    "smooth_warm_up": _with_stretch(lambda rng: 100 * _DECAY, 0),
    "timeouts": _timeouts,
    "busy_spells": _busy_spells,
    "backlog": _with_stretch(_backlog),
}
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
LAWS = ERROR_LAWS | OTHER_LAWS | SOFT_LAWS | DEPENDENT_LAWS | UNTIDY_LAWS | EXCURSION_LAWS


@functools.cache
def quantile_of(law: str, share: float) -> float:
    """From enough draws that its error is a twentieth of that of 10,000 rows."""
    law = "exponential" if law in EXCURSION_LAWS else law
    return float(np.quantile(LAWS[law](np.random.default_rng(0), 4_000_000), share))
