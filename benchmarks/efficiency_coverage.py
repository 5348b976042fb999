"""The mean efficiency's bias and coverage: python -m benchmarks.efficiency_coverage"""

import argparse
from itertools import cycle, islice, product
from typing import Any, NamedTuple

import numpy as np

from benchmarks.firms import DESIGNS, RETURNS_TO_SCALE, JointProducers
from benchmarks.harness import print_table, run_all
from estimators import estimate_efficiency

FRONTIERS: dict[str, dict[str, Any]] = {
    "DEA, variable": {},
    "DEA, constant": {"returns": "constant"},
    "FDH": {"method": "monotone"},
}
# The last four are harder than the interval allows for.
INEFFICIENCIES: dict[str, dict[str, Any]] = {
    "Exponential": {},
    "Half-normal": {"law": "half-normal"},
    "Gamma(2)": {"law": "gamma 2"},
    "A tenth fully efficient": {"law": "a tenth at zero"},
    "With noise": {"noise": 0.1},
    "On the other side": {"is_other_side": True},
}
_OTHER = {"input": "output", "output": "input"}


class Cell(NamedTuple):
    frontier: str
    n: int
    orientation: str
    inefficiency: str
    samples: int
    seed: np.random.SeedSequence


def simulate(cell: Cell) -> dict[str, float]:
    """Means over the samples, whose designs take turns. One without a mean counts as missed."""
    options, kind = FRONTIERS[cell.frontier], dict(INEFFICIENCIES[cell.inefficiency])
    kind["wastes"] = _OTHER[cell.orientation] if kind.pop("is_other_side", 0) else cell.orientation
    kind["returns_to_scale"] = 1.0 if "returns" in options else RETURNS_TO_SCALE
    rng, rows = np.random.default_rng(cell.seed), []
    for design in islice(cycle(DESIGNS), cell.samples):
        x, y, truths = JointProducers(cell.n, design=design, **kind).draw(rng)
        result = estimate_efficiency(x, y, orientation=cell.orientation, **options)
        interval, truth = result.confidence_interval, truths[cell.orientation]
        covered = interval is not None and interval.low <= truth <= interval.high
        codes = {warning.code for warning in result.warnings if warning.severity == "warning"}
        rows.append(
            {
                "edge": result.edge_points / result.n,
                "plain_bias": result.plug_in - truth,
                "bias": (result.estimate or np.nan) - truth,
                "covered": covered,
                "silent": not (covered or codes),
                "doubted": bool(codes - {"most_rows_on_edge"}),
            }
        )
    return {name: float(np.nanmean([row[name] for row in rows])) for name in rows[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=400, help="a quarter for the hard cases")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rows = list(product(FRONTIERS, (100, 1000), _OTHER))
    keys = [(*row, kind) for row in rows for kind in INEFFICIENCIES]
    seeds, usual = np.random.SeedSequence(arguments.seed).spawn(len(keys)), list(INEFFICIENCIES)[:2]
    cells = [
        Cell(*key, arguments.samples // (1 if key[-1] in usual else 4), seed)
        for key, seed in zip(keys, seeds, strict=True)
    ]
    found = dict(zip(keys, run_all(simulate, cells), strict=True))

    def line(frontier: str, n: int, orientation: str) -> list[str]:
        own = [found[frontier, n, orientation, kind] for kind in INEFFICIENCIES]
        return [
            *(frontier, f"{n:,}", orientation, f"{own[0]['edge']:.0%}"),
            *(f"{own[0]['plain_bias']:+.3f}", f"{own[0]['bias']:+.4f}"),
            *(f"{100 * c['covered']:.0f} ({100 * c['silent']:.0f})" for c in own),
            f"{np.mean([c['doubted'] for c in own[:2]]):.0%}",
        ]

    header = ["Frontier", "Firms", "Orientation", "Efficient", "Bias of `plug_in`"]
    header += ["Bias of `estimate`", *INEFFICIENCIES, "False alarms"]
    print_table(header, (line(*row) for row in rows))


if __name__ == "__main__":
    main()
