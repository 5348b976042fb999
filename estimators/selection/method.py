"""Which method a set of options means, and whether they fit together."""

from estimators.envelopes import SHAPES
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
_NEED_A_LINE = ("envelope_points", "basis", "breaks", "cluster_size")


def is_nothing_given(options: Options) -> bool:
    """Whether the caller says nothing of the boundary's shape or of the errors."""
    says_something = options.get("homogeneous") or any(name in options for name in KNOWLEDGE)
    return options["method"] == "auto" and not says_something


def shape_for(sample: Sample, options: Options) -> Shape:
    method = options["method"]
    if method == "auto":
        implied = (method for name, method in _IMPLIED_METHODS.items() if name in options)
        method = next(implied, "smooth" if sample.dimensions == 1 else "holder")
    for name in _SHAPE_OPTIONS:
        if name in options and name not in SHAPES[method].options:
            users = " or ".join(other for other, shape in SHAPES.items() if name in shape.options)
            raise InvalidInputError(name, f"is not used by {method}; omit it, or use {users}")
    SHAPES[method].check(sample, options)
    if sample.dimensions > 1:
        _check_vector_options(SHAPES[method], options)
    return SHAPES[method]


def _check_vector_options(shape: Shape, options: Options) -> None:
    if not shape.takes_vectors:
        raise InvalidInputError("method", f"{shape.name} needs one x a row; for vectors use holder")
    if options.get("average") == "domain":
        raise InvalidInputError("average", "domain needs one x a row; for vectors use samples")
    for name in _NEED_A_LINE:
        if name in options:
            raise InvalidInputError(name, "needs one x a row, and x holds vectors")
