"""Moments of overlapping sums.

Among the sums that fit within a sample, its first and last returns enter one where the others enter h. A crash on the
latest day would then raise the one-period variance alone, and pass for reversal. Wrapped sums run on from the end
of the sample round to its start, so that every return counts alike. The papers' own tests do not wrap, as published.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array, standardise, whole
from analytics.core.resampling import Words, shuffled

Horizons = NDArray[np.int64]
SQUARE = 1  # the place of the mean square among the moments
SIZE = 4  # and of the mean size
LEAST_VARIANCE = 1e-11  # of sums of standardised returns; anything less is rounding
_TILE = 2048  # sums that are taken at every horizon while their stretch of the path is in the cache


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def sum_moments(z: Array, horizons: Horizons, wrap: bool) -> Array:
    """By horizon, the first four raw moments of the overlapping sums, and then their mean size."""
    path = np.zeros(z.size + (horizons.max() if wrap else 1))
    running = 0.0
    for t in range(z.size):
        running += z[t]
        path[t + 1] = running
    for t in range(z.size + 1, path.size):
        path[t] = running + path[t - z.size]
    moments = np.zeros((horizons.size, 5))
    for start in range(0, z.size, _TILE):
        early = path[start:]
        for i, horizon in enumerate(horizons):
            count = z.size if wrap else z.size - horizon + 1
            late = early[horizon:]
            first = second = third = fourth = size = 0.0
            for t in range(min(_TILE, count - start)):
                total = late[t] - early[t]
                square = total * total
                first += total
                second += square
                third += square * total
                fourth += square * square
                size += abs(total)
            for column, moment in enumerate((first, second, third, fourth, size)):
                moments[i, column] += moment / count
    return moments


@njit(nogil=True, cache=True)
def shuffled_moments(z: Array, words: Words, horizons: Horizons, wrap: bool) -> Array:
    """``sum_moments`` of the permutation of z that each row of random words selects."""
    moments = np.empty((words.shape[0], horizons.size, 5))
    for draw in range(words.shape[0]):
        moments[draw] = sum_moments(shuffled(z, words[draw]), horizons, wrap)
    return moments


def cumulants_of(moments: Array) -> tuple[Array, Array, Array]:
    """The variance and the third and fourth cumulants, from ``sum_moments`` along the last axis."""
    m1, m2, m3, m4, _ = np.moveaxis(moments, -1, 0)
    square = m1**2  # NumPy's higher powers are many times slower
    variance = np.maximum(m2 - square, 0)
    third = m3 - 3 * m1 * m2 + 2 * m1 * square
    fourth = m4 - 4 * m1 * m3 + 6 * square * m2 - 3 * square**2 - 3 * variance**2
    return variance, third, fourth


def shape_of(moments: Array) -> tuple[Array, Array]:
    """The skewness and kurtosis, from the wrapped ``sum_moments`` of standardised returns along the last axis."""
    _, second, third, fourth, _ = np.moveaxis(moments, -1, 0)
    variance = np.maximum(second, LEAST_VARIANCE)
    return third / variance**1.5, np.maximum(fourth / variance**2, 1)


def wrapped_variance_ratio(x: Array, horizon: int) -> float:
    """The variance of the sums over h times that of one period, for checked returns.

    Over all the orders of any returns it averages exactly 1.
    """
    horizon = whole(horizon, "Its horizon", 2, x.size // 2)
    mean_square = sum_moments(standardise(x), np.array([horizon]), wrap=True)[0, SQUARE]
    # Without their own mean, h of T returns vary as a sample that is drawn without replacement does.
    if_independent = horizon * (x.size - horizon) / (x.size - 1)
    return float(mean_square / if_independent)
