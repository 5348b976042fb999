"""Which method a set of options means, and whether they fit together."""

from estimators.envelopes import FRONTIERS, SHAPES
from estimators.envelopes.shape import Shape
from estimators.errors import InvalidInputError
from estimators.options import Options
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
KNOWLEDGE = (*_SHAPE_OPTIONS, "rate", "intensity")
_NEED_A_LINE = ("envelope_points", "basis", "breaks", "cluster_size", "excursions")


def is_nothing_given(options: Options) -> bool:
    """Whether the caller says nothing of the boundary's shape or of the errors."""
    says_something = options.get("homogeneous") or any(name in options for name in KNOWLEDGE)
    # A quantile's form says nothing of the errors, and its interval has no other way to learn.
    return (options["method"] == "auto" or "quantile" in options) and not says_something


def names_frontier(options: Options) -> bool:
    """Whether the method would take vectors as several inputs."""
    return _named_method(options) in FRONTIERS


def shape_for(sample: Sample, options: Options) -> Shape:
    method = _named_method(options) or ("smooth" if sample.dimensions == 1 else "holder")
    shapes = SHAPES | FRONTIERS if sample.is_frontier else SHAPES
    shape = shapes[method]
    for name in _SHAPE_OPTIONS:
        if name in options and name not in shape.options:
            users = " or ".join(other.name for other in shapes.values() if name in other.options)
            raise InvalidInputError(name, f"is not used by {method}; omit it, or use {users}")
    shape.check(sample, options)
    if sample.dimensions > 1:
        _check_vector_options(shape, options)
    return shape


def _named_method(options: Options) -> str | None:
    if options["method"] != "auto":
        return str(options["method"])
    return next((method for name, method in _IMPLIED_METHODS.items() if name in options), None)


def _check_vector_options(shape: Shape, options: Options) -> None:
    if not shape.takes_vectors:
        raise InvalidInputError(
            "method", f"{shape.name} needs one x a row; for vectors use holder, monotone or convex"
        )
    if options.get("average") == "domain":
        raise InvalidInputError("average", "domain needs one x a row; for vectors use samples")
    for name in _NEED_A_LINE:
        if name in options:
            raise InvalidInputError(name, "needs one x a row, and x holds vectors")
