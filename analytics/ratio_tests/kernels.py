"""Moments of overlapping sums under permutation: a compiled kernel and its plain twin."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array
from analytics.core.resampling import Words, shuffled
from analytics.core.sums import Horizons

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
        order = shuffled(words[draw])
        total = 0.0
        for t in range(x.size):
            total += x[order[t]]
            path[t + 1] = total
        for start in range(0, x.size, _TILE):
            for i, h in enumerate(horizons):
                early = path[start:]
                late = path[start + h :]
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


@njit(nogil=True, cache=True, fastmath=True)
def strided_sum_moments(x: NDArray[np.float32], strides: NDArray[np.int32], h: int) -> Array:
    """The third and fourth of ``wrapped_moments``, with x read in steps of each stride.

    All strides move in step, so the processor takes many at once.
    """
    width = strides.size
    size = np.int32(x.size)
    at = np.zeros(width, np.int32)
    ring = np.zeros((h, width), np.float32)
    new = np.empty(width, np.float32)
    sums = np.zeros(width, np.float32)
    third = np.zeros(width, np.float32)
    fourth = np.zeros(width, np.float32)
    for t in range(x.size + h - 1):
        slot = t % h
        whole = np.float32(t >= h - 1)
        for k in range(width):
            new[k] = x[np.uint32(at[k])]
        for k in range(width):
            following = np.int32(at[k] + strides[k])
            at[k] = np.int32(following - size) if following >= size else following
            sums[k] += new[k] - ring[slot, k]
            ring[slot, k] = new[k]
            cube = whole * sums[k] * sums[k] * sums[k]
            third[k] += cube
            fourth[k] += cube * sums[k]
    return np.column_stack((third, fourth)).astype(np.float64) / x.size
