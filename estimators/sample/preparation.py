"""From the caller's arrays to a sample."""

from typing import Any

import numpy as np

from estimators.common import checks as check
from estimators.common.arrays import Floats, Indices
from estimators.common.ranks import at_rank
from estimators.common.records import changed
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.options import MAX_DIMENSIONS, MAX_INPUTS, SEVERAL_OUTPUTS, Model, Options
from estimators.sample import boxes
from estimators.sample.lattice import detect_step
from estimators.sample.ordering import is_ascending, sort_order
from estimators.sample.sample import Sample

_FEW_ULPS = 8 * float(np.finfo(np.float64).eps)


def prepare_sample(
    model: Model, x: Any, y: Any, options: Options, as_inputs: bool = False
) -> Sample:
    """`as_inputs` says that vectors, if x holds any, are the inputs of a frontier."""
    y = check.float_array("y", y)
    if y.ndim == 2 and y.shape[1] > 1:
        raise InvalidInputError("y", SEVERAL_OUTPUTS)
    if y.ndim != 1:
        raise InvalidInputError("y", "must be a flat list of numbers")
    y_min, y_max = check.finite_range("y", y)
    if 0 < y_max - y_min < check.SMALLEST:
        raise InvalidInputError("y", f"spans less than {check.SMALLEST:g}; rescale it")
    sites, domain, ascending = _sites_and_box(model, x, y.size, options.get("domain"), as_inputs)
    box, is_frontier = domain, as_inputs and sites.ndim > 1
    if sites.ndim == 1:
        x, (low, high) = sites, box[0].tolist()
    elif is_frontier:
        x = firm_sizes(sites)
        low, high = 0.0, float(x.max())
    else:
        if "radius" not in options:
            sites, box = boxes.as_cube(box, sites)
        x, low, high = boxes.positions(box, sites), 0.0, boxes.volume(box)
    sign = 1.0 if options["side"] == "lower" else -1.0
    if sign < 0:
        y, y_min, y_max = -y, -y_max, -y_min
    rows, distinct = (None, y.size) if ascending else sort_order(x, y)
    if rows is not None:
        x, y = x[rows], y[rows]
        sites = x if sites.ndim == 1 else sites[rows]

    cap = np.inf if model == "regression" else _cap(options, sign, y, y_max)
    quartile = _upper_quartile(y)
    return Sample(
        model=model,
        n=y.size,
        dimensions=len(box),
        x=x,
        y=y,
        sites=sites,
        rows=rows,
        distinct=distinct,
        sign=sign,
        domain=domain,
        box=box,
        low=low,
        high=high,
        y_min=y_min,
        y_max=y_max,
        spread=quartile - y_min,
        cap=cap,
        x_slack=max(_slack(start, end, y.size) for start, end in box.tolist()),
        y_slack=_slack(y_min, quartile, y.size),
        corners=None if model == "regression" else np.array([[(low, cap), (high, cap)]]),
        is_frontier=is_frontier,
    )


def restricted(sample: Sample, rows: Indices) -> Sample:
    """These rows as a sample in its own right, on the same domain."""
    part = sample.subset(rows)
    y_min, quartile = float(part.y.min()), _upper_quartile(part.y)
    return changed(
        part,
        distinct=1 + int(np.count_nonzero(part.x[1:] > part.x[:-1])),
        y_min=y_min,
        y_max=float(part.y.max()),
        spread=quartile - y_min,
        y_slack=_slack(y_min, quartile, part.n),
    )


def on_own_range(sample: Sample) -> Sample:
    """With the domain that these rows would have been given, had they come alone."""
    low, high = float(sample.x[0]), float(sample.x[-1])
    if high - low < check.SMALLEST:
        return sample
    domain = np.array([[low, high]])
    return changed(sample, domain=domain, box=domain, low=low, high=high)


def on_own_sizes(firms: Sample) -> Sample:
    """With the sizes and the order that these firms would have been given, had they come alone."""
    side = "lower" if firms.sign > 0 else "upper"
    own = prepare_sample(firms.model, firms.sites, firms.sign * firms.y, {"side": side}, True)
    return changed(own, rows=firms.callers_rows(own.callers_rows(np.arange(own.n))))


def firm_sizes(inputs: Floats) -> Floats:
    """The sum of a firm's inputs, each from its least and in units of its mean."""
    excesses = inputs - inputs.min(axis=0)
    means = excesses.mean(axis=0)
    return np.asarray((excesses / np.where(means > 0, means, 1.0)).sum(axis=1))


def _upper_quartile(y: Floats) -> float:
    probe = y[:: max(1, y.size // 64)].copy()
    return at_rank(probe, 3 * probe.size // 4)


def _slack(low: float, high: float, n: int) -> float:
    # Never so wide that it would take in observations by chance.
    return min(_FEW_ULPS * max(abs(low), abs(high)), 1e-3 * (high - low) / n)


def _sites_and_box(
    model: Model, x: Any, n: int, domain: Floats | None, as_inputs: bool
) -> tuple[Floats, Floats, bool]:
    """Also whether x is strictly ascending."""
    if x is None and model == "regression":
        sites = np.arange(1.0, n + 1) / n
        if domain is None:
            return sites, np.array([[0.0, 1.0]]), True
        if len(domain) > 1 or domain[0, 0] > sites[0] or domain[0, 1] < 1:
            raise InvalidInputError(
                "domain", "must hold the positions i/n used when x is absent; give x, or omit it"
            )
        return sites, domain, True

    sites = check.float_array("x", x)
    if sites.ndim > 2 or sites.size > (MAX_INPUTS if as_inputs else MAX_DIMENSIONS) * len(sites):
        raise InvalidInputError(
            "x",
            f"must hold numbers, or rows of up to {MAX_DIMENSIONS}; a regression with method "
            f"monotone or convex takes rows of up to {MAX_INPUTS}",
        )
    if len(sites) != n:
        raise InvalidInputError("x", f"has {len(sites):,} rows and y has {n:,}; make them equal")
    if sites.size == n:
        sites = sites.ravel()
    # An ascending array has its extremes at its ends, and can hold no NaN.
    ascending = (
        sites.ndim == 1 and is_ascending(sites) and max(-sites[0], sites[-1]) <= check.LARGEST
    )
    span = np.array([(sites[0], sites[-1]) if ascending else check.finite_range("x", sites)])
    if sites.ndim == 2:
        span = np.column_stack((sites.min(axis=0), sites.max(axis=0)))
    if domain is None:
        is_constant = [high - low < check.SMALLEST for low, high in span.tolist()]
        # An input that all firms share takes nothing from a frontier.
        if all(is_constant) if as_inputs else any(is_constant):
            raise InsufficientDataError(
                "x", "does not vary, so it spans no domain; send x that differ"
            )
        return sites, span, ascending
    if len(domain) != len(span):
        raise InvalidInputError("domain", f"needs {len(span)} [low, high] pair(s) to match x")
    if (span[:, 0] < domain[:, 0]).any() or (span[:, 1] > domain[:, 1]).any():
        columns = sites.reshape(n, -1)
        outside = ((columns < domain[:, 0]) | (columns > domain[:, 1])).any(axis=1)
        raise InvalidInputError(
            f"x[{outside.argmax()}]", "lies outside domain; widen domain, or remove the row"
        )
    return sites, domain, ascending


def _cap(options: Options, sign: float, y: Floats, y_max: float) -> float:
    cap = sign * options.get("cap", sign * y_max)
    # Rounding can carry a y past the cap by half a step.
    if cap < y_max and y_max - cap > 0.501 * options.get("resolution", detect_step(y)):
        beyond = "above" if sign > 0 else "below"
        raise InvalidInputError(
            "cap", f"some y lie {beyond} it; give the y at which recording stopped, or omit it"
        )
    return float(max(cap, y_max))
