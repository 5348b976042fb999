"""The public functions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from estimators import InvalidInputError
from estimators.common.checks import one_of
from estimators.options import Model
from floorline.answer import Answer, Scene
from floorline.library.errors import as_estimation_errors
from floorline.library.inputs import pandas_index, uploads_of
from floorline.library.options import as_texts, listing_options
from floorline.library.result import Result
from floorline.limits import Limits
from floorline.operations import order_book as windows
from floorline.operations import prices
from floorline.operations.boundary import Estimator
from floorline.operations.call import Call
from floorline.operations.drawing import Picture
from floorline.operations.efficiency import efficiency as score_firms
from floorline.schemas.boundary import PointsOptions, RegressionOptions
from floorline.schemas.efficiency import EfficiencyOptions
from floorline.schemas.files import FirmFileOptions, QuoteFileOptions, TableOptions
from floorline.schemas.floor import FloorOptions
from floorline.schemas.order_book import OrderBookOptions, PriceOptions

_Column = str | int
_SHORT_NAMES = {"x_column": "x", "y_column": "y"}


@listing_options(RegressionOptions, PointsOptions, TableOptions, short_names=_SHORT_NAMES)
def estimate(
    data: Any,
    *,
    x: _Column | Sequence[_Column] | None = None,
    y: _Column | None = None,
    group_by: _Column | None = None,
    model: Model = "regression",
    **options: Any,
) -> Result:
    """Estimate the average of the boundary that the rows lie above, or with side="upper" below.

    `data` is a path, a pandas or polars frame, or a mapping of columns. Rows that lack x or y are
    dropped, with a warning. Times count in seconds from the earliest, and durations in seconds.
    `model` is "regression" for one y at each x, or "points" for a scatter that fills an area.

    Read the result's `warnings` before you rely on its interval. Each group has its own.
    """
    one_of(*get_args(Model))("model", model)
    return _run(Estimator(model, "estimate"), data, _with_columns(options, x, y, group_by))


@listing_options(FloorOptions, TableOptions, short_names=_SHORT_NAMES)
def floor(
    data: Any,
    *,
    x: _Column | Sequence[_Column] | None = None,
    y: _Column | None = None,
    group_by: _Column | None = None,
    **options: Any,
) -> Result:
    """Find where the floor of a series is now, when it changed, and whether it drifts.

    The floor is the curve with 5% of the rows below it, or the share `quantile`. `data` is as for
    `estimate`. The result prints as a few sentences. Its `latest`, `changes` and `drift` are in
    the units of x and y, where times count in seconds from `source.x_origin`.

    Read the result's `warnings` before you rely on its intervals. Each group has its own.
    """
    return _run(Estimator("regression", "floor"), data, _with_columns(options, x, y, group_by))


@listing_options(EfficiencyOptions, FirmFileOptions)
def efficiency(
    data: Any,
    *,
    inputs: _Column | Sequence[_Column] | None = None,
    outputs: _Column | Sequence[_Column] | None = None,
    name: _Column | None = None,
    group_by: _Column | None = None,
    **options: Any,
) -> Result:
    """Score each firm by DEA or FDH, name its peers, and estimate the firms' mean efficiency.

    `data` is as for `estimate`, with a row for each firm. The result prints as a ranking, and
    `to_polars()` has every firm in the order sent. A row that lacks a value gets no score.

    Read the result's `warnings` before you rely on the mean. Each group has its own.
    """
    columns = {"inputs": inputs, "outputs": outputs, "name": name, "group_by": group_by}
    return _run(score_firms, data, options | columns)


@listing_options(OrderBookOptions, QuoteFileOptions)
def order_book(data: Any, **options: Any) -> Result:
    """Estimate the efficient price's average and its volatility, for each symbol and window.

    `data` holds quotes: a path or a list of paths, a pandas or polars frame, or a mapping of
    columns. Vendors' layouts are recognised. For LOBSTER, name the message file.

    Each window has its own `warnings`; the result's are about the quotes as a whole.
    """
    return _run(windows.estimate, data, options, are_quotes=True)


@listing_options(PriceOptions, QuoteFileOptions)
def price(data: Any, **options: Any) -> Result:
    """Follow the efficient price from the past alone, with a snapshot at each multiple of `every`.

    `data` is as for `order_book`.
    """
    return _run(prices.price, data, options, are_quotes=True)


def _with_columns(options: dict[str, Any], x: Any, y: Any, group_by: Any) -> dict[str, Any]:
    for (name, short), column in zip(_SHORT_NAMES.items(), (x, y), strict=True):
        if column is not None and options.setdefault(name, column) is not column:
            raise InvalidInputError(short, f"is the same as {name}; give one of them")
    return options | {"group_by": group_by}


def _run(
    operation: Callable[[Call], Answer],
    data: Any,
    options: dict[str, Any],
    are_quotes: bool = False,
) -> Result:
    limits = Limits()
    with as_estimation_errors(_SHORT_NAMES | {"use order-book": "use order_book"}):
        call = Call(uploads_of(data, limits, are_quotes), as_texts(options), limits)
        scenes = partial(_scenes, operation, call)
        answer, index = operation(call), pandas_index(data)
        if index is not None and answer.rows is not None:
            index = index[answer.rows]
        return Result(answer.document, scenes, index)


def _scenes(operation: Callable[[Call], Answer], call: Call, only: str | None) -> Sequence[Scene]:
    """Few results are drawn, so what a picture needs is worked out only then."""
    return operation(replace(call, picture=Picture(only))).scenes
