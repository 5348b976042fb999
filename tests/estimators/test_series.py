import numpy as np
import pytest
from scipy import integrate

from estimators import InvalidInputError, estimate_points, series_points, series_regression
from estimators.simulation import CURVES
from estimators.targets.bases import BASES
from tests.estimators.helpers import assert_unbiased, sine

GRID = (np.arange(2**14) + 0.5) / 2**14
EVERY_BASIS = pytest.mark.parametrize("basis", BASES)


@EVERY_BASIS
def test_bases_are_orthonormal_and_know_their_integrals(basis):
    functions, x = BASES[basis](3, 5, 11), 3 + 2 * GRID
    values = functions.at(x)
    assert values @ values.T / x.size == pytest.approx(np.eye(11), abs=1e-4)
    integrals = functions.antiderivative(x) - functions.antiderivative(x[:1])
    assert np.abs(integrals - integrate.cumulative_trapezoid(values, x, initial=0)).max() <= 1e-3


def test_a_legendre_coefficient_is_the_estimate_with_that_polynomial():
    x, y = sine(model="points")
    options = {"radius": 7.2, "intensity": 500, "domain": (0, 1)}
    series = series_points(x, y, basis="legendre", terms=3, **options)
    weight = {"type": "polynomial", "coefficients": np.sqrt(5) * np.array([1, -6, 6])}
    single = estimate_points(x, y, weight=weight, **options)
    assert series.coefficients[2] == pytest.approx(single.estimate)
    assert series.standard_errors[2] == pytest.approx(single.standard_error)


@EVERY_BASIS
@pytest.mark.parametrize("model", ["regression", "points"])
def test_coefficients_are_unbiased_with_the_right_error(basis, model):
    truth = BASES[basis](0, 1, 4).at(GRID) @ CURVES["sine"][0](GRID) / GRID.size
    options = {"basis": basis, "terms": 4, "radius": 7.2, "domain": (0, 1), "side": "upper"}
    results = [
        series_points(x, y, intensity=400, **options)
        if model == "points"
        else series_regression(y, x, rate=1, **options)
        for x, y in (sine(400, model, seed, side="upper") for seed in range(150))
    ]
    errors = np.array([result.coefficients for result in results]) - truth
    variances = np.mean([np.square(result.standard_errors) for result in results], axis=0)
    assert_unbiased(errors[:, -1])
    assert variances == pytest.approx(np.mean(errors**2, axis=0), rel=3.6 * np.sqrt(2 / 150))


@EVERY_BASIS
def test_a_shift_of_y_moves_only_the_first_coefficient_even_at_irregular_x(basis):
    x, y = sine(design="irregular")
    plain, shifted = (series_regression(y + shift, x, basis=basis) for shift in (0, 1e6))
    assert np.subtract(shifted.coefficients, plain.coefficients) == pytest.approx(
        [1e6] + [0] * (plain.terms - 1), abs=1e-6
    )


@EVERY_BASIS
def test_the_chosen_terms_do_about_as_well_as_the_best(basis):
    def risk(terms):
        fits = (
            series_regression(sine(2000, seed=s)[1], basis=basis, terms=terms) for s in range(8)
        )
        return np.mean([(f.curve.y - CURVES["sine"][0](np.array(f.curve.x))) ** 2 for f in fits])

    assert risk(None) < 2 * min(risk(terms) for terms in (4, 8, 16, 32, 64))


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"terms": 513}, "terms"),
        ({"grid_points": 10**6}, "grid_points"),
        ({"weight": {}}, "weight"),
    ],
)
def test_limits(options, field):
    with pytest.raises(InvalidInputError) as caught:
        series_regression(sine()[1], **options)
    assert caught.value.field == field
