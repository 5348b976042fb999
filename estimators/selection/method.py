"""Which method a set of options means, and whether they fit together."""

from typing import cast

from estimators.envelopes import SHAPES
from estimators.errors import InvalidInputError
from estimators.options import Options
from estimators.results import MethodThatRan
from estimators.sample.sample import Sample

_SHAPE_OPTIONS = tuple(dict.fromkeys(name for shape in SHAPES.values() for name in shape.options))
# Under auto, the first of these options that is given decides.
_IMPLIED_METHODS = {
    "blocks": "block",
    "critical_values": "lepski",
    "curvature": "smooth",
    "direction": "monotone",
    "radius": "holder",
    "beta": "holder",
}
_NEED_A_LINE = ("envelope_points", "basis")
_FEWEST_ALLOWED_BLOCKS = 1_000


def resolve_method(sample: Sample, options: Options) -> MethodThatRan:
    method = options["method"]
    if method == "auto":
        implied = (method for name, method in _IMPLIED_METHODS.items() if name in options)
        method = next(implied, "smooth" if sample.dimensions == 1 else "holder")
    for name in _SHAPE_OPTIONS:
        if name in options and name not in SHAPES[method].options:
            users = " or ".join(other for other, shape in SHAPES.items() if name in shape.options)
            raise InvalidInputError(name, f"is not used by {method}; omit it, or use {users}")
    _check_combinations(sample, method, options)
    if sample.dimensions > 1:
        _check_vector_options(method, options)
    return cast(MethodThatRan, method)


def _check_combinations(sample: Sample, method: str, options: Options) -> None:
    if method == "monotone" and "beta" in options and "radius" not in options:
        raise InvalidInputError("beta", "means nothing to monotone alone; give radius, or omit it")
    most_blocks = max(sample.n, _FEWEST_ALLOWED_BLOCKS)
    if options.get("blocks", 1) > most_blocks:
        raise InvalidInputError("blocks", f"must be at most {most_blocks:,} for this many rows")
    paper = options.get("critical_values") == "paper"
    if paper and sample.model == "points":
        raise InvalidInputError(
            "critical_values", "the paper's rule is for regression only; use calibrated"
        )
    for name in ("lepski_c", "lepski_C"):
        if name in options and not paper:
            raise InvalidInputError(name, "needs critical_values paper; set that, or omit it")


def _check_vector_options(method: str, options: Options) -> None:
    if method != "holder":
        raise InvalidInputError("method", f"{method} needs one x a row; for vectors use holder")
    if options.get("average") == "domain":
        raise InvalidInputError("average", "domain needs one x a row; for vectors use samples")
    for name in _NEED_A_LINE:
        if name in options:
            raise InvalidInputError(name, "needs one x a row, and x holds vectors")
