import numpy as np
import pytest
from scipy import integrate

from estimators.envelopes import SHAPES
from estimators.envelopes.envelope import Constraint, Profile
from estimators.options import DEFAULTS
from estimators.sample.preparation import prepare_sample


@pytest.mark.parametrize("seed", range(5))
def test_a_varying_curvature_gives_the_hull_of_y_plus_q_minus_q(seed):
    rng = np.random.default_rng(seed)
    x, y = np.sort(rng.random(40)), rng.exponential(size=40)
    profile = Profile(np.array([0.3, 0.35, 0.8]), np.array([1.0, 900.0, 40.0, 200.0]))

    def q(t):
        def curvature(u):
            return max(profile.values[np.searchsorted(profile.knots, u)], 5.0)

        return integrate.quad(lambda u: (t - u) * curvature(u), 0, t, points=profile.knots)[0]

    lifted, sites = y + np.array([q(t) for t in x]), np.linspace(x[0], x[-1], 25)
    chords = [
        min(
            np.interp(t, x[[i, j]], lifted[[i, j]])
            for i in np.flatnonzero(x <= t)
            for j in np.flatnonzero(x >= t)
        )
        - q(t)
        for t in sites
    ]
    sample = prepare_sample("regression", x, y, DEFAULTS)
    envelope = SHAPES["smooth"].build(sample, Constraint(curvature=5.0, local_curvature=profile))
    assert envelope.surface.at(sites) == pytest.approx(chords, abs=1e-7)
