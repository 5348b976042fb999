"""The caller's data, checked, sorted, and turned so that the boundary is the lower one.

Nothing is centred or scaled. Kernels work on differences of x and of y, which are exact where
it matters, so a large offset costs no edge point and sorted input needs no copy.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from estimators import arguments as check
from estimators import boxes
from estimators.arrays import Floats, Indices
from estimators.errors import InsufficientDataError, InvalidInputError
from estimators.lattice import detect_step
from estimators.options import MAX_DIMENSIONS, Model, Options
from estimators.ordering import is_ascending, sort_order

_FEW_ULPS = 8 * float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Sample:
    model: Model
    x: Floats
    """Ascending. For vectors, the position along a curve that fills the box."""
    y: Floats
    """The caller's y times `sign`."""
    sites: Floats
    """Where envelopes and weights are evaluated: x itself, or one vector in each row."""
    rows: Indices | None
    """The caller's row of each observation; None where the order is the caller's."""
    distinct: int
    """The number of different x."""
    sign: float
    domain: Floats
    """The caller's: one [low, high] row for each dimension."""
    box: Floats
    """The domain of `sites`."""
    low: float
    high: float
    """The domain of `x`. For vectors it runs from 0 to the box's volume."""
    y_min: float
    y_max: float
    spread: float
    """From the least y to about the upper quartile: a scale that far outliers do not move."""
    cap: float
    """Infinite for regression."""
    x_slack: float
    y_slack: float
    """Differences below these are floating-point noise, and count as ties."""
    corners: tuple[tuple[float, float], tuple[float, float]] | None = None
    """An (x, y) at each end that g is known not to exceed."""
    resolution: float = 0.0
    tops: Floats | None = None
    """For rounded data, the top of each observation's cell; `y` then lies somewhere in the cell."""

    @property
    def n(self) -> int:
        return self.y.size

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def dimensions(self) -> int:
        return len(self.box)

    @property
    def exposure(self) -> float:
        """Multiplied by the rate or intensity: the expected observations per unit of height."""
        return self.n if self.model == "regression" else self.length

    @property
    def has_coarse_x(self) -> bool:
        return self.model == "points" and self.distinct < self.n / 2

    @property
    def most_pieces(self) -> float:
        """How finely an envelope can usefully be cut. Between tied x, a point set is empty."""
        return max(1.0, self.distinct / 3 if self.has_coarse_x else 0.6 * self.n)

    def subset(self, indices: Indices) -> Self:
        x = self.x[indices]
        tops = None if self.tops is None else self.tops[indices]
        sites = x if self.dimensions == 1 else self.sites[indices]
        rows = indices if self.rows is None else self.rows[indices]
        return replace(self, x=x, y=self.y[indices], sites=sites, rows=rows, tops=tops)

    def spread_sites(self, cuts: Floats, count: int, seed: int = 0) -> Floats:
        """`count` sites between each two cuts, one in each of as many equal parts."""
        offsets: float | Floats = 0.5
        if self.dimensions > 1:  # a part's middle position is a corner of its halves
            offsets = np.random.default_rng(seed).random((cuts.size - 1, count))
        fractions = (np.arange(count) + offsets) / count
        x = (cuts[:-1, None] + np.diff(cuts)[:, None] * fractions).ravel()
        return x if self.dimensions == 1 else boxes.sites_at(self.box, x)

    def slack(self, slope: float) -> float:
        """How far above a curve of this slope an observation still lies on it."""
        return self.y_slack + min(slope * self.x_slack, 1e-3 * self.spread / self.n)


def prepare_sample(model: Model, x: Any, y: Any, options: Options) -> Sample:
    y = check.float_array("y", y)
    if y.ndim != 1:
        raise InvalidInputError("y", "must be a flat list of numbers")
    y_min, y_max = check.finite_range("y", y)
    if 0 < y_max - y_min < check.SMALLEST:
        raise InvalidInputError("y", f"spans less than {check.SMALLEST:g}; rescale it")
    sites, domain, ascending = _sites_and_box(model, x, y.size, options.get("domain"))
    box = domain
    if sites.ndim > 1 and "radius" not in options:
        sites, box = boxes.as_cube(box, sites)

    if sites.ndim == 1:
        x, (low, high) = sites, box[0].tolist()
    else:
        x, low, high = boxes.positions(box, sites), 0.0, boxes.volume(box)
    sign = 1.0 if options["side"] == "lower" else -1.0
    if sign < 0:
        y, y_min, y_max = -y, -y_max, -y_min
    rows, distinct = (None, y.size) if ascending else sort_order(x, y)
    if rows is not None:
        x, y = x[rows], y[rows]
        sites = x if sites.ndim == 1 else sites[rows]

    cap = np.inf if model == "regression" else _cap(options, sign, y, y_max)
    probe = np.sort(y[:: max(1, y.size // 64)])
    quartile = float(probe[3 * probe.size // 4])
    return Sample(
        model=model,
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
        corners=None if model == "regression" else ((low, cap), (high, cap)),
    )


def _slack(low: float, high: float, n: int) -> float:
    # Never so wide that it would take in observations by chance.
    return min(_FEW_ULPS * max(abs(low), abs(high)), 1e-3 * (high - low) / n)


def _sites_and_box(
    model: Model, x: Any, n: int, domain: Floats | None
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
    if sites.ndim > 2 or sites.size > MAX_DIMENSIONS * len(sites):
        raise InvalidInputError("x", f"must hold numbers, or rows of up to {MAX_DIMENSIONS}")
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
        if (span[:, 1] - span[:, 0] < check.SMALLEST).any():
            raise InsufficientDataError(
                "x", "does not vary, so it spans no domain; give domain, or x that differ"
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
