"""A pause in measuring that is so long that a jump in it would pass for a slope."""

import numpy as np

from estimators.sample.sample import Sample
from estimators.sample.segments import break_between
from estimators.survey.rows import SHORTEST_PIECE


def break_in_pause(sample: Sample) -> list[float]:
    """The middle of a gap that fills most of x, if a segment's worth of rows lies on each side."""
    x = sample.x
    inner = x[SHORTEST_PIECE - 1 : x.size - SHORTEST_PIECE + 1]
    pauses = np.flatnonzero(np.diff(inner) > (x[-1] - x[0]) / 2)
    return [break_between(*inner[k : k + 2].tolist()) for k in pauses]
