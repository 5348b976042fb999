"""The warnings of an answer for a quantile, and the quantile that other warnings advise."""

import math
from collections.abc import Iterator

import numpy as np

from estimators.diagnostics import (
    assumptions,
    dependence,
    excursions,
    outliers,
    side,
    swap,
    thin_data,
    two_levels,
)
from estimators.diagnostics.remedies import for_request
from estimators.options import Options
from estimators.quantile.fit import QuantileFit
from estimators.quantile.order_statistics import FEWEST_BEYOND
from estimators.results import Caveat
from estimators.sample.sample import Sample
from estimators.selection.screening import Screened
from estimators.survey.autocorrelation import autocorrelation
from estimators.survey.plain_step import WINDOW

_OFFERED = 0.05
_BEYOND_WANTED = 10
# The normal's 95% point.
_ALIKE = 1.645


def offered_quantile(rows: Screened) -> float:
    """0.05, or the hundredth that leaves ten rows beyond the curve."""
    return min(max(_OFFERED, math.ceil(100 * _BEYOND_WANTED / rows.used.n) / 100), 0.5)


def diagnose_quantile(rows: Screened, fit: QuantileFit, options: Options) -> tuple[Caveat, ...]:
    over_domain = options.get("average") == "domain"
    caveats = (
        *swap.swapped(rows.sent),
        *side.other_side(rows),
        *assumptions.straight_rejected(rows, options["method"]),
        *two_levels.level_under_floor(rows),
        *outliers.sentinels_set_aside(rows),
        *outliers.outliers_set_aside(rows),
        *_counted_outliers(rows, options),
        *excursions.passed_under(rows),
        *dependence.allowed_for(rows),
        *_few_beyond(rows, fit),
        *_coarse_rounding(rows, fit),
        *(thin_data.long_gaps(rows.whole) if over_domain else ()),
    )
    return for_request(caveats, options)


def _counted_outliers(rows: Screened, options: Options) -> Iterator[Caveat]:
    if "outliers" not in options and rows.survey and rows.survey.outliers.size:
        beyond = rows.surveyed.callers_rows(rows.survey.outliers)
        yield Caveat(
            "outlier_beyond_edge",
            f"{beyond.size:,} row(s) lie far beyond the edge that their neighbours form: "
            f"{outliers.named(beyond)}. They count towards the quantile, and the interval also "
            f"holds the answer without them. To say which you mean, give {outliers.keeping(rows)}, "
            'or `outliers="set_aside"`.',
            "note",
        )


def _few_beyond(rows: Screened, fit: QuantileFit) -> Iterator[Caveat]:
    """So few rows cannot show bursts or a curve. Without any, the interval holds."""
    if fit.asked * rows.used.n < FEWEST_BEYOND:
        finding = f"{rows.used.n:,} rows leave under {FEWEST_BEYOND} beyond this quantile"
    elif fit.tail or fit.degrees_of_freedom < 2 * _BEYOND_WANTED:
        finding = f"Under {_BEYOND_WANTED} independent rows lie beyond the curve"
    else:
        return
    are_alike = rows.cluster_size > 1 or _are_neighbours_alike(rows.dithered)
    meaning = (
        "and neighbouring rows are alike. Bursts cannot be told from the floor, so the interval "
        "may miss"
        if are_alike
        else "so the interval is wide"
    )
    yield Caveat(
        "few_edge_points",
        f"{finding}, {meaning}. Send more rows, or raise `quantile`.",
        "warning" if are_alike else "note",
    )


def _are_neighbours_alike(sample: Sample) -> bool:
    """In y itself, since the curve may have followed the bursts. Lasting steps are none."""
    y, bounds = sample.y, sample.segment_rows
    if sample.breaks.size and np.diff(bounds).min() >= WINDOW:
        y = np.concatenate([own - own.min() for own in np.split(y, bounds[1:-1])])
    return autocorrelation(y, 1) > _ALIKE / math.sqrt(sample.n)


def _coarse_rounding(rows: Screened, fit: QuantileFit) -> Iterator[Caveat]:
    if fit.rounding > rows.step / 2:
        yield Caveat(
            "coarse_rounding",
            f"y is rounded to steps of {rows.step:.6g}, and the quantile lies within the lowest. "
            "The interval allows for it and is wide. Send y with more digits if you have them.",
            "note",
        )
