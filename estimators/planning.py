"""What a sample size buys, by the paper's variance bounds for a constant weight."""

import math
from collections.abc import Callable
from typing import Unpack

import numpy as np
from scipy import special

from estimators.common import checks as check
from estimators.envelopes.block import optimal_block_size
from estimators.errors import InvalidInputError
from estimators.options import MAX_PLANNED_N, PlanOptions
from estimators.results import MethodPlan, Plan, require_finite


def plan(**options: Unpack[PlanOptions]) -> Plan:
    """Give `n` to find the precision, `width` to find the sample size, or both.

    For points, `n` is the intensity. docs/api.md describes the options.
    """
    given = check.check_keywords(PlanOptions, options)
    _check_combination(given)
    low, high = given["domain"][0] if "domain" in given else (0.0, 1.0)
    length, beta, n = np.float64(high - low), given.get("beta", 1.0), given.get("n")
    z = -float(special.ndtri((1 - given.get("confidence_level", 0.95)) / 2))
    # On [0, 1] the paper's n is the number of observations per unit of height.
    per_row = length if given.get("model") == "points" else np.float64(given.get("rate", 1.0))

    def method_plan(bound: Callable[[float], float]) -> MethodPlan:
        def width(rows: int) -> float:
            return 2 * z * math.sqrt(bound(rows * per_row))

        return MethodPlan(
            variance_bound=float(bound(n * per_row)) if n else None,
            interval_width=width(n) if n else None,
            required_n=_least_n(width, given["width"]) if "width" in given else None,
        )

    with np.errstate(all="ignore"):
        R = given["radius"] * length**beta if "radius" in given else None
        h = optimal_block_size(beta, R, n * per_row) if R and n else None
        exponent = (beta + 0.5) / (beta + 1)
        result = Plan(
            block_size=None if h is None else float(min(h, 1) * length),
            blocks=None if h is None else _blocks(h),
            minimax_exponent=exponent,
            minimax_rate=n**-exponent if n else None,
            block=method_plan(lambda n: block_bound(beta, R, n)) if R else None,
            holder=method_plan(lambda n: holder_bound(beta, R, n)) if R else None,
            monotone=method_plan(lambda n: monotone_bound(given.get("rise", R), n)),
        )
    require_finite(result)
    return result


def block_bound(beta: float, R: float, n: float) -> float:
    """(2 R h^beta + 1 / (n h)) / n, at the whole number of blocks nearest to the optimum."""
    h = 1 / _blocks(optimal_block_size(beta, R, n))
    return float((2 * R * h**beta + 1 / (n * h)) / n)


def holder_bound(beta: float, R: float, n: float) -> float:
    power = 1 / (beta + 1)
    leading = special.gamma(beta * power) * beta * (2 * R * power) ** power * n ** (power - 2)
    return float(leading + np.exp(-2 * beta * R * n * power) / n / n)


def monotone_bound(rise: float, n: float) -> float:
    return float(np.sqrt(1.5 * np.pi * rise) * n**-1.5)


def _blocks(h: float) -> int:
    return max(1, round(1 / max(h, 1 / MAX_PLANNED_N)))


def _least_n(width: Callable[[int], float], wanted: float) -> int:
    if not width(MAX_PLANNED_N) <= wanted:
        raise InvalidInputError("width", f"needs n above {MAX_PLANNED_N:.0e}; ask for a wider one")
    too_few, enough = 0, MAX_PLANNED_N
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if width(middle) <= wanted else (middle, enough)
    return enough


def _check_combination(given: PlanOptions) -> None:
    if "n" not in given and "width" not in given:
        raise InvalidInputError("n", "give n to find the precision, or width to find n")
    if "radius" not in given and "rise" not in given:
        raise InvalidInputError("radius", "give radius, or for a monotone boundary its rise")
    if "beta" in given and "radius" not in given:
        raise InvalidInputError("beta", "means nothing alone; give radius, or omit it")
    if "rate" in given and given.get("model") == "points":
        raise InvalidInputError("rate", "is for regression only; for points, n is the intensity")
    if np.asarray(given.get("domain")).size > 2:
        raise InvalidInputError("domain", "must be one [low, high] pair; the bounds are for a line")
