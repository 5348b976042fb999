"""Each segment's own mean, from the same envelope and rate as the whole."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from estimators.answer.averages import averages
from estimators.common.checkpoints import checkpoint
from estimators.common.records import changed
from estimators.envelopes.envelope import Envelope
from estimators.envelopes.geometry.curve import Curve
from estimators.options import Options
from estimators.results import Functional, Segment
from estimators.sample.sample import Sample
from estimators.sample.segments import segments
from estimators.selection.findings import Findings
from estimators.selection.fit import Reading
from estimators.selection.screening import Screened
from estimators.targets.functionals import requested_functionals
from estimators.targets.stand_ins import with_stand_ins


def segment_means(found: Findings, options: Options) -> tuple[Segment, ...]:
    unweighted = without_weights(options)
    means = [averages(part, unweighted)[0][0] for part in _parts(found, unweighted)]
    return described_segments(found.rows, means)


def without_weights(options: Options) -> Options:
    return {name: value for name, value in options.items() if name not in ("weight", "weights")}


def described_segments(rows: Screened, means: list[Functional]) -> tuple[Segment, ...]:
    described, counts = [], np.diff(rows.used.segment_rows).tolist()
    for (_, part), count, mean in zip(segments(rows.whole), counts, means, strict=True):
        start, end = (part.x[0], part.x[-1]) if part.n else (part.low, part.high)
        described.append(
            Segment(float(start), float(end), count, mean.estimate, mean.confidence_interval)
        )
    return tuple(described)


def _parts(found: Findings, options: Options) -> Iterator[Findings]:
    rows, fit = found.rows, found.fit
    pairs = zip(segments(rows.whole), segments(fit.sample), strict=True)
    for k, ((all_rows, whole), (own, fitted)) in enumerate(pairs):
        checkpoint()
        runs = rows.runs[own.start : own.stop + 1] - all_rows.start
        others = {
            doubt: Reading(_part_of(other.envelope, own, fitted), other.rate)
            for doubt, other in fit.others.items()
        }
        envelope = _part_of(fit.envelope, own, fitted)
        yield Findings(
            rows.for_segment(k),
            changed(fit, sample=fitted, envelope=envelope, others=others),
            with_stand_ins(requested_functionals(whole, options), fitted, runs),
            rough=None,
        )


def _part_of(envelope: Envelope, rows: slice, segment: Sample) -> Envelope:
    first, last = np.searchsorted(envelope.edge, [rows.start, rows.stop])
    surface = cast(Curve, envelope.surface).between(segment.low, segment.high)
    return Envelope(surface, envelope.edge[first:last] - rows.start)
