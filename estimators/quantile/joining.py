"""Fewer terms for the quantile curve, where the rows do not ask for more.

Each term uses up one of the few rows beyond the curve, and adds bias and noise to its mean. Over
tau (1 - tau) times the sparsity, twice the loss that is gained by needless terms is chi-squared.
"""

from functools import cache, partial

import numpy as np

from estimators.common.arrays import Floats
from estimators.common.joining import joined_in_rounds
from estimators.quantile.piece import MOST_TERMS, Piece
from estimators.quantile.regression import least_squares

# What chi-squared may reach for each term that is saved.
_PRICE_OF_TERM = 2.0
_GUIDE_ROWS = 64


def simplified(pieces: list[Piece], dependence: float) -> list[Piece]:
    """The pieces of one segment."""
    join = cache(partial(_joined, dependence=dependence))  # a pair may meet again in each round
    return [_level_if_enough(piece, dependence) for piece in joined_in_rounds(pieces, join)]


def _joined(left: Piece, right: Piece, dependence: float) -> Piece | None:
    x, y = np.concatenate((left.x, right.x)), np.concatenate((left.y, right.y))
    terms = min(left.terms + right.terms - 1, MOST_TERMS)
    residuals = np.concatenate((left.residuals, right.residuals))
    guide = slice(None, None, 1 + x.size // _GUIDE_ROWS)
    curve, u = y[guide] - residuals[guide], 2 * (x[guide] - x[0]) / (x[-1] - x[0]) - 1
    guess = least_squares(u, curve - curve[0], terms)
    guess[0] += curve[0]
    joined = Piece.near(guess, x, y, left.tau, terms)
    return joined if _is_enough(joined, [left, right], residuals, dependence) else None


def _level_if_enough(piece: Piece, dependence: float) -> Piece:
    level = Piece.near(piece.coefficients, piece.x, piece.y, piece.tau, 1)
    return level if _is_enough(level, [piece], piece.residuals, dependence) else piece


def _is_enough(simple: Piece, pieces: list[Piece], residuals: Floats, dependence: float) -> bool:
    gain = simple.gain_by(residuals)
    sparsity = sum(piece.sparsity * piece.x.size for piece in pieces) / simple.x.size
    saved = sum(piece.terms for piece in pieces) - simple.terms
    variance = simple.tau * (1 - simple.tau) * dependence
    return 2 * gain <= _PRICE_OF_TERM * saved * variance * sparsity
