"""The simulation study of the paper's section 4, with true parameters and Exp(1) errors."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from estimators.estimate import estimate_points, estimate_regression
from estimators.options import CurveName, Model
from estimators.simulation import simulate

MODELS: tuple[Model, ...] = ("regression", "points")
_LIPSCHITZ = {"radius": 4 + np.pi}
_ROOT = {"radius": 1.0, "beta": 0.5}
# The square root's curvature is unbounded, so smooth has no true parameter there.
METHODS: dict[CurveName, dict[str, dict[str, Any]]] = {
    "sine": {
        "block": _LIPSCHITZ,
        "holder": _LIPSCHITZ,
        "monotone": {},
        "smooth": {"curvature": 2 * np.pi**2},
    },
    "sqrt": {"block": _ROOT, "holder": _ROOT, "monotone": {}},
}


@dataclass(frozen=True)
class StudyRow:
    curve: str
    model: str
    method: str
    n: int
    rmse: float
    bias: float
    coverage: float
    """Of the 95% interval."""


def study_cells(sizes: Iterable[int]) -> list[tuple[CurveName, Model, int]]:
    return [(curve, model, n) for n in sizes for curve in METHODS for model in MODELS]


def run_cell(curve: CurveName, model: Model, n: int, replicates: int, seed: int) -> list[StudyRow]:
    """Also scores the Hölder plug-in, with the corrected interval's width, and mean(y) - 1."""
    z = float(special.ndtri(0.975))
    seeds = np.random.default_rng([seed, n, zlib.crc32(f"{curve} {model}".encode())])
    outcomes: dict[str, list[tuple[float, bool]]] = {}
    for draw in seeds.integers(2**53, size=replicates).tolist():
        s = simulate(model=model, curve=curve, n=n, seed=draw)
        for method, shape in METHODS[curve].items():
            options: dict[str, Any] = {"method": method, "domain": s.domain, **shape}
            if model == "points":
                result = estimate_points(x=s.x, y=s.y, intensity=n, cap=s.cap, **options)
            else:
                result = estimate_regression(x=s.x, y=s.y, rate=1, **options)
            interval = result.confidence_interval
            covered = interval.low <= s.true_value <= interval.high
            outcomes.setdefault(method, []).append((result.estimate - s.true_value, covered))
            if method == "holder":
                error = result.plug_in - s.true_value
                covered = abs(error) <= z * result.standard_error
                outcomes.setdefault("plug_in", []).append((error, covered))
        if model == "regression":
            error = float(s.y.mean()) - 1 - s.true_value
            outcomes.setdefault("mean", []).append((error, abs(error) <= z / n**0.5))
    rows = []
    for method, pairs in outcomes.items():
        errors, hits = np.array(pairs).T
        rmse = float(np.sqrt(np.mean(errors**2)))
        rows.append(
            StudyRow(curve, model, method, n, rmse, float(errors.mean()), float(hits.mean()))
        )
    return rows


def log_slope(sizes: Sequence[float], errors: Sequence[float]) -> float:
    return float(np.polyfit(np.log(sizes), np.log(errors), 1)[0])
