"""Envelopes of several inputs: python -m benchmarks.frontier_speed"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from benchmarks.firms import Firms, JointProducers
from benchmarks.harness import best_times, peak_bytes, print_table
from estimators import estimate_efficiency, estimate_regression
from estimators.common.arrays import Floats
from tests.estimators.literal import efficiencies

_TIMED_FIRMS = 100
_REPEATS = {10**4: 4, 10**5: 3, 10**6: 1}
# A boundary, and the options. The second is as steep as its radius, which is the hardest case.
HOLDER_CASES: dict[str, tuple[Callable[[Floats], Floats], dict[str, Any]]] = {
    "Slope half the radius": (lambda x: x.mean(axis=1), {"radius": 1, "rate": 1}),
    "Slope equal to the radius": (lambda x: x.sum(axis=1), {"radius": 2, "rate": 1}),
    "Sines": (lambda x: np.sin(3 * x).sum(axis=1), {"radius": 6, "rate": 1}),
    "`beta` 0.5": (lambda x: x.mean(axis=1), {"radius": 1, "beta": 0.5, "rate": 1}),
    "Nothing given": (lambda x: x.mean(axis=1), {}),
}


def seconds(call: Callable[[], object], repeats: int = 2) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def dea() -> Iterator[list[str]]:
    """The full programs take minutes, so some firms are timed and stand for all."""
    x, y, _ = JointProducers(5_000, 4, 2).draw(np.random.default_rng(0))
    for orientation, returns in product(("input", "output"), ("variable", "constant")):
        options = {"orientation": orientation, "returns": returns}
        literal = partial(efficiencies, x, y, **options, first=_TIMED_FIRMS)
        ours, some = best_times([partial(estimate_efficiency, x, y, **options), literal], 3)
        full = some * len(x) / _TIMED_FIRMS
        yield [orientation, returns, f"{full:.0f}", f"{ours:.1f}", f"{ours / full:.3f}"]


def largest() -> Iterator[list[object]]:
    for n, inputs, outputs in ((100_000, 2, 2), (100_000, 4, 2), (5_000, 10, 10)):
        x, y, _ = JointProducers(n, inputs, outputs).draw(np.random.default_rng(0))
        calls = (partial(estimate_efficiency, x, y, method=m) for m in ("convex", "monotone"))
        yield [f"{n:,}", inputs, outputs, *(f"{seconds(call, 1):.1f}" for call in calls)]


def fdh() -> Iterator[list[object]]:
    for inputs in (2, 4, 10):
        x, y, _ = Firms(100_000, inputs).draw(np.random.default_rng(0))
        call = partial(estimate_regression, y, x, side="upper", method="monotone", fitted=True)
        taken = seconds(call)
        yield [inputs, f"{taken:.1f}", f"{peak_bytes(call) / y.size:.0f}"]


def holder() -> Iterator[list[str]]:
    for name, (boundary, options) in HOLDER_CASES.items():
        times = []
        for n, repeats in _REPEATS.items():
            if n > 10**5 and not options:  # it would take minutes
                break
            rng = np.random.default_rng(0)
            x = rng.random((n, 4))
            call = partial(estimate_regression, boundary(x) + rng.exponential(size=n), x, **options)
            times.append(seconds(call, repeats))
        ratios = [f"{ratio:.1f}" for ratio in np.divide(times[1:], times[:-1])]
        yield [name, f"{times[1]:.2f}", *ratios, "-"][:4]


if __name__ == "__main__":
    print_table(["Orientation", "Returns", "`linprog`, seconds", "Floorline", "Ratio"], dea())
    print_table(["Firms", "Inputs", "Outputs", "DEA, seconds", "FDH, seconds"], largest())
    print_table(["Inputs of 100,000 firms", "Seconds", "Peak bytes a firm"], fdh())
    header = ["Four covariates", "Seconds for 100,000", "Over 10,000", "A million over this"]
    print_table(header, holder())
