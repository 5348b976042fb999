"""The gaps that excursions leave among the rows."""

import math

import numpy as np

from estimators.common.arrays import Flags, Floats, Indices
from estimators.results import Excursion
from estimators.sample.sample import Sample
from estimators.survey.excursions import runs_of
from estimators.survey.floor import Jump
from estimators.survey.voids import SHORTEST_RUN


def described_excursions(x: Floats, is_skipped: Flags) -> tuple[Excursion, ...]:
    runs = runs_of(is_skipped).tolist() if is_skipped.any() else ()
    return tuple(Excursion(x.item(start), x.item(stop - 1), stop - start) for start, stop in runs)


def across_excursion(jump: Jump, seen: Sample, whole: Sample, kept: Indices) -> Jump:
    """Where a break lies in an excursion, the higher side takes the rows that stay above its floor.

    `kept` says which of the whole's rows were seen.
    """
    if seen.gaps.searchsorted(jump.x) % 2 == 0:
        return jump
    after = int(seen.x.searchsorted(jump.x))
    first, last = kept[after - 1 : after + 1].tolist()
    inside, rises = whole.y[first + 1 : last], jump.rise > 0
    higher = seen.y[after:][:SHORTEST_RUN] if rises else seen.y[:after][-SHORTEST_RUN:]
    taken = int(np.append(inside[:: -1 if rises else 1] < higher.min(), True).argmax())
    place = whole.x.item(last - taken if rises else first + 1 + taken)
    spread = math.hypot(jump.doubt.root_mean_square, taken / math.sqrt(3))
    earliest = math.nextafter(whole.x.item(first), math.inf)
    return Jump(max(place, earliest), jump.rise, jump.doubt._replace(root_mean_square=spread))
