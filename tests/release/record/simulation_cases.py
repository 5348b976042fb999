"""Seeded simulations."""

from itertools import product

_CURVES = ("sine", "sqrt", "flat", "kink", "wave", "brownian", "jump")
_CURVES += ("steps", "sawtooth", "heavisine", "doppler")
_LAWS = ("exponential", "uniform", "half_normal", "lomax_3", "lomax_1")
_QUOTES = {
    "windows": 3,
    "window": 60.0,
    "quotes_per_window": 50,
    "volatility": 4.0,
    "bid_offset": 1.0,
    "ask_offset": 3.0,
    "stale_share": 0.1,
    "tick_size": 0.25,
    "seed": 5,
}


def calls():
    """Each call's name, function and options."""
    yield "defaults", "simulate", {}
    for seed, (curve, law, design) in enumerate(product(_CURVES, _LAWS, ("even", "irregular"))):
        options = {"curve": curve, "errors": law, "design": design, "n": 40, "seed": seed}
        yield f"{curve} {law} {design}", "simulate", options
    for seed, curve in enumerate(_CURVES):
        options = {"curve": curve, "n": 40, "seed": seed}
        varied = options | {"side": "upper", "variation": 4}
        yield f"{curve} varied", "simulate", varied | {"rate": 2.5}
        yield f"{curve} points", "simulate", options | {"model": "points"}
        yield f"{curve} points varied", "simulate", varied | {"model": "points"}
    yield "quotes defaults", "simulate_quotes", {}
    yield "quotes", "simulate_quotes", _QUOTES
