"""The formulas as they are written, slowly, sharing no code with the library."""

import itertools
from fractions import Fraction

import numpy as np
from scipy import integrate, optimize


def envelope(model, x, y, domain, cap, options):
    """The lower envelope as a function of one point."""
    method, beta, radius = options["method"], options.get("beta", 1), options.get("radius")
    direction = options.get("direction", "increasing" if method == "monotone" else None)
    towards = {"increasing": 1, "decreasing": -1, None: 0}[direction]
    if method == "block":
        blocks, low, length = options["blocks"], domain[0], domain[1] - domain[0]

        def block_of(t):
            position = (Fraction(t) - Fraction(low)) * blocks / Fraction(length)
            if model == "regression":
                return max(-(-position // 1) - 1, 0)
            return min(position // 1, blocks - 1)

        own = np.array([block_of(t) for t in x])
        intercept = radius * (length / blocks) ** beta
        return lambda t: y[own == block_of(t)].min(initial=np.inf) + intercept
    if method == "holder":
        return lambda t: (y + radius * np.abs(t - x) ** beta).min()
    if method == "monotone" and radius:
        return lambda t: (y + radius * np.maximum(towards * (t - x), 0) ** beta).min()
    if method == "monotone":
        return lambda t: y[towards * (x - t) >= 0].min(initial=np.inf)

    if model == "points":
        x, y = np.append(x, domain), np.append(y, [cap, cap])
    a, b = np.meshgrid(np.arange(x.size), np.arange(x.size))
    bend = options.get("curvature", 0) / 2

    def hull(t):
        spans = (x[a] < t) & (t < x[b])
        xa, xb, ya, yb = x[a][spans], x[b][spans], y[a][spans], y[b][spans]
        arcs = ya + (yb - ya) * (t - xa) / (xb - xa) + bend * (t - xa) * (xb - t)
        bounding = (x == t) | (towards * (x - t) > 0)
        return min(arcs.min(initial=np.inf), y[bounding].min(initial=np.inf))

    return hull


def efficiencies(x, y, orientation="input", returns="variable", method="convex", first=None):
    """Farrell's scores, from all pairs or from one full linear program a firm."""
    n, scores = len(x), []
    for own_x, own_y in zip(x[:first], y[:first], strict=True):
        if method == "monotone" and orientation == "input":
            others = x[(y >= own_y).all(axis=1) & (x[:, own_x == 0] == 0).all(axis=1)]
            scores.append((others[:, own_x > 0] / own_x[own_x > 0]).max(axis=1).min())
            continue
        if method == "monotone":
            others = y[(x <= own_x).all(axis=1)]
            scores.append(1 / (others[:, own_y > 0] / own_y[own_y > 0]).min(axis=1).max())
            continue
        # The unknowns are the factor, and then the weights.
        if orientation == "input":
            cost, factor, bounds = 1, np.append(-own_x, 0 * own_y), np.append(0 * own_x, -own_y)
        else:
            cost, factor, bounds = -1, np.append(0 * own_x, own_y), np.append(own_x, 0 * own_y)
        rows = np.column_stack((factor, np.vstack((x.T, -y.T))))
        total = ([[0] + [1] * n], [1]) if returns == "variable" else (None, None)
        found = optimize.linprog([cost] + [0] * n, rows, bounds, *total).x[0]
        scores.append(found if orientation == "input" else 1 / found)
    return np.array(scores)


def frontier(method, x, y, side="upper", direction="increasing"):
    """FDH or DEA at each row, from all pairs or from one full linear program."""
    up = 1 if side == "upper" else -1
    x, y = x * up * (1 if direction == "increasing" else -1), y * up
    if method == "monotone":
        return up * np.array([y[(x <= own).all(axis=1)].max() for own in x])
    ones = np.ones((1, y.size))
    return up * np.array([-optimize.linprog(-y, x.T, own, ones, [1]).fun for own in x])


def weight(spec, model, x, domain):
    if spec["type"] == "constant":
        return lambda t: 1.0
    if spec["type"] == "polynomial":
        return lambda t: sum(c * t**k for k, c in enumerate(spec["coefficients"]))
    if spec["type"] == "piecewise_linear":
        return lambda t: np.interp(t, spec["x"], spec["w"]) * (spec["x"][0] <= t <= spec["x"][-1])
    low, high = spec["low"], spec["high"]
    share = (high - low) / (domain[1] - domain[0])
    if model == "regression":
        share = np.mean((low <= x) & (x <= high))
    return lambda t: (low <= t <= high) / share


def estimate(model, x, y, **options):
    sign = -1 if options.get("side") == "upper" else 1
    if sign < 0 and (options["method"] == "monotone" or "direction" in options):
        increasing = options.get("direction", "increasing") == "increasing"
        options["direction"] = "decreasing" if increasing else "increasing"
    y, domain, cap = sign * y, options["domain"], sign * options.get("cap", sign * np.inf)
    g = envelope(model, x, y, domain, cap, options)
    spec = options.get("weight", {"type": "constant"})
    w = weight(spec, model, x, domain)
    on_edge = np.array([w(t) for t, height in zip(x, y, strict=True) if height <= g(t) + 1e-11])
    if model == "regression":
        plug_in = np.mean([min(height, g(t)) * w(t) for t, height in zip(x, y, strict=True)])
        v = 1 / (x.size * options["rate"])
    else:
        length = domain[1] - domain[0]
        knots = [*spec.get("x", ()), spec.get("low", x[0]), spec.get("high", x[0])]
        cuts = np.unique([*np.linspace(*domain, options.get("blocks", 1) + 1), *x, *knots])
        if options.get("beta", 1) < 1 and options["method"] != "block":  # quad misses cusps
            near = np.add.outer(x, [-0.1, -1e-2, -1e-4, 1e-4, 1e-2, 0.1])
            cuts = np.unique(np.clip([*cuts, *near.flat], *domain))
        plug_in = sum(
            integrate.quad(lambda t: min(g(t), cap) * w(t), a, b, epsabs=1e-8, full_output=1)[0]
            for a, b in itertools.pairwise(cuts)
        )
        plug_in, v = plug_in / length, 1 / (length * options["intensity"])
    return {
        "estimate": sign * (plug_in - v * on_edge.sum()),
        "variance": v * v * (on_edge**2).sum(),
        "plug_in": sign * plug_in,
        "edge_points": on_edge.size,
        "envelope": lambda t: sign * min(g(t), cap),
    }


def paper_lepski(y, w, rate, ladder, c, C):
    """Section 2.3 for x_i = i / n, in units of 1 / rate: estimates, critical values, the choice."""
    n, y = y.size, y * rate
    x, estimates, kappas = np.sqrt(c * np.log(n)), [], []
    for blocks in ladder:
        h, block = 1 / blocks, -(-np.arange(1, n + 1) * blocks // n) - 1
        bound = np.array([y[block == k].min() for k in range(blocks)])[block] + 1 / (n * h)
        estimates.append(np.mean((np.minimum(y, bound) - (y <= bound)) * w))
        argument = np.abs(np.sqrt(h) * w)
        H = np.log(1 - 2 * x * argument) / (-2 * x) - argument
        kappas.append(
            np.sum((y <= bound) * H) / (n * np.sqrt(h))
            + (C * c * np.log(n)) ** 2 * np.mean(np.abs(w)) / (n * h) ** 2
            + x / (2 * n * np.sqrt(h))
        )
    chosen = next(
        (
            m
            for m in range(len(ladder) - 1)
            for k in range(m + 1)
            if abs(estimates[k] - estimates[m + 1]) > kappas[m + 1] + kappas[k]
        ),
        len(ladder) - 1,
    )
    return np.array(estimates) / rate, np.array(kappas) / rate, chosen
