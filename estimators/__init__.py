"""Averages of a boundary curve, from data that lie on one side of it.

The names below are the public interface. The modules behind them may change.
"""

import importlib
from typing import TYPE_CHECKING

from estimators.efficiency.results import Efficiency
from estimators.errors import EstimationError, InsufficientDataError, InvalidInputError
from estimators.floor.results import Floor
from estimators.order_book.results import OrderBookEstimate
from estimators.results import Estimate, Plan, Series

# Importing numba takes most of a second, which a command's --help should not pay.
_LOADED_ON_USE = {
    "PriceTracker": "order_book.tracker",
    "estimate_efficiency": "efficiency.estimate",
    "estimate_floor": "floor.estimate",
    "estimate_order_book": "order_book.estimate",
    "estimate_points": "estimate",
    "estimate_regression": "estimate",
    "plan": "planning",
    "series_points": "series",
    "series_regression": "series",
    "simulate": "simulation",
    "simulate_quotes": "order_book.simulation",
}

if TYPE_CHECKING:
    from estimators.efficiency.estimate import estimate_efficiency
    from estimators.estimate import estimate_points, estimate_regression
    from estimators.floor.estimate import estimate_floor
    from estimators.order_book.estimate import estimate_order_book
    from estimators.order_book.simulation import simulate_quotes
    from estimators.order_book.tracker import PriceTracker
    from estimators.planning import plan
    from estimators.series import series_points, series_regression
    from estimators.simulation import simulate
else:

    def __getattr__(name: str) -> object:
        if name not in _LOADED_ON_USE:
            raise AttributeError(f"module 'estimators' has no attribute {name!r}")
        return getattr(importlib.import_module(f"estimators.{_LOADED_ON_USE[name]}"), name)


def __dir__() -> list[str]:
    return __all__


__all__ = [
    "Efficiency",
    "Estimate",
    "EstimationError",
    "Floor",
    "InsufficientDataError",
    "InvalidInputError",
    "OrderBookEstimate",
    "Plan",
    "PriceTracker",
    "Series",
    "estimate_efficiency",
    "estimate_floor",
    "estimate_order_book",
    "estimate_points",
    "estimate_regression",
    "plan",
    "series_points",
    "series_regression",
    "simulate",
    "simulate_quotes",
]
