"""The survey, step by step: suspects, straight pieces, breaks, stray rows and clusters."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from estimators.common.arrays import Floats, Indices
from estimators.common.checkpoints import checked, checkpoint
from estimators.sample.sample import Sample
from estimators.survey.clusters import is_restless
from estimators.survey.curvature import LocalCurvature, local_curvature
from estimators.survey.first_pieces import first_pieces, row_bounds
from estimators.survey.isolated import isolated_rows
from estimators.survey.joints import Misplacement, settled
from estimators.survey.jumps import rise
from estimators.survey.pieces import Joint, tidied
from estimators.survey.pits import pits
from estimators.survey.rows import Piece, Rows, all_heights, believed_heights, fit_piece
from estimators.survey.strays import stray_rows

FEWEST_ROWS = 50


@dataclass(frozen=True)
class Jump:
    """A break that was found."""

    x: float
    rise: float
    doubt: Misplacement


@dataclass(frozen=True)
class Survey:
    heights: Floats
    """Of each row above its piece."""
    jumps: tuple[Jump, ...] = ()
    curvature: LocalCurvature | None = None
    restless: tuple[tuple[float, float], ...] = ()
    """Stretches of x where neighbours are alike, although elsewhere they are not."""
    strays: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    cluster_size: int = 1
    suspected_cluster_size: int = 1
    """Where neighbours are alike, but as a quick boundary would make them too."""
    cuts: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    """The first row of each piece but the first."""


def survey(sample: Sample, find_breaks: bool, given_cluster_size: int | None) -> Survey:
    """The sample's own breaks are respected, and its rounding must have been applied."""
    if sample.n < FEWEST_ROWS or sample.dimensions > 1:
        suspects = np.flatnonzero(pits(sample.y, sample.resolution) < np.inf)
        strays = isolated_rows(sample, suspects, sample.resolution)
        return Survey(sample.y, strays=strays, cluster_size=given_cluster_size or 1)
    checkpoint()
    leeway = pits(sample.y, sample.resolution)
    checkpoint()
    rows = Rows.of(sample.x, sample.y, sample.resolution, leeway)
    bounds = np.array(sorted(set(sample.segment_rows.tolist())))
    first = first_pieces(rows, bounds, given_cluster_size)
    lowest, size = first.lowest, first.cluster_size

    coarse: list[Piece] = []
    joints: list[Joint] = []
    for segment in first.segments:
        pieces, found = tidied(lowest, segment)
        if not find_breaks:
            found = ["doubtful" if joint == "break" else joint for joint in found]
        joints += ["break", *found] if coarse else found
        coarse += pieces
    pieces = coarse
    if size > 1:
        cuts = row_bounds(rows, coarse, first.kept, bounds)
        pieces = [fit_piece(rows, *span) for span in pairwise(cuts)]
    bends = [p.start for p, joint in zip(pieces[1:], joints, strict=True) if joint == "bend"]
    pieces, doubts = settled(rows, pieces, {*bounds.tolist(), *bends}, size)
    return Survey(
        heights=all_heights(rows, pieces),
        jumps=tuple(
            _jump(sample, rows, *pair, doubt)
            for pair, doubt, joint in zip(pairwise(pieces), doubts, joints, strict=True)
            if joint == "break" and find_breaks
        ),
        curvature=local_curvature(lowest, pieces if size == 1 else coarse, joints),
        strays=np.concatenate([stray_rows(rows, piece) for piece in checked(pieces)]),
        restless=tuple(
            (float(rows.x[piece.start]), float(rows.x[piece.stop - 1]))
            for piece in checked(pieces if size == 1 else ())
            if is_restless(believed_heights(rows, piece))
        ),
        cluster_size=size,
        suspected_cluster_size=min(first.suspected_cluster_size, rows.n // FEWEST_ROWS),
        cuts=np.array([piece.start for piece in pieces[1:]], np.intp),
    )


def _jump(sample: Sample, rows: Rows, left: Piece, right: Piece, doubt: Misplacement) -> Jump:
    """Halfway between two rows. Between two points, the envelope must allow for the higher."""
    height, (before, after) = rise(rows, left, right), sample.x[right.start - 1 : right.start + 1]
    earliest = np.nextafter(before, np.inf)
    if sample.model == "points":
        x = earliest if height > 0 else after
    else:
        x = max(before + (after - before) / 2, earliest)
    return Jump(float(x), height, doubt)
