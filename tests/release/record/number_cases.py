"""Calls in which nothing is tuned: the smoothness and the rate or intensity are given."""

from itertools import cycle, product

import numpy as np

_SHAPES = {
    "block": {"method": "block", "radius": 2},
    "block count": {"blocks": 5, "radius": 1.5, "beta": 0.5},
    "lipschitz": {"radius": 2},
    "holder": {"method": "holder", "radius": 1.5, "beta": 0.6},
    "monotone": {"method": "monotone"},
    "decreasing": {"direction": "decreasing"},
    "monotone holder": {"method": "monotone", "radius": 2, "beta": 0.8},
    "convex": {"method": "convex"},
    "convex increasing": {"method": "convex", "direction": "increasing"},
    "smooth": {"curvature": 3},
}
_WEIGHTS = [
    {"type": "constant"},
    {"type": "window", "low": 1.4, "high": 2.5},
    {"type": "polynomial", "coefficients": [-2, 0.5, 0.25]},
    {"type": "piecewise_linear", "x": [1.2, 2, 2.9], "w": [0, 1, -0.5]},
]
_MAIN_SHAPES = ("block", "holder", "monotone", "convex", "smooth")
_KNOWN = {"regression": {"rate": 2}, "points": {"intensity": 25}}
_SIGNS = {"lower": 1, "upper": -1}
_CAP = 3.5
_PLANS = (
    {"radius": 2, "n": 1000},
    {"radius": 2, "width": 0.01},
    {"radius": 0.5, "beta": 0.4, "n": 300, "width": 0.2, "rate": 3, "confidence_level": 0.9},
    {"rise": 4, "n": 5000, "width": 0.02},
    {"model": "points", "radius": 3, "rise": 1, "n": 200, "width": 0.05, "domain": [-1, 4]},
)


def samples():
    rng, found = np.random.default_rng(1), {"none": {}}

    def add(name, y, x=None):
        found[name] = {"y": y.round(6).tolist()} | ({} if x is None else {"x": x.round(6).tolist()})

    def boundary(x, sign=1):
        """Increasing on both sides, and bent away from the data."""
        return 0.6 * x + sign * 0.1 * (x - 2) ** 2

    for side, sign in _SIGNS.items():
        x = rng.uniform(1, 3, 100)
        add(f"regression {side}", boundary(x, sign) + sign * rng.exponential(0.5, 100), x)
        x, y = rng.uniform(1, 3, 175), sign * rng.uniform(0, _CAP, 175) + (sign < 0) * 2
        kept = sign * (y - boundary(x, sign)) >= 0
        add(f"points {side}", y[kept], x[kept])
    add("even", np.sqrt(np.arange(1, 81) / 80) + rng.exponential(0.5, 80))
    x = rng.uniform(1, 3, 100).round(1)
    add("tied", boundary(x) + rng.exponential(0.5, 100), x)
    x = rng.uniform(1, 3, 100)
    add("rounded", (boundary(x) + rng.exponential(0.5, 100)).round(1), x)
    for dimensions in (2, 3, 4):
        x = rng.random((80, dimensions))
        add(f"regression in {dimensions}", x.mean(axis=1) + rng.exponential(0.5, 80), x)
    x, y = rng.random((90, 2)), rng.uniform(0, _CAP, 90)
    add("points in 2", y[y >= x.mean(axis=1)], x[y >= x.mean(axis=1)])
    return found


def calls():
    """Each call's name, function, sample and options."""
    yield from _every_shape()
    yield from _every_weight()
    yield from _untidy_designs()
    yield from _series()
    yield from _breaks_and_frontiers()
    for k, options in enumerate(_PLANS):
        yield f"plan {k + 1}", "plan", "none", options


def _frame(model, side):
    cap = {"cap": _CAP if side == "lower" else 2 - _CAP} if model == "points" else {}
    return _KNOWN[model] | {"side": side, "domain": [1, 3]} | cap


def _every_shape():
    for model, side, shape in product(_KNOWN, _SIGNS, _SHAPES):
        options = _frame(model, side) | _SHAPES[shape]
        yield f"{model} {side} {shape}", f"estimate_{model}", f"{model} {side}", options
    extras = {"interval": "normal", "confidence_level": 0.9, "envelope_points": 5}
    for (model, shape), side in zip(product(_KNOWN, _MAIN_SHAPES), cycle(_SIGNS)):
        options = _frame(model, side) | _SHAPES[shape] | extras
        yield f"{model} {side} {shape} normal", f"estimate_{model}", f"{model} {side}", options


def _every_weight():
    for (model, shape), side in zip(product(_KNOWN, _MAIN_SHAPES), cycle(_SIGNS)):
        options = _frame(model, side) | _SHAPES[shape] | {"weights": _WEIGHTS}
        yield f"{model} {side} {shape} weights", f"estimate_{model}", f"{model} {side}", options
    for model, weight in product(_KNOWN, _WEIGHTS[1:]):
        options = _frame(model, "lower") | {"radius": 2, "weight": weight, "confidence_level": 0.99}
        yield f"{model} {weight['type']}", f"estimate_{model}", f"{model} lower", options


def _untidy_designs():
    for shape in _MAIN_SHAPES:
        options = _KNOWN["regression"] | _SHAPES[shape]
        for name, sample, more in (
            ("without x", "even", {}),
            ("tied", "tied", {"homogeneous": True}),
            ("rounded", "rounded", {"resolution": 0.1}),
            ("over the domain", "regression lower", {"average": "domain"}),
        ):
            yield f"{shape} {name}", "estimate_regression", sample, options | more
    yield (
        "points without a frame",
        "estimate_points",
        "points lower",
        {"radius": 2, "intensity": 25},
    )
    for dimensions, beta in ((2, 1), (2, 0.7), (3, 1), (4, 1)):
        sample, options = f"regression in {dimensions}", {"rate": 2, "radius": 1, "beta": beta}
        yield f"{sample} beta {beta}", "estimate_regression", sample, options
    options = {"intensity": 25, "radius": 1, "cap": _CAP, "domain": [[0, 1], [0, 1]]}
    yield "points in 2", "estimate_points", "points in 2", options


def _breaks_and_frontiers():
    for (model, shape), side in zip(product(_KNOWN, _MAIN_SHAPES), cycle(_SIGNS)):
        options = _frame(model, side) | _SHAPES[shape] | {"breaks": [2.1], "fitted": True}
        yield f"{model} {side} {shape} breaks", f"estimate_{model}", f"{model} {side}", options
    for dimensions, method in product((2, 4), ("monotone", "convex")):
        sample, options = f"regression in {dimensions}", {"rate": 2, "method": method}
        yield f"{sample} {method}", "estimate_regression", sample, options | {"fitted": True}


def _series():
    bases = product(_KNOWN, ("cosine", "legendre", "haar"), _SIGNS)
    for (model, basis, side), shape in zip(bases, cycle(_MAIN_SHAPES)):
        options = _frame(model, side) | _SHAPES[shape]
        options |= {"basis": basis, "terms": 4, "grid_points": 5}
        yield f"{model} {side} {basis} series", f"series_{model}", f"{model} {side}", options
    yield "default series", "series_regression", "even", {"rate": 2, "radius": 2, "terms": 3}
