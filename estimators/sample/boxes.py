"""A curve that fills a box, which lets vector x share the machinery for a line.

The box is halved again and again across its longest side. A point's position is the sequence of
halves that hold it, read as a binary fraction of the volume. So a range of positions is a compact
region whose volume is the range's length.
"""

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checks import LARGEST, SMALLEST
from estimators.common.compiled import kernel
from estimators.errors import InvalidInputError

_POSITION_BITS = 52


def volume(box: Floats) -> float:
    product = float(np.prod(box[:, 1] - box[:, 0]))
    if not SMALLEST <= product <= LARGEST:
        raise InvalidInputError("x", f"must span a volume from {SMALLEST:g} to {LARGEST:g}")
    return product


def as_cube(box: Floats, sites: Floats) -> tuple[Floats, Floats]:
    """Stretch the axes to one length and the same volume, so that their units do not matter."""
    side = volume(box) ** (1 / len(box))
    return (sites - box[:, 0]) / (box[:, 1] - box[:, 0]) * side, np.tile([0.0, side], (len(box), 1))


def halvings(box: Floats, count: int) -> tuple[Indices, Floats]:
    """The axis of each halving, and the sides of the cells that they leave."""
    sides = box[:, 1] - box[:, 0]
    axes = np.empty(count, np.intp)
    for step in range(count):
        # Sides that are equal but for rounding take turns in one order, whatever the units.
        axes[step] = np.argmax(sides >= sides.max() * (1 - 1e-6))
        sides[axes[step]] /= 2
    return axes, sides


def positions(box: Floats, sites: Floats) -> Floats:
    unit = (sites - box[:, 0]) / (box[:, 1] - box[:, 0])
    return _interleave(unit, halvings(box, _POSITION_BITS)[0]) * volume(box)


def sites_at(box: Floats, positions: Floats) -> Floats:
    """The inverse of `positions`."""
    axes, sides = halvings(box, _POSITION_BITS)
    cells = np.minimum(positions / volume(box), 1 - 2**-53) * 2**_POSITION_BITS
    return box[:, 0] + (_corners(cells.astype(np.intp), axes, len(box)) + 0.5) * sides


@kernel
def _interleave(unit: Floats, axes: Indices) -> Floats:
    """Overwrites `unit`."""
    fractions = np.empty(len(unit))
    for row in range(len(unit)):
        key = 0
        for axis in axes:
            upper_half = int(unit[row, axis] >= 0.5)
            unit[row, axis] = 2 * unit[row, axis] - upper_half
            key = 2 * key + upper_half
        fractions[row] = key / (1 << axes.size)
    return fractions


@kernel
def _corners(cells: Indices, axes: Indices, dimensions: int) -> Indices:
    corners = np.zeros((cells.size, dimensions), np.intp)
    for row in range(cells.size):
        for axis in range(dimensions):
            corner = 0
            for step in range(axes.size):
                if axes[step] == axis:
                    corner = 2 * corner + ((cells[row] >> (axes.size - 1 - step)) & 1)
            corners[row, axis] = corner
    return corners
