"""A working request for each route, shown in the spec."""

from typing import Any

import estimators


def example_requests() -> dict[str, dict[str, Any]]:
    sample = estimators.simulate(n=60, curve="sqrt", seed=1)
    points = estimators.simulate(model="points", n=50, curve="sqrt", seed=1)
    quotes = estimators.simulate_quotes(
        windows=1, window=60, quotes_per_window=60, volatility=2, seed=1
    )
    regression = {"y": sample.y.round(4).tolist()}
    point_set = {"x": points.x.round(4).tolist(), "y": points.y.round(4).tolist(), "domain": [0, 1]}
    book = {
        "time": quotes.time.round(3).tolist(),
        "bid": quotes.bid.tolist(),
        "ask": quotes.ask.tolist(),
    }
    step = estimators.simulate(n=80, curve="flat", seed=1).y + ([20] * 40 + [30] * 40)
    return {
        "/v1/floor": {"curve_points": 5, "x": list(range(80)), "y": step.round(4).tolist()},
        "/v1/efficiency": {
            "name": list("ABCDEFGH"),
            "inputs": [[2, 8], [4, 4], [8, 2], [6, 6], [5, 9], [9, 4], [7, 8], [10, 9]],
            "outputs": [10, 12, 10, 11, 9, 10, 12, 11],
        },
        "/v1/regression/estimate": regression,
        "/v1/points/estimate": {"radius": 1, "beta": 0.5, "intensity": 50, **point_set},
        "/v1/regression/series": {"basis": "legendre", "terms": 3, "grid_points": 5, **regression},
        "/v1/points/series": {"terms": 3, "grid_points": 5, **point_set},
        "/v1/order-book/estimate": {"window": "1min", **book},
        "/v1/order-book/price": {"every": "10s", **book},
        "/v1/simulate": {"model": "regression", "curve": "sine", "n": 100, "seed": 1},
        "/v1/plan": {"radius": 1, "n": 1000, "width": 0.01},
    }
