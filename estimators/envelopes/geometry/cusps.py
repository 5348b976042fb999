"""The envelope of cones y_j + R |x - x_j|^beta with beta < 1.

Seen from one side, a newer cone rises faster than an older one, so the two cross at most once.
A stack of cones, each with the x at which the one beneath takes over, then holds their minimum.
"""

import math

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.compiled import kernel
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.sample.sample import Sample


def cusp_envelope(sample: Sample, left: float, right: float, beta: float) -> Envelope:
    """The least of the cones whose left and right arms have these radii."""
    slack = sample.slack(max(left, right) * (sample.length / sample.n) ** (beta - 1))
    edge = _sweep(sample.x, sample.y, right, beta, sample.high, slack)[0]
    mirrored = edge[::-1]
    kept = _sweep(-sample.x[mirrored], sample.y[mirrored], left, beta, -sample.low, slack)[0]
    edge = mirrored[kept[::-1]]

    x, y = sample.x[edge], sample.y[edge]
    _, starts, rising = _sweep(x, y, right, beta, sample.high, np.inf)
    _, ends, falling = _sweep(-x[::-1], y[::-1].copy(), left, beta, -sample.low, np.inf)
    ends, falling = -ends[::-1], x.size - 1 - falling[::-1]

    # Between two cuts one right arm meets one left arm; beyond the data one of them is missing.
    cuts = np.unique(np.concatenate(([sample.low], starts, ends, [sample.high])))
    before = np.searchsorted(starts, cuts[:-1], side="right") - 1
    after = np.searchsorted(ends, cuts[1:], side="left")
    first, second = rising[before], falling[np.minimum(after, ends.size - 1)]
    meets = _meetings(cuts, x[first], y[first], x[second], y[second], left, right, beta)
    meets = np.where(before < 0, cuts[:-1], np.where(after == ends.size, np.inf, meets))
    meets[:-1] = np.minimum(meets[:-1], cuts[1:-1])

    cone = np.column_stack((first, second)).ravel()
    starts = np.column_stack((cuts[:-1], meets)).ravel()
    scale = np.tile([right, left], first.size)
    pieces = np.column_stack((starts, x[cone], y[cone], np.zeros(cone.size), scale))
    return Envelope(Curve(pieces, beta), edge)


@kernel
def _sweep(
    x: Floats, y: Floats, radius: float, beta: float, end: float, slack: float
) -> tuple[Indices, Floats, Indices]:
    """The points under no earlier right arm, and those arms' minimum as starts and cones."""
    kept = np.empty(x.size, np.intp)
    stack, expiry = np.empty(x.size, np.intp), np.empty(x.size)
    starts, cones = np.empty(2 * x.size), np.empty(2 * x.size, np.intp)
    count = size = pieces = 0
    bounded, bound_until, bound = -1, 0.0, 0.0
    for i in range(x.size + 1):
        while size > 1 and expiry[size - 1] < (x[i] if i < x.size else end):
            size -= 1
            starts[pieces], cones[pieces] = expiry[size], stack[size - 1]
            pieces += 1
        if i == x.size:
            break
        if size:
            top = stack[size - 1]
            if top != bounded or x[i] > bound_until:  # one power serves a run of points
                bounded, bound_until = top, x[i] + (x[i] - x[top])
                bound = radius * (bound_until - x[top]) ** beta + slack
            if y[i] - y[top] > bound or y[i] - y[top] > radius * (x[i] - x[top]) ** beta + slack:
                continue
        until = np.inf
        while size:
            top = stack[size - 1]
            until = x[i] + _takeover(x[i] - x[top], y[i] - y[top], radius, beta, end - x[i])
            until = max(until, np.nextafter(x[i], np.inf))  # a cusp can be narrower than an ulp
            if until < expiry[size - 1]:
                break
            size -= 1
            until = np.inf
        stack[size], expiry[size] = i, until
        kept[count], starts[pieces], cones[pieces] = i, x[i], i
        size, count, pieces = size + 1, count + 1, pieces + 1
    return kept[:count].copy(), starts[:pieces].copy(), cones[:pieces].copy()


@kernel
def _takeover(gap: float, rise: float, radius: float, beta: float, room: float) -> float:
    """The t <= room at which R ((t + gap)^beta - t^beta) has fallen to `rise`, or infinity."""
    if rise <= max(radius * ((room + gap) ** beta - room**beta), 0.0):
        return np.inf
    target = math.log(rise / (radius * gap**beta))
    if target >= 0:
        return 0.0
    # In s = log(t / gap) the equation's logarithm is concave, so Newton descends to the root.
    s = min((target - math.log(beta)) / (beta - 1), math.log(room / gap))
    for _ in range(100):
        t = math.exp(s)
        growth = math.expm1(beta * math.log1p(1 / t))
        step = (beta * s + math.log(growth) - target) / (beta * (t - 1 / growth) / (1 + t))
        s -= step
        if not abs(step) > 1e-7 or s < -700:
            break
    return gap * math.exp(s)


@kernel
def _meetings(
    cuts: Floats,
    x1: Floats,
    y1: Floats,
    x2: Floats,
    y2: Floats,
    left: float,
    right: float,
    beta: float,
) -> Floats:
    """Between each two cuts, where the right arm from (x1, y1) passes the left from (x2, y2)."""
    meets = np.empty(x1.size)
    for k in range(meets.size):
        low, high, drop = cuts[k], cuts[k + 1], y1[k] - y2[k]
        at_low = drop + right * abs(low - x1[k]) ** beta - left * abs(x2[k] - low) ** beta
        at_high = drop + right * abs(high - x1[k]) ** beta - left * abs(x2[k] - high) ** beta
        if at_low > 0 or at_high < 0:
            meets[k] = low if at_low > 0 else np.inf
            continue
        # Newton's method, falling back on bisection near a cusp.
        meet = low + (high - low) / 2
        for _ in range(60):
            up, down = right * abs(meet - x1[k]) ** beta, left * abs(x2[k] - meet) ** beta
            excess = drop + up - down
            low, high = (meet, high) if excess < 0 else (low, meet)
            newton = meet - excess / (beta * (up / (meet - x1[k]) + down / (x2[k] - meet)))
            if abs(newton - meet) <= 1e-9 * (cuts[k + 1] - cuts[k]) + 1e-15 * abs(meet):
                break
            meet = newton if low < newton < high else low + (high - low) / 2
        meets[k] = max(meet, np.nextafter(cuts[k], np.inf))
    return meets
