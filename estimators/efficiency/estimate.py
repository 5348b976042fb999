"""The entry point for firms."""

from collections.abc import Iterator, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from estimators.common.checkpoints import checked
from estimators.common.checks import check_keywords
from estimators.efficiency.caveats import diagnose
from estimators.efficiency.findings import Findings
from estimators.efficiency.firms import Firms, Technology, check_scores_exist, names_of
from estimators.efficiency.results import Efficiency, Firm, Peer
from estimators.errors import InvalidInputError
from estimators.options import DEFAULTS, EfficiencyOptions
from estimators.survey.sentinels import marked_firms

_OF_THE_MEAN = ("estimate", "variance", "standard_error", "confidence_interval")


def estimate_efficiency(
    inputs: ArrayLike,
    outputs: ArrayLike,
    *,
    name: Sequence[Any] | None = None,
    **options: Unpack[EfficiencyOptions],
) -> Efficiency:
    """Score each firm by DEA or FDH, and estimate the geometric mean of the true efficiencies.

    `inputs` and `outputs` have a number or a row for each firm, and `name` a name. For files,
    frames and missing values, use `floorline.efficiency`, whose help also lists the options.
    Raises `InvalidInputError` or `InsufficientDataError`.
    """
    given = check_keywords(EfficiencyOptions, options)
    technology = Technology(**{key: given[key] for key in Technology._fields if key in given})
    if (technology.method, technology.returns) == ("monotone", "constant"):
        raise InvalidInputError("returns", "must be variable with method monotone; or use convex")
    firms = Firms.of(inputs, outputs)
    names = names_of(name, firms.n)
    is_marked = marked_firms(firms.columns) & (given.get("marks") != "keep")
    firms = firms.only(~is_marked)
    check_scores_exist(firms, technology)
    with np.errstate(all="ignore"):
        level = given.get("confidence_level", DEFAULTS["confidence_level"])
        found = Findings.of(firms, technology, level)
        warnings = tuple(diagnose(found, np.flatnonzero(is_marked), names))
    scored, distances = dict(_scored(found, names)), found.distances
    mean: dict[str, Any] = {field: getattr(found.mean, field, None) for field in _OF_THE_MEAN}
    return Efficiency(
        **mean,
        plug_in=distances.plug_in if distances else None,
        **technology._asdict(),
        n=distances.sample.n if distances else 0,
        edge_points=distances.envelope.edge.size if distances else 0,
        warnings=warnings,
        firms=tuple(scored.get(row) or Firm(own, None, ()) for row, own in enumerate(names)),
    )


def _scored(found: Findings, names: Sequence[str]) -> Iterator[tuple[int, Firm]]:
    rows, (scores, mixtures, _) = found.firms.rows.tolist(), found.scores
    for row, score, mixture in checked(zip(rows, scores.tolist(), mixtures, strict=True)):
        weighted = sorted(zip(mixture.weights.tolist(), mixture.rows.tolist(), strict=True))
        peers = (Peer(names[rows[peer]], weight) for weight, peer in reversed(weighted))
        yield row, Firm(names[row], score, tuple(peers))
