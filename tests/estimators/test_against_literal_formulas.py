import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from scipy.spatial.distance import cdist

from estimators import InsufficientDataError, estimate_points, estimate_regression
from tests.estimators import literal
from tests.estimators.helpers import run, sine

RADII = st.sampled_from([0.25, 1.0, 2.0, 7.3])
BETAS = st.sampled_from([0.05, 0.3, 0.5, 0.75, 0.99])
DIRECTIONS = st.sampled_from(["increasing", "decreasing"])
SHAPES = {
    "block": {"blocks": st.sampled_from([1, 2, 4, 8, 16]), "radius": RADII, "beta": BETAS},
    "holder": {"radius": RADII},
    "holder cusps": {"radius": RADII, "beta": BETAS},
    "monotone": {"direction": DIRECTIONS},
    "monotone lipschitz": {"direction": DIRECTIONS, "radius": RADII},
    "monotone cusps": {"direction": DIRECTIONS, "radius": RADII, "beta": BETAS},
    "convex": {},
    "convex directed": {"direction": DIRECTIONS},
    "smooth": {"curvature": RADII},
}
WEIGHTS = [
    {"type": "constant"},
    {"type": "window", "low": 3.0, "high": 5.25},
    {"type": "polynomial", "coefficients": [1.0, -0.8, 0.1]},
    {"type": "piecewise_linear", "x": [2.5, 4.0, 5.5], "w": [1.0, -1.0, 2.0]},
]
# Quarters give ties, collinear points and points on block ends; the fine grid gives none.
ROWS = st.sampled_from([4, 4096]).flatmap(
    lambda parts: st.lists(
        st.tuples(st.integers(2 * parts, 6 * parts), st.integers(-2 * parts, 2 * parts)),
        min_size=1,
        max_size=14,
    ).map(lambda rows: np.array(rows).T / parts)
)


@pytest.mark.parametrize("model", ["regression", "points"])
@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=30)
@given(data=st.data(), rows=ROWS, weight=st.sampled_from(WEIGHTS), upper=st.booleans())
def test_every_shape_equals_its_formula(model, shape, data, rows, weight, upper):
    x, y = rows
    assume(model == "points" or weight["type"] != "window" or ((x >= 3) & (x <= 5.25)).any())
    options = data.draw(st.fixed_dictionaries(SHAPES[shape]))
    options |= {"method": shape.split()[0], "domain": (2, 6), "weight": weight}
    options |= {"side": "upper" if upper else "lower"}
    options |= {"rate": 2} if model == "regression" else {"intensity": 3, "cap": -2 if upper else 2}

    result = run(model, x, y, envelope_points=17, **options)
    expected = literal.estimate(model, x, y, **options)

    assert result.edge_points == expected["edge_points"]
    for name in ("estimate", "variance", "plug_in"):
        assert getattr(result, name) == pytest.approx(expected[name], abs=1e-6)
    curve = np.array([expected["envelope"](t) for t in result.envelope.x])
    bounded = np.isfinite(curve)
    assert np.array(result.envelope.y)[bounded] == pytest.approx(curve[bounded], abs=1e-9)


@pytest.mark.parametrize("beta", [0.2, 0.5, 0.9, 1])
def test_holder_on_a_long_sample_equals_its_formula(beta):
    x, y = sine(3000, design="irregular")
    options = {"method": "holder", "radius": 5, "beta": beta, "rate": 1, "domain": (0, 1)}
    result = estimate_regression(y, x, envelope_points=2001, **options)
    expected = literal.estimate("regression", x, y, **options)
    assert result.estimate == pytest.approx(expected["estimate"], abs=1e-10)
    curve = [expected["envelope"](t) for t in result.envelope.x]
    assert result.envelope.y == pytest.approx(curve, abs=1e-9)


@pytest.mark.parametrize("curvature", [0, 20, 5000])
def test_long_hull_equals_qhull(curvature):
    x, y = sine(70_000, design="irregular")
    lifted = y + curvature * x**2 / 2
    hull = ConvexHull(np.column_stack((x, lifted)))
    lower = np.unique(hull.simplices[hull.equations[:, 1] < 0])
    result = estimate_regression(y, x, curvature=curvature, rate=1)
    assert result.edge_points == lower.size
    envelope = np.interp(x, x[lower], lifted[lower]) - curvature * x**2 / 2
    assert result.plug_in == pytest.approx(envelope.mean(), abs=1e-9)


def test_implicit_x_on_a_block_end_belongs_to_the_block_before():
    y = np.random.default_rng(0).random(30)
    result = estimate_regression(y, method="block", blocks=10, radius=1e-9, rate=1)
    assert result.plug_in == pytest.approx(y.reshape(10, 3).min(axis=1).mean())


def test_block_size_is_the_papers_optimum():
    x, y = sine(10_000)
    result = estimate_regression(
        y, 4 * x, method="block", radius=3, beta=0.5, rate=2, domain=(0, 4)
    )
    optimum = (2 * 0.5 * (3 * 4**0.5) * 10_000 * 2) ** (-1 / 1.5)
    assert result.blocks == round(1 / optimum)
    assert result.block_size == pytest.approx(4 / result.blocks)


@pytest.mark.parametrize(("c", "C"), [(0.3, 0.0), (0.1, 0.5)])
def test_papers_lepski_rule_equals_its_formula(c, C):
    x, y = sine(6000, rate=2)
    weight = {"type": "polynomial", "coefficients": [0.5, 0.25]}
    result = estimate_regression(
        y, critical_values="paper", rate=2, lepski_c=c, lepski_C=C, weight=weight
    )
    blocks = [rung.blocks for rung in result.ladder]
    estimates, kappas, chosen = literal.paper_lepski(y, 0.5 + 0.25 * x, 2, blocks, c, C)
    assert [rung.estimate for rung in result.ladder] == pytest.approx(estimates)
    assert [rung.threshold for rung in result.ladder] == pytest.approx(kappas)
    assert result.blocks == blocks[chosen] > blocks[-1]
    assert result.estimate == pytest.approx(estimates[chosen])


def test_papers_lepski_rule_needs_about_19400_rows():
    with pytest.raises(InsufficientDataError, match=r"no admissible block size.*calibrated"):
        estimate_regression(sine(19_000)[1], critical_values="paper", rate=1)
    assert estimate_regression(sine(19_400)[1], critical_values="paper", rate=1).blocks == 199


@pytest.mark.parametrize("dimensions", [2, 3, 4])
@pytest.mark.parametrize("beta", [0.5, 1])
def test_vector_regression_equals_its_formula(dimensions, beta):
    rng = np.random.default_rng(dimensions)
    x = np.round(rng.random((600, dimensions)), 1) * np.arange(1, dimensions + 1)
    y = rng.exponential(size=600)
    envelope = (y + 0.7 * np.linalg.norm(x[:, None] - x, axis=2) ** beta).min(axis=1)
    result = estimate_regression(y, x, radius=0.7, beta=beta, rate=1)
    assert result.edge_points == (y <= envelope).sum()
    assert result.estimate == pytest.approx(np.mean(envelope - (y <= envelope)))


@pytest.mark.parametrize(("slope", "beta"), [(0.5, 1), (1, 1), (3, 1), (1, 0.6)])
@pytest.mark.parametrize("is_thin", [False, True])
def test_many_vectors_lose_no_cone_to_the_trees_bounds(slope, beta, is_thin):
    rng = np.random.default_rng(0)
    x = np.round(rng.random((1500, 4)), 2)
    x[:, 0] = rng.choice([0.3, 0.1 + 0.2], 1500) if is_thin else x[:, 0]  # an ulp apart
    y = slope * x.sum(axis=1) / 2 + rng.exponential(0.2, 1500)
    distances = cdist(x, x)
    result = estimate_regression(y, x, radius=1, beta=beta, rate=5, fitted=True)
    assert result.fitted == pytest.approx((y + distances**beta).min(axis=1), abs=1e-12)


@pytest.mark.parametrize(("dimensions", "side", "beta"), [(2, 500, 1), (2, 500, 0.5), (3, 70, 1)])
def test_vector_points_integrate_within_the_stated_bound(dimensions, side, beta):
    rng = np.random.default_rng(0)
    sides = np.arange(1.0, dimensions + 1)
    x, y = rng.random((150, dimensions)) * sides, rng.random(150)
    box = [(0, high) for high in sides]
    result = estimate_points(x, y, radius=1, beta=beta, intensity=50, cap=1, domain=box)
    axes = np.meshgrid(*[(np.arange(side) + 0.5) / side * high for high in sides], sparse=True)
    envelope = 1.0
    for apex, level in zip(x, y, strict=True):
        distance = np.sqrt(sum((axis - at) ** 2 for axis, at in zip(axes, apex, strict=True)))
        envelope = np.minimum(envelope, level + distance**beta)
    bound = result.parameters["integration_error"].value
    assert abs(result.plug_in - envelope.mean()) < bound <= 0.1 * result.standard_error


def test_domain_average_weighs_each_sample_by_its_stretch_of_x():
    x, y = [0, 0, 1, 2, 10], [1, 3, 2, 4, 5]
    result = estimate_regression(y, x, radius=100, rate=1, average="domain")
    shares = np.array([0.025, 0.025, 0.1, 0.45, 0.4])
    on_edge = np.array([1, 0, 1, 1, 1])
    assert result.plug_in == pytest.approx(shares @ [1, 1, 2, 4, 5])
    assert result.estimate == pytest.approx(result.plug_in - shares @ on_edge)
    assert result.variance == pytest.approx(shares**2 @ on_edge)
