"""Averages of a boundary curve, from a file or a frame of data that lie on one side of it.

    result = floorline.estimate("pings.csv", x="time", y="rtt_ms")
    print(result)
    result.plot().savefig("pings.png")

The names below are the public interface. The modules behind them may change.
"""

import importlib
import importlib.util
import sys
from pathlib import Path
from typing import TYPE_CHECKING


def _refuse_shadow(package: str) -> None:
    """Our other packages have common names, and Python prefers a module beside the script."""
    if package in sys.modules:
        file = getattr(sys.modules[package], "__file__", None)
    else:
        file = getattr(importlib.util.find_spec(package), "origin", None)
    if file and Path(file).parent.resolve() != (Path(__file__).parents[1] / package).resolve():
        raise ImportError(
            f"{file} shadows Floorline's own package {package!r}; rename it, or move it off "
            "the module search path",
            name=package,
            path=file,
        )


_refuse_shadow("estimators")

# The command imports this package too, and its --help should not wait for polars and numba.
_LOADED_ON_USE = {
    "efficiency": "floorline.library.functions",
    "estimate": "floorline.library.functions",
    "floor": "floorline.library.functions",
    "order_book": "floorline.library.functions",
    "price": "floorline.library.functions",
    "Result": "floorline.library.result",
    "EstimationError": "estimators",
    "InsufficientDataError": "estimators",
    "InvalidInputError": "estimators",
}

if TYPE_CHECKING:
    from estimators import EstimationError, InsufficientDataError, InvalidInputError
    from floorline.library.functions import efficiency, estimate, floor, order_book, price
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
    "efficiency",
    "estimate",
    "floor",
    "order_book",
    "price",
]
