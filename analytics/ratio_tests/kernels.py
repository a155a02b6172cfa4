"""Moments of overlapping sums under permutation: a compiled kernel and its plain twin."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics._checks import Array
from analytics._resampling import Words, shuffled

Horizons = NDArray[np.int64]
_TILE = 2048


def sum_moments(x: Array, horizons: Horizons) -> Array:
    """The first four raw moments of the overlapping h-period sums, a row for each horizon."""
    path = np.concatenate([[0.0], np.cumsum(x)])
    sums = (path[h:] - path[:-h] for h in horizons)
    return np.array([[s.mean(), (s * s).mean(), (s * s * s).mean(), np.square(s * s).mean()] for s in sums])


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def permuted_sum_moments(x: Array, words: Words, horizons: Horizons) -> Array:
    """``sum_moments`` of the permutation of x that each row of random words selects."""
    moments = np.zeros((words.shape[0], horizons.size, 4))
    path = np.zeros(x.size + 1)
    for draw in range(words.shape[0]):
        order, total = shuffled(words[draw]), 0.0
        for t in range(x.size):
            total += x[order[t]]
            path[t + 1] = total
        for start in range(0, x.size, _TILE):
            for i, h in enumerate(horizons):
                early, late = path[start:], path[start + h :]
                m1 = m2 = m3 = m4 = 0.0
                for t in range(min(_TILE, late.size)):
                    s = late[t] - early[t]
                    square = s * s
                    m1 += s
                    m2 += square
                    m3 += square * s
                    m4 += square * square
                for k, moment in enumerate((m1, m2, m3, m4)):
                    moments[draw, i, k] += moment / (x.size - h + 1)
    return moments
