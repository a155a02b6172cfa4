"""Moments of overlapping sums, in which every return counts alike.

Among the sums that fit within a sample, its first and last returns enter one where the others enter h. A crash on the
latest day would then raise the one-period variance alone, and pass for reversal. So the sums here run on from the end
of the sample round to its start. The papers' own tests keep their published sums, in their own folders.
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


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def wrapped_moments(z: Array, horizons: Horizons) -> Array:
    """By horizon, the first four raw moments of the sums that start at each return, and then their mean size."""
    path = np.zeros(z.size + horizons.max() + 1)
    running = 0.0
    for t in range(z.size):
        running += z[t]
        path[t + 1] = running
    for t in range(1, horizons.max() + 1):
        path[z.size + t] = running + path[t]
    moments = np.empty((horizons.size, 5))
    for i, horizon in enumerate(horizons):
        late = path[horizon:]
        first = second = third = fourth = size = 0.0
        for t in range(z.size):
            total = late[t] - path[t]
            square = total * total
            first += total
            second += square
            third += square * total
            fourth += square * square
            size += abs(total)
        for column, moment in enumerate((first, second, third, fourth, size)):
            moments[i, column] = moment / z.size
    return moments


@njit(nogil=True, cache=True)
def shuffled_moments(z: Array, words: Words, horizons: Horizons) -> Array:
    """``wrapped_moments`` of the permutation of z that each row of random words selects."""
    moments = np.empty((words.shape[0], horizons.size, 5))
    for draw in range(words.shape[0]):
        moments[draw] = wrapped_moments(z[shuffled(words[draw])], horizons)
    return moments


def shape_of(moments: Array) -> tuple[Array, Array]:
    """The skewness and kurtosis, from the ``wrapped_moments`` of standardised returns along the last axis."""
    _, second, third, fourth, _ = np.moveaxis(moments, -1, 0)
    variance = np.maximum(second, LEAST_VARIANCE)
    return third / variance**1.5, np.maximum(fourth / variance**2, 1)


def wrapped_variance_ratio(x: Array, horizon: int) -> float:
    """The variance of the sums over h times that of one period, for checked returns.

    Over all the orders of any returns it averages exactly 1.
    """
    horizon = whole(horizon, "Its horizon", 2, x.size // 2)
    mean_square = wrapped_moments(standardise(x), np.array([horizon]))[0, SQUARE]
    # Without their own mean, h of T returns vary as a sample that is drawn without replacement does.
    if_independent = horizon * (x.size - horizon) / (x.size - 1)
    return float(mean_square / if_independent)
