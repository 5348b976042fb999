"""The floor's entry points: the quantile's fit, read in other ways."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from estimators.answer.quantile import (
    fitted_quantile,
    quantile_answer,
    screen_for_quantile,
    with_counted_outliers,
)
from estimators.common.arrays import Indices
from estimators.floor.curve import FloorCurve
from estimators.floor.pause import break_in_pause
from estimators.floor.recent import recent_breaks
from estimators.floor.results import Band, Floor
from estimators.floor.unseen_end import unseen_end
from estimators.options import FloorOptions, Options, check_options
from estimators.results import Parameter, require_finite
from estimators.selection.screening import Screened, screen

_QUANTILE = 0.05
_SHARED_FIELDS = (
    "estimate",
    "variance",
    "standard_error",
    "confidence_interval",
    "block_size",
    "n",
    "parameters",
    "warnings",
    "segments",
    "excursions",
)


@dataclass(frozen=True)
class FloorOutline:
    """What a picture of a floor shows beside the data."""

    rows_set_aside: Indices
    band: Band
    """NaN at each change, so that no line is drawn across it."""


def estimate_floor(
    y: ArrayLike, x: ArrayLike | None = None, **options: Unpack[FloorOptions]
) -> Floor:
    """Find where the floor of a series is now, when it changed, and whether it drifts.

    The floor is the curve with the share `quantile` of the rows beyond it, 0.05 by default. Without
    `x`, x_i = i / n. For files, frames, dates and missing values, use `floorline.floor`, whose help
    also lists the options. Raises `InvalidInputError` or `InsufficientDataError`.
    """
    return _floor(x, y, options)[0]


def floor_with_outline(x: Any, y: Any, given: Mapping[str, Any]) -> tuple[Floor, FloorOutline]:
    floor, curve = _floor(x, y, given)
    with np.errstate(all="ignore"):
        set_aside = np.append(curve.rows.outliers, curve.rows.sentinels)
        return floor, FloorOutline(set_aside, curve.fine_band())


def _floor(x: Any, y: Any, given: Mapping[str, Any]) -> tuple[Floor, FloorCurve]:
    checked = check_options(FloorOptions, given)
    options = {"quantile": _QUANTILE, **checked}
    # An overflow shows in the result, which is checked.
    with np.errstate(all="ignore"):
        rows = screen_for_quantile(x, y, options, is_optional=False)
        if "breaks" not in options:
            rows = _with_own_breaks(rows, options)
        fits = fitted_quantile(rows, options)
        mean, fitted = quantile_answer(rows, fits, options)
        curve = FloorCurve(rows, fits, options["confidence_level"])
        fields: dict[str, Any] = {name: mean.get(name) for name in _SHARED_FIELDS}
        fields["warnings"] += tuple(unseen_end(rows))
        if "quantile" not in checked:
            fields["parameters"]["quantile"] = Parameter(_QUANTILE, "default")
        fields |= {"latest": curve.latest(), "changes": curve.changes, "drift": curve.drift()}
        if "curve_points" in options:
            fields["curve"] = curve.even_band(options["curve_points"])
        require_finite(fields)
        if options.get("fitted"):
            fields["fitted"] = fitted().at_rows()
    return Floor(**fields), curve


def _with_own_breaks(rows: Screened, options: Options) -> Screened:
    """With those that a mean can do without: in a long pause, and among the last rows."""
    known: list[float] = []
    more = break_in_pause(rows.whole) or recent_breaks(rows)
    while more := [place for place in more if place not in known]:
        known += more
        rows = with_counted_outliers(screen(rows.sent, options, known), options)
        more = recent_breaks(rows)
    return rows
