"""Fewer terms for the quantile curve, where the rows do not ask for more.

Each term uses up one of the few rows beyond the curve, and adds bias and noise to its mean. Over
tau (1 - tau) times the sparsity, twice the loss that is gained by needless terms is chi-squared.
"""

from functools import cache, partial

import numpy as np
from scipy import special

from estimators.common.arrays import Floats
from estimators.common.joining import joined_in_rounds
from estimators.envelopes.envelope import FLAT, LINE
from estimators.quantile.piece import MOST_TERMS, Piece, straight_piece
from estimators.quantile.regression import least_squares
from estimators.selection.forms import FLAT_LEVEL, LINE_LEVEL
from estimators.selection.trend import chance_of_trend

# What chi-squared may reach for each term that is saved.
_PRICE_OF_TERM = 2.0
_GUIDE_ROWS = 64
_LEVELS = {FLAT: FLAT_LEVEL, LINE: LINE_LEVEL}


def joined(pieces: list[Piece], dependence: float) -> list[Piece]:
    """The pieces of one segment, with neighbours joined where Akaike's criterion allows."""
    join = cache(partial(_joined, dependence=dependence))  # a pair may meet again in each round
    return joined_in_rounds(pieces, join)


def simplest(pieces: list[Piece], dependence: float, cluster_size: int) -> list[Piece]:
    """A level or a line for all of a segment, unless a trend or a likelihood ratio rejects that."""
    x, y, residuals = (np.concatenate(own) for own in zip(*map(_rows_of, pieces), strict=True))
    terms = sum(piece.terms for piece in pieces)
    for form, level in _LEVELS.items():
        if form >= terms:
            break
        simple = straight_piece(x, y, pieces[0].tau, form)
        critical = float(special.chdtri(terms - form, level))
        if not _is_enough(simple, pieces, residuals, dependence, critical):
            continue
        if chance_of_trend(simple.residuals[::cluster_size]) >= FLAT_LEVEL:
            return [simple]
    return pieces


def _rows_of(piece: Piece) -> tuple[Floats, Floats, Floats]:
    return piece.x, piece.y, piece.residuals


def _joined(left: Piece, right: Piece, dependence: float) -> Piece | None:
    x, y = np.concatenate((left.x, right.x)), np.concatenate((left.y, right.y))
    terms = min(left.terms + right.terms - 1, MOST_TERMS)
    residuals = np.concatenate((left.residuals, right.residuals))
    guide = slice(None, None, 1 + x.size // _GUIDE_ROWS)
    curve, u = y[guide] - residuals[guide], 2 * (x[guide] - x[0]) / (x[-1] - x[0]) - 1
    guess = least_squares(u, curve - curve[0], terms)
    guess[0] += curve[0]
    whole = Piece.near(guess, x, y, left.tau, terms)
    price = _PRICE_OF_TERM * (left.terms + right.terms - terms)
    return whole if _is_enough(whole, [left, right], residuals, dependence, price) else None


def _is_enough(
    simple: Piece, pieces: list[Piece], residuals: Floats, dependence: float, critical: float
) -> bool:
    sparsity = sum(piece.sparsity * piece.x.size for piece in pieces) / simple.x.size
    variance = simple.tau * (1 - simple.tau) * dependence
    return 2 * simple.gain_by(residuals) <= critical * variance * sparsity
