import numpy as np
import pytest
from scipy import optimize

from estimators.quantile.regression import quantile_polynomial


@pytest.mark.parametrize("terms", [1, 2, 4])
@pytest.mark.parametrize("tau", [0.05, 0.5])
@pytest.mark.parametrize(
    ("n", "swing"), [(150, 1), (4000, 0), (4000, 3)], ids=["few rows", "near zero", "far from it"]
)
def test_the_solver_reaches_the_linear_programs_optimum(terms, tau, n, swing):
    rng = np.random.default_rng(0)
    u = np.sort(rng.uniform(-1, 1, n))
    y, powers = swing * np.sin(2 * u) + rng.standard_t(2, n), np.vander(u, terms, increasing=True)
    y -= np.quantile(y, tau)
    residuals = y - powers @ quantile_polynomial(u, y, tau, terms)[:terms]
    dual = optimize.linprog(-y, A_eq=powers.T, b_eq=np.zeros(terms), bounds=(tau - 1, tau))
    assert residuals @ (tau - (residuals < 0)) == pytest.approx(-dual.fun, abs=2e-3)
