"""Averages of a boundary curve, from a file or a frame of data that lie on one side of it.

    result = floorline.estimate("pings.csv", x="time", y="rtt_ms")
    print(result)
    result.plot().savefig("pings.png")

The names below are the public interface. The modules behind them may change.
"""

import importlib
from typing import TYPE_CHECKING

# The command imports this package too, and its --help should not wait for polars and numba.
_LOADED_ON_USE = {
    "estimate": "floorline.library.functions",
    "order_book": "floorline.library.functions",
    "price": "floorline.library.functions",
    "Result": "floorline.library.result",
    "EstimationError": "estimators",
    "InsufficientDataError": "estimators",
    "InvalidInputError": "estimators",
}

if TYPE_CHECKING:
    from estimators import EstimationError, InsufficientDataError, InvalidInputError
    from floorline.library.functions import estimate, order_book, price
    from floorline.library.result import Result
else:

    def __getattr__(name: str) -> object:
        if name not in _LOADED_ON_USE:
            raise AttributeError(f"module 'floorline' has no attribute {name!r}")
        return getattr(importlib.import_module(_LOADED_ON_USE[name]), name)


def __dir__() -> list[str]:
    return __all__


__all__ = [
    "EstimationError",
    "InsufficientDataError",
    "InvalidInputError",
    "Result",
    "estimate",
    "order_book",
    "price",
]
