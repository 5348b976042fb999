"""Each segment's own mean, from the same envelope and rate as the whole."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import cast

import numpy as np

from estimators.answer.averages import interval
from estimators.common.checkpoints import checkpoint
from estimators.common.records import changed
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.options import Options
from estimators.results import ConfidenceInterval, Segment
from estimators.sample.sample import Sample
from estimators.sample.segments import segments
from estimators.selection.findings import Findings
from estimators.selection.fit import Reading
from estimators.selection.screening import Screened
from estimators.targets.functionals import requested_functionals
from estimators.targets.stand_ins import with_stand_ins


def segment_means(found: Findings, options: Options) -> tuple[Segment, ...]:
    unweighted = without_weights(options)
    return described_segments(
        found.rows, [_mean(part, options) for part in _parts(found, unweighted)]
    )


def _mean(part: Findings, options: Options) -> tuple[float, ConfidenceInterval]:
    sign, (method, limits) = part.fit.sample.sign, interval(part, options)
    low, high = sorted((sign * limits.honest[0]).tolist())
    estimate = sign * part.corrected.estimate.item()
    return estimate, ConfidenceInterval(low, high, options["confidence_level"], method)


def without_weights(options: Options) -> Options:
    return {name: value for name, value in options.items() if name not in ("weight", "weights")}


def described_segments(
    rows: Screened, means: list[tuple[float, ConfidenceInterval]]
) -> tuple[Segment, ...]:
    whole, described = rows.whole, []
    counts, spans = np.diff(rows.used.segment_rows).tolist(), pairwise(whole.segment_rows.tolist())
    ends = pairwise([whole.low, *whole.breaks.tolist(), whole.high])
    for (first, stop), own_ends, count, mean in zip(spans, ends, counts, means, strict=True):
        start, end = whole.x[[first, stop - 1]].tolist() if stop > first else own_ends
        described.append(Segment(start, end, count, *mean))
    return tuple(described)


def _parts(found: Findings, options: Options) -> Iterator[Findings]:
    rows, fit = found.rows, found.fit
    pairs = zip(segments(rows.whole), segments(fit.sample), strict=True)
    for k, ((all_rows, whole), (own, fitted)) in enumerate(pairs):
        checkpoint()
        runs = rows.runs[own.start : own.stop + 1] - all_rows.start
        envelope = _part_of(fit.envelope, own, fitted)
        others = {
            doubt: Reading(
                envelope if other is fit.envelope else _part_of(other, own, fitted), rate
            )
            for doubt, (other, rate) in fit.others.items()
        }
        yield Findings(
            rows.for_segment(k),
            changed(fit, sample=fitted, envelope=envelope, others=others),
            with_stand_ins(requested_functionals(whole, options), fitted, runs),
            rough=None,
        )


def _part_of(envelope: Envelope, rows: slice, segment: Sample) -> Envelope:
    first, last = envelope.edge.searchsorted((rows.start, rows.stop)).tolist()
    surface = cast(Curve, envelope.surface).between(segment.low, segment.high)
    # The last segment holds its upper end too.
    high = np.inf if segment.n and segment.x[-1] == segment.high else segment.high
    own = (
        bisect_left(envelope.straights, x, key=attrgetter("centre")) for x in (segment.low, high)
    )
    straights = envelope.straights[slice(*own)]
    return Envelope(surface, envelope.edge[first:last] - rows.start, straights)
