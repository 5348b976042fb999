"""Warnings that x or y has too few digits."""

from collections.abc import Iterator

import numpy as np

from estimators.results import Caveat
from estimators.selection.findings import Findings

_COARSE_STEP = 0.25


def coarse_rounding(found: Findings) -> Iterator[Caveat]:
    fit, sample, step = found.fit, found.fit.sample, found.rows.step
    if not sample.resolution:
        if _rows_in_one_step(found) > np.sqrt(fit.envelope.edge.size) / 2:
            yield Caveat(
                "coarse_rounding",
                f"y looks rounded to steps of {step:.6g}, which biases the estimate. Give "
                f"`resolution={step:.6g}` to allow for it.",
                remedy={"resolution": float(step)},
            )
    elif is_coarsely_rounded(found):
        yield Caveat(
            "coarse_rounding",
            f"y is rounded to steps of {step:.6g}, which is coarse beside its scatter. The "
            "interval allows for it and is wide. Send y with more digits, or if it is exact, give "
            "`resolution=0`.",
            "note",
        )


def is_coarsely_rounded(found: Findings) -> bool:
    return found.fit.is_bracketed or _rows_in_one_step(found) > _COARSE_STEP * found.fit.sample.n


def _rows_in_one_step(found: Findings) -> float:
    return found.rows.step * found.fit.sample.exposure / found.fit.rate.typical


def coarse_x(found: Findings) -> Iterator[Caveat]:
    sample = found.fit.sample
    if sample.has_coarse_x and sample.distinct < 6 * sample.n ** (1 / 3):
        yield Caveat(
            "coarse_x",
            f"The points share only {sample.distinct:,} values of x, and the empty room between "
            "them biases the estimate. Send x with more digits, or use the regression model.",
        )
