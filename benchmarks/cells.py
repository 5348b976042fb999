"""The scoreboard's cells, each with what it has to reach."""

from dataclasses import dataclass
from itertools import product
from typing import Any

from benchmarks.laws import DEPENDENT_LAWS, EXCURSION_LAWS, OTHER_LAWS, SOFT_LAWS
from benchmarks.scenarios import HARD_CURVES, UNSEEN_CURVES, WINDOW, Scenario

SIZES = (200, 1_000, 10_000)


@dataclass(frozen=True)
class Cell:
    name: str
    scenario: Scenario
    least_coverage: float = 0.0
    largest_rmse: float = float("inf")
    most_silent_misses: float = 1.0
    most_warned: float = 1.0
    most_with_break: float = 1.0


# One factor at a time, around the sine curve with exponential errors at even x.
CELLS: dict[str, dict[str, Any]] = {
    **{c: {"curve": c} for c in ("sine", "sqrt", "flat", "kink", "wave", "brownian", "jump")},
    **{law: {"errors": law} for law in ("uniform", "half_normal", "lomax_3", "lomax_1")},
    "rate varies 3x": {"variation": 3.0},
    "irregular x": {"design": "irregular"},
    "window": {"options": {"weight": WINDOW}},
    "points": {"model": "points"},
    "points, intensity varies 3x": {"model": "points", "variation": 3.0},
    "rounded": {"step": 0.1},
    "rounded, flat": {"step": 0.1, "curve": "flat"},
    "rounded, brownian": {"step": 0.1, "curve": "brownian"},
    "rounded, uniform": {"step": 0.05, "errors": "uniform"},
    "rounded, points": {"step": 0.1, "model": "points"},
}
_FURTHER: dict[str, dict[str, Any]] = {
    **{curve: {"curve": curve} for curve in UNSEEN_CURVES | HARD_CURVES},
    **{law: {"errors": law} for law in OTHER_LAWS},
    "jump, window": {"curve": "jump", "options": {"weight": WINDOW}},
    "brownian, lomax_1": {"curve": "brownian", "errors": "lomax_1"},
    "brownian, points": {"curve": "brownian", "model": "points"},
    "rate varies 3x, window": {"variation": 3.0, "options": {"weight": WINDOW}},
    **{method: {"options": {"method": method}} for method in ("lepski", "holder", "block")},
    "monotone, lomax_1": {"errors": "lomax_1", "options": {"method": "monotone"}},
}


def least_coverage(scenario: Scenario) -> float:
    return 0.85 if scenario.n < 1_000 or scenario.curve == "jump" else 0.92


def _main_board() -> list[Cell]:
    scenarios = {(name, n): Scenario(n, **cell) for name, cell in CELLS.items() for n in SIZES}
    return [
        Cell(
            name,
            scenario,
            least_coverage(scenario),
            most_warned=0.07,
            most_with_break=1.0 if scenario.curve in ("jump", "brownian") else 0.05,
        )
        for (name, _), scenario in scenarios.items()
    ]


def _further_board() -> list[Cell]:
    scenarios = {(name, n): Scenario(n, **cell) for name, cell in _FURTHER.items() for n in SIZES}
    return [Cell(name, own, least_coverage(own)) for (name, _), own in scenarios.items()]


def _floors_board() -> list[Cell]:
    sizes = (1_000, 10_000)
    random_steps: dict[str, dict[str, Any]] = {
        "": {},
        ", lomax_1": {"errors": "lomax_1"},
        ", irregular x": {"design": "irregular"},
        ", points": {"model": "points"},
    }
    return [
        *(
            Cell(curve, Scenario(n, curve), 0.9, rmse)
            for curve in ("steps", "high steps", "sawtooth")
            for n, rmse in zip(sizes, (0.018, 0.0025), strict=True)
        ),
        Cell("heavisine", Scenario(1_000, "heavisine"), 0.9, 0.022),
        Cell("doppler", Scenario(1_000, "doppler"), 0.9),
        Cell("doppler", Scenario(10_000, "doppler"), 0.9, 0.004),
        *(
            Cell(f"random steps{name}", Scenario(n, "random steps", **cell), 0.9)
            for (name, cell), n in product(random_steps.items(), sizes)
        ),
        *(
            Cell(law, Scenario(n, errors=law), 0.9, most_with_break=0.05)
            for law, n in product(("strays", "bands", "each_thrice", "rare_bursts"), sizes)
        ),
        *(Cell("steps, strays", Scenario(n, "steps", "strays"), 0.9) for n in sizes),
        *(
            Cell(
                f"whole ms with spikes, floor {floor}",
                Scenario(n, "flat", "spikes", step=1.0, floor=floor),
                0.92,
                most_with_break=0.05,
            )
            for floor, n in product((0.3, 0.6, 20.2), sizes)
        ),
    ]


def _laws_board() -> list[Cell]:
    follows = ("gamma_1.5", "gamma_2", "gamma_3", "weibull_2")
    return [
        *(
            Cell(
                law,
                Scenario(n, errors=law),
                0.88 * (law in follows),
                most_silent_misses=0.12 if law in follows else 0.1,
                most_with_break=0.05,
            )
            for law, n in product(SOFT_LAWS, (1_000, 10_000))
        ),
        *(Cell(law, Scenario(1_000, errors=law), most_with_break=0.05) for law in DEPENDENT_LAWS),
        *(
            Cell(law, Scenario(10_000, errors=law), 0.88, 0.01, most_with_break=0.05)
            for law in DEPENDENT_LAWS
        ),
        *(
            Cell(f"{curve}, {law}", Scenario(10_000, curve, law), 0.88, 0.01)
            for curve, law in product(("high steps", "steps"), DEPENDENT_LAWS)
        ),
        *(Cell(f"steps, {law}", Scenario(2_000, "steps", law)) for law in DEPENDENT_LAWS),
    ]


def _quantile_board() -> list[Cell]:
    cases = [*product((*SOFT_LAWS, "strays", "ar_0.5"), (2_000, 10_000), [0.9])]
    cases += [("ar_0.9", 10_000, 0.85), ("queue", 10_000, 0.85)]
    return [
        Cell(
            f"{share}, {curve}, {law}",
            Scenario(n, curve, law, options={"quantile": share}),
            coverage,
        )
        for share, curve, (law, n, coverage) in product((0.05, 0.2), ("sine", "steps"), cases)
    ]


def _flat_board() -> list[Cell]:
    sizes = (10, 20, 50, 100, 1_000, 10_000)
    given = {"flat": "flat", "line": "slope"}
    return [
        *(Cell("flat", Scenario(n, "flat"), 0.93, 2.5 / n) for n in sizes),
        *(
            Cell(f"`{method}` given", Scenario(n, curve, options={"method": method}), 0.94)
            for (method, curve), n in product(given.items(), sizes)
        ),
        Cell("slope of 5", Scenario(20, "slope", height=5), 0.9),
        *(
            Cell(f"sine of height {k}/n", Scenario(n, "one period", height=k / n), 0.9)
            for n, k in product((100, 1_000), (2, 5, 10, 20, 50))
        ),
        *(
            Cell(f"{curve}, {law}", Scenario(n, curve, law), most_silent_misses=0.15)
            for curve, law, n in product(
                ("flat", "sine"), ("gamma_2", "lognormal", "gaussian"), (50, 100, 300)
            )
        ),
    ]


def _excursions_board() -> list[Cell]:
    cases = [*product(("flat", "sine"), EXCURSION_LAWS), ("detour", "exponential")]
    return [Cell(f"{c}, {law}", Scenario(800, c, law), 0.88, 0.05) for c, law in cases]


def _ordinary_quantile_board() -> list[Cell]:
    laws, low = ("exponential", "gamma_2", "lognormal", "gaussian"), {"quantile": 0.05}
    cases = [*product(["flat"], EXCURSION_LAWS), ("detour", "exponential")]
    return [
        *(
            Cell(f"flat, {law}", Scenario(n, "flat", law, options=low), 0.93)
            for law, n in product(laws, (5, 10, 20, 50, 100, 300))
        ),
        *(Cell("sine, exponential", Scenario(n, options=low), 0.9) for n in (10, 20, 50, 100, 300)),
        *(Cell(f"{c}, {law}", Scenario(800, c, law, options=low), 0.88, 0.05) for c, law in cases),
    ]


def _awkward_board() -> list[Cell]:
    """Combinations that the other boards leave out."""
    cases = [
        *product([30], ("sine", "flat", "jump"), ["exponential"]),
        *product([200], ("steep", "high waves", "high steps", "random steps"), ["exponential"]),
        *product([200], ("flat", "sine", "high steps"), ["strays"]),
        *product([800], ("short detour", "hill"), ("exponential", "lomax_1")),
        *product([2_000], ("daily cycles", "ripples"), ("exponential", "gamma_2")),
        *product([2_000], ("high steps", "random steps", "step, then waves"), ["gamma_3"]),
        *product([2_000], ("flat", "high steps"), ("bands", "rare_bursts", "spikes")),
        *product([2_000], ["flat"], (*DEPENDENT_LAWS, "gamma_0.5", "gamma_3", "strays")),
        *product([2_000], ["high steps"], ("timeouts", "backlog")),
        (10_000, "ripples", "exponential"),
    ]
    return [Cell(f"{curve}, {law}", Scenario(n, curve, law), 0.88) for n, curve, law in cases]


BOARDS = {
    "main": _main_board(),
    "flat": _flat_board(),
    "excursions": _excursions_board(),
    "ordinary-quantile": _ordinary_quantile_board(),
    "further": _further_board(),
    "floors": _floors_board(),
    "laws": _laws_board(),
    "quantile": _quantile_board(),
    "awkward": _awkward_board(),
}
