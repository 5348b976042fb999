"""Lepski's method with the paper's critical values, in units of one over the rate."""

import math

import numpy as np

from estimators.edge.rate import InverseRate
from estimators.envelopes.lepski import PAPER_CONSTANTS, Lepski, lepski_blocks
from estimators.errors import InsufficientDataError
from estimators.inference.formula import correct
from estimators.options import Options
from estimators.selection.ladder import Selection, Step
from estimators.targets.functionals import Functionals


def select_as_in_paper(functionals: Functionals, v: float, options: Options) -> Selection:
    """Try every admissible rung on the first weight, and choose the last before a rejection.

    kappa = sum over edge points of H_x(sqrt(h) w) / (n sqrt(h))
            + (C c log n)^2 |w|_1 / (n h)^2 + x / (2 n sqrt(h)),
    with x = sqrt(c log n) and H_x(y) = log(1 - 2 x |y|) / (-2 x) - |y|.
    """
    sample = functionals.sample
    c, C = (options.get(name, default) for name, default in PAPER_CONSTANTS.items())
    n, log_n = sample.n, math.log(sample.n)
    w = np.abs(functionals.masses(slice(None))[0]) * n
    x = np.sqrt(c * log_n)
    steps: list[Step] = []
    estimates: list[float] = []
    for blocks in _admissible_blocks(n, c, float(w.max())):
        constraint = lepski_blocks(sample, blocks, v)
        envelope = Lepski().build(sample, constraint)
        h, y = 1 / blocks, w[envelope.edge] / math.sqrt(blocks)
        H = np.log1p(-2 * x * y) / (-2 * x) - y
        kappa = v * float(
            (H.sum() + x / 2) / (n * math.sqrt(h)) + np.square(C * c * log_n / (n * h)) * w.mean()
        )
        estimate = float(correct(functionals, envelope, InverseRate.constant(v)).estimate[0])
        excesses = (abs(estimate - e) - s.threshold for e, s in zip(estimates, steps, strict=True))
        steps.append(Step(constraint, envelope, max([0.0, *excesses]), kappa))
        estimates.append(estimate)
    rejected = [k for k, step in enumerate(steps) if step.rejected]
    chosen = min(rejected, default=len(steps)) - 1
    return Selection(steps, chosen, undersmoothed=chosen)


def _admissible_blocks(n: int, c: float, largest_weight: float) -> list[int]:
    log_n = math.log(max(n, 2))
    most = min(int(n / log_n**2), n) if n > 1 else 0
    more_than = 4 * c * log_n * largest_weight * largest_weight
    ladder = {int(most / math.sqrt(2) ** k) for k in range(64)}
    admissible = sorted((blocks for blocks in ladder if blocks > more_than), reverse=True)
    if not admissible:
        raise InsufficientDataError(
            "critical_values",
            f"the paper's rule has no admissible block size at n = {n:,}: it needs h >= "
            f"(log n)^2 / n, so at most {most:,} blocks, and its critical values exist only for "
            f"h < 1 / (4 c log n max w^2), so more than {more_than:.4g}; use calibrated, a "
            "smaller lepski_c, or more data (about 19,400 rows for the default c and weight)",
        )
    return admissible
