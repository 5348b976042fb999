"""The curvature that an envelope needs to turn at each knot between straight pieces."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from estimators.common.checkpoints import checked
from estimators.envelopes.envelope import Profile
from estimators.survey.break_test import Knot, rise
from estimators.survey.rows import Piece, Rows

# Of the shorter piece: the stretch to each side of a knot in which the envelope may turn.
_TURN_SHARE = 1 / 8
# Of a bend's curvature: where Lepski's method starts. Undersmoothing brings back all of it.
_START_SHARE = 1 / 8
# With fewer rows, the one bend that shows may be one of many, and a start would hide the others.
_FEWEST_TO_START = 400


class LocalCurvature(NamedTuple):
    ample: Profile
    """Enough by itself."""
    least: Profile
    """A start for Lepski's method, whose own tests add to it."""


def local_curvature(rows: Rows, pieces: list[Piece], kinds: list[Knot]) -> LocalCurvature:
    x, start = rows.x, _START_SHARE if rows.n >= _FEWEST_TO_START else 0.0
    knots, needs, shares = [], [0.0], [0.0]
    for (left, right), kind in checked(zip(pairwise(pieces), kinds, strict=True)):
        before, after = x[right.start - 1], x[right.start]
        if kind == "break":
            knots.append(after)
            needs.append(0.0)
            shares.append(0.0)
            continue
        lengths = before - x[left.start], x[right.stop - 1] - after
        reach = _TURN_SHARE * min(lengths)
        half, turn = reach + (after - before) / 2, max(left.line.slope - right.line.slope, 0.0)
        at_knot = turn / half + abs(rise(rows, left, right)) / half**2
        knots += [before - reach, after + reach]
        # The floor may also make its turn all along either piece.
        needs[-1] += turn / lengths[0]
        needs += [at_knot, turn / lengths[1]]
        shares += [start if kind == "bend" else 1.0, 0.0]
    ample = Profile(np.array(knots), np.array(needs))
    return LocalCurvature(ample, Profile(ample.knots, ample.values * shares))
