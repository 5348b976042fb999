"""Coverage under frontiers of several inputs: python -m benchmarks.frontier_coverage"""

import argparse
from collections.abc import Iterator
from itertools import cycle, islice, product
from typing import Any, NamedTuple

import numpy as np

from benchmarks.firms import DESIGNS, MEAN_LOSS, Firms
from benchmarks.harness import print_table
from benchmarks.scenarios import real_warnings
from estimators import InsufficientDataError, estimate_regression

# The first four are the usual models. The last two are harder than the interval allows for.
INEFFICIENCIES = (
    *product(("additive", "multiplicative"), ("exponential", "half-normal")),
    ("first input", "exponential"),
    ("multiplicative", "gamma 2"),
)
_USUAL = 4


class Outcomes(NamedTuple):
    """Each has an entry for each sample that was answered."""

    error: Any
    variance: Any
    width: Any
    missed: Any
    edge_share: Any
    warned: Any
    doubted: Any
    """Warned of more than the share on the edge."""


def simulate(
    method: str, firms: list[Firms], samples: int, rng: np.random.Generator, **options: Any
) -> Outcomes:
    """The kinds of firms take turns."""
    rows, options = [], options | {"method": method, "side": "upper", "direction": "increasing"}
    for kind in islice(cycle(firms), samples):
        x, y, truth = kind.draw(rng)
        try:
            result = estimate_regression(y, x, **options)
        except InsufficientDataError:
            print(f"Refused: {kind}, with all firms on the edge")
            continue
        interval, codes = result.confidence_interval, real_warnings(result)
        rows.append(
            Outcomes(
                error=result.estimate - truth,
                variance=result.variance,
                width=interval.high - interval.low,
                missed=not interval.low <= truth <= interval.high,
                edge_share=result.edge_points / result.n,
                warned=bool(codes),
                doubted=bool(codes - {"most_rows_on_edge"}),
            )
        )
    return Outcomes(*map(np.array, zip(*rows, strict=True)))


def rate_given(samples: int, rng: np.random.Generator) -> Iterator[list[object]]:
    for method, inputs in product(("monotone", "convex"), (2, 4, 6)):
        firms = [Firms(300, inputs, design) for design in DESIGNS]
        found = simulate(method, firms, samples, rng, rate=1 / MEAN_LOSS)
        yield [
            f"`{method}`",
            inputs,
            f"{found.edge_share.mean():.0%}",
            f"{found.error.mean() / found.error.std():+.2f}",
            f"{found.variance.mean() / found.error.var():.2f}",
            f"{1 - found.missed.mean():.1%}",
        ]


def rate_estimated(samples: int, rng: np.random.Generator) -> Iterator[list[object]]:
    sizes = (("monotone", 300), ("monotone", 3000), ("convex", 300))
    for (method, n), inputs in product(sizes, (1, 2, 4, 6)):
        cells = [
            simulate(method, [Firms(n, inputs, design, *kind) for design in DESIGNS], samples, rng)
            for kind in INEFFICIENCIES
        ]
        usual = cells[:_USUAL]
        widths = [np.median(c.width) / 2 / np.sqrt(np.mean(c.error**2)) for c in usual]
        yield [
            f"`{method}`",
            f"{n:,}",
            inputs,
            f"{np.mean([c.edge_share.mean() for c in usual]):.0%}",
            *(
                f"{100 * (1 - c.missed.mean()):.0f} ({100 * np.mean(c.missed & ~c.warned):.0f})"
                for c in cells
            ),
            f"{np.mean(widths):.1f}",
            f"{np.mean([c.doubted.mean() for c in usual]):.0%}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200, help="five times as many with the rate")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    given, estimated = np.random.default_rng(arguments.seed).spawn(2)
    print_table(
        ["Method", "Inputs", "On the edge", "Bias, in SD", "Variance over true", "Coverage"],
        rate_given(5 * arguments.samples, given),
    )
    kinds = [", ".join(kind).capitalize() for kind in INEFFICIENCIES]
    print_table(
        ["Method", "Firms", "Inputs", "On the edge", *kinds, "Half-width in RMSE", "False alarms"],
        rate_estimated(arguments.samples, estimated),
    )


if __name__ == "__main__":
    main()
