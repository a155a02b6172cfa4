"""Wright's (2000) variance ratios of ranks and signs, with a permutation null."""

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import ndtri

from analytics.core.checks import Array
from analytics.core.outliers import ranks
from analytics.core.resampling import Words, shuffled
from analytics.core.sums import SQUARE, Horizons, sum_moments


def scores(x: Array) -> Array:
    """A row each for R1, R2 and S1. Ties share their average rank.

    Wright's signs assume a median of zero and no zero returns. Ours are taken about the median of the returns that
    are not zero, and sum to zero.
    """
    places = ranks(x)
    moved = x != 0
    signs = np.zeros(x.size)
    signs[moved] = np.sign(x[moved] - np.median(x[moved]))
    signs[moved] -= signs[moved].mean()
    return np.array([places - (x.size + 1) / 2, ndtri(places / (x.size + 1)), signs])


def z_scores(ratios: Array, horizons: Horizons, length: int) -> Array:
    variance = 2 * (2 * horizons - 1) * (horizons - 1) / (3 * horizons * length)
    return (ratios - 1) / np.sqrt(variance)


@njit(nogil=True, cache=True)
def ratios(rows: Array, horizons: Horizons) -> Array:
    """For each row and horizon h, the sum of squared overlapping h-sums over h times the sum of squares."""
    found = np.ones((rows.shape[0], horizons.size))
    spans = np.append(1, horizons)
    for i, row in enumerate(rows):
        squares = sum_moments(row, spans, wrap=False)[:, SQUARE] * (row.size - spans + 1)
        if squares[0] > 0:
            found[i] = squares[1:] / (horizons * squares[0])
    return found


@njit(nogil=True, cache=True)
def permuted_ratios(rows: Array, moved: NDArray[np.int64], words: Words, horizons: Horizons) -> Array:
    """``ratios`` with the scores at ``moved`` shuffled. Zero returns stay put, because they come in runs."""
    found = np.empty((words.shape[0], rows.shape[0], horizons.size))
    sample = rows.copy()
    for draw in range(words.shape[0]):
        for t, source in enumerate(shuffled(moved, words[draw])):
            to = moved[t]
            for i in range(rows.shape[0]):
                sample[i, to] = rows[i, source]
        found[draw] = ratios(sample, horizons)
    return found
