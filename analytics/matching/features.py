"""The few points of the curves that tell kinds of shocks apart, for many samples side by side.

The ζ = 1 curve less half the ζ = 2 curve is the change with the horizon in log(mean size ÷ root mean square). That
ratio at horizon 1 is where the curve of the reshuffled series ends, and shows the tails. The variance ratio of the
moves' sizes shows clustering.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array

Samples = NDArray[np.float32]
_SHAPE_HORIZONS = np.array([1, 2, 5, 20])
_SIZE_HORIZONS = np.array([2, 8, 32])
_RING = 64  # past totals that are kept: a power of two, and longer than any horizon
_CAP = 4.0  # in mean sizes, so that a bad tick and its correction do not pass for clustering
_NUDGE = 1e-4  # per return: sizes that hardly vary have a variance ratio of one


def horizons_for(length: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    longest = length // 5
    return _SHAPE_HORIZONS[longest >= _SHAPE_HORIZONS], _SIZE_HORIZONS[longest >= _SIZE_HORIZONS]


def features_twin(x: Array, shape_horizons: NDArray[np.int64], size_horizons: NDArray[np.int64]) -> Array:
    """``features`` of one sample, in plain NumPy."""

    def sums(values: Array, horizon: int) -> Array:
        return np.convolve(values - values.mean(), np.ones(horizon), "valid")

    shapes = [np.abs(s).mean() / np.sqrt(np.mean(s**2)) for s in (sums(x, h) for h in shape_horizons)]
    sizes = np.abs(x - x.mean())
    sizes = np.minimum(sizes / sizes.mean(), _CAP)
    ratios = [(np.mean(sums(sizes, h) ** 2) / h + _NUDGE) / (sizes.var() + _NUDGE) for h in size_horizons]
    return np.log([*ratios, *shapes])


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _column_means(x: Samples) -> Samples:
    totals = np.zeros(x.shape[1], np.float32)
    for t in range(x.shape[0]):
        for k in range(x.shape[1]):
            totals[k] += x[t, k]
    return totals / np.float32(x.shape[0])


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _sum_sizes(x: Samples, horizons: NDArray[np.int64]) -> tuple[Samples, Samples]:
    """By horizon and column, the mean size and the mean square of the demeaned overlapping sums."""
    length, width = x.shape
    centre = _column_means(x)
    path = np.zeros((_RING, width), np.float32)
    sizes = np.zeros((horizons.size, width), np.float32)
    squares = np.zeros((horizons.size, width), np.float32)
    total = np.zeros(width, np.float32)
    for t in range(length):
        slot = (t + 1) & (_RING - 1)
        for k in range(width):
            total[k] += x[t, k] - centre[k]
            path[slot, k] = total[k]
        for i in range(horizons.size):
            if horizons[i] <= t + 1:
                early = (t + 1 - horizons[i]) & (_RING - 1)
                for k in range(width):
                    s = total[k] - path[early, k]
                    sizes[i, k] += abs(s)
                    squares[i, k] += s * s
    for i in range(horizons.size):
        for k in range(width):
            sizes[i, k] /= length - horizons[i] + 1
            squares[i, k] /= length - horizons[i] + 1
    return sizes, squares


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _capped_sizes(x: Samples, usual: Samples) -> Samples:
    sizes = np.empty_like(x)
    centre = _column_means(x)
    scale = np.float32(1) / usual
    for t in range(x.shape[0]):
        for k in range(x.shape[1]):
            sizes[t, k] = min(abs(x[t, k] - centre[k]) * scale[k], np.float32(_CAP))
    return sizes


def features(samples: Samples, shape_horizons: NDArray[np.int64], size_horizons: NDArray[np.int64]) -> Array:
    """A row for each column of ``samples``: the variance ratios of the sizes, then the shapes.

    Time runs down the rows, so that the processor takes many samples at once.
    """
    sizes, squares = (np.maximum(found, np.float32(1e-12)) for found in _sum_sizes(samples, shape_horizons))
    horizons = np.r_[1, size_horizons]
    variances = _sum_sizes(_capped_sizes(samples, sizes[0]), horizons)[1] / horizons[:, None] + _NUDGE
    return np.log(np.vstack([variances[1:] / variances[0], sizes / np.sqrt(squares)])).T
