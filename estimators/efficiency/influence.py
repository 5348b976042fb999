"""Whether the scores rest on one firm, as they do if its figures hold a typing error.

By the one formula, an efficient firm is worth one mean distance. So that is about what the others'
distances shrink by, in sum, when it is left out.
"""

from typing import NamedTuple

import numpy as np

from estimators.common.arrays import Indices
from estimators.efficiency.findings import Findings
from estimators.efficiency.scores import radial_scores

# An outlier shares its many facets with a corner of the frontier, which may be used as often.
_PEERS_TRIED = 2
# In mean distances. Of samples without an outlier, about one in 20 passes 5, and few this.
_CRITICAL_VALUE = 10.0


class Influence(NamedTuple):
    rise: float
    """Of the mean log score, without this firm."""
    firm: int
    followers: int
    """The others whose peer it is."""


def undue_influence(found: Findings) -> Influence | None:
    assert found.mean is not None
    scores, peers, has_distance = found.scores
    users = np.repeat(np.arange(scores.size), [own.rows.size for own in peers])
    used = np.concatenate([own.rows for own in peers])
    most_used = np.argsort(-np.bincount(used), kind="stable")[:_PEERS_TRIED]
    tried = (_influence(found, firm, users[(used == firm) & (users != firm)]) for firm in most_used)
    largest, distances = max(tried), -np.log(scores[has_distance])
    total = largest.rise * distances.size
    mean_distance = (distances.sum() - total) / np.count_nonzero(distances)
    matters = largest.rise > found.mean.standard_error / found.mean.estimate
    return largest if matters and total > _CRITICAL_VALUE * mean_distance else None


def _influence(found: Findings, firm: int, followers: Indices) -> Influence:
    """Only its followers' scores can change, and only they can take its place on the frontier."""
    scores, _, has_distance = found.scores
    efficient, without = np.flatnonzero(scores == 1), scores.copy()
    if followers.size:
        others = found.firms.only(np.append(followers, efficient[efficient != firm]))
        without[followers] = radial_scores(others, found.technology, followers.size).values
    rise = np.log(without[has_distance] / scores[has_distance]).mean()
    return Influence(float(rise), int(firm), followers.size)
