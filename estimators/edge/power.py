"""Fitting the edge's shape to the spacings."""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel


@kernel
def fit_power(
    values: Floats,
    hazards: Floats,
    starts: Indices,
    priors: tuple[float, float],
    body: tuple[float, float],
) -> tuple[float, float, Floats, Floats, Floats]:
    """log v = level + power * log H + trend * H, by Newton's method, with normal priors.

    `body` has the slopes of log v and of log H against H, far from the edge. The prior of the trend
    is centred on what the power leaves of the first.

    Returns power, trend, their covariance, and for each stretch v at its centre and that centre.
    """
    stretches = starts.size - 1
    terms, centres = np.empty((hazards.size, 2)), np.empty((stretches, 2))
    for k in range(stretches):
        count, sum_a, sum_b = starts[k + 1] - starts[k], 0.0, 0.0
        for j in range(starts[k], starts[k + 1]):
            terms[j, 0], terms[j, 1] = np.log(hazards[j]), hazards[j]
            sum_a, sum_b = sum_a + terms[j, 0], sum_b + terms[j, 1]
        centres[k, 0], centres[k, 1] = sum_a / count, sum_b / count
        for j in range(starts[k], starts[k + 1]):
            terms[j, 0], terms[j, 1] = terms[j, 0] - centres[k, 0], terms[j, 1] - centres[k, 1]
    body_slope, log_slope = body
    power, trend = 0.0, body_slope
    levels, covariance = np.empty(stretches), np.empty((2, 2))
    for _ in range(30):
        bb = 1 / priors[1] ** 2
        aa, ab = 1 / priors[0] ** 2 + log_slope**2 * bb, log_slope * bb
        score_b = (body_slope - trend - log_slope * power) * bb
        score_a = log_slope * score_b - power / priors[0] ** 2
        for k in range(stretches):
            count = starts[k + 1] - starts[k]
            total = sum_a = sum_b = 0.0
            for j in range(starts[k], starts[k + 1]):
                a, b = terms[j, 0], terms[j, 1]
                term = values[j] * np.exp(-power * a - trend * b)
                total, sum_a, sum_b = total + term, sum_a + term * a, sum_b + term * b
                aa, ab, bb = aa + a * a, ab + a * b, bb + b * b
            levels[k] = total / count
            if total > 0:
                score_a, score_b = score_a + count * sum_a / total, score_b + count * sum_b / total
        determinant = aa * bb - ab * ab
        covariance[0, 0], covariance[1, 1] = bb / determinant, aa / determinant
        covariance[0, 1] = covariance[1, 0] = -ab / determinant
        step_a = covariance[0, 0] * score_a + covariance[0, 1] * score_b
        step_b = covariance[1, 0] * score_a + covariance[1, 1] * score_b
        if step_a * score_a + step_b * score_b < 1e-4:
            break
        damping = max(1.0, 2 * abs(step_a), abs(step_b) / 2)
        power, trend = power + step_a / damping, trend + step_b / damping
    return power, trend, covariance, levels, centres
