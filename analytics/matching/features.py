"""The few points of the curves that tell kinds of shocks apart, for many samples side by side.

The ζ = 1 curve less half the ζ = 2 curve is the change with the horizon in log(mean size ÷ root mean square). That
ratio at horizon 1 is where the curve of the reshuffled series ends, and shows the tails, as the kurtosis curve does.
The variance ratio of the moves' sizes shows clustering. The skewness curve bends with the covariance of past returns
and the next squared one, which is leverage. That is measured here on capped moves, in units of their recent size.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array
from analytics.gjr.model import fading_sum

Samples = NDArray[np.float32]
_SHAPE_HORIZONS = np.array([1, 2, 5, 20])
_SIZE_HORIZONS = np.array([2, 8, 32])
_RING = 64  # past totals that are kept: a power of two, and longer than any horizon
_CAP = 4.0  # in mean sizes, so that a bad tick and its correction do not pass for clustering
_NUDGE = 1e-4  # per return: sizes that hardly vary have a variance ratio of one
_KURTOSIS_POINTS = 2  # of the shape horizons, the first. Further out a sample's kurtosis is mostly noise.
_DECAY = 0.94  # RiskMetrics' weight on the past
_NEWS_DECAY = 0.8  # the weight on past returns in the leverage feature, which so looks back some five periods
_STILL = 0.1  # in mean sizes: added to the recent size, which would otherwise vanish while a price stands still


def horizons_for(length: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    longest = length // 5
    return _SHAPE_HORIZONS[longest >= _SHAPE_HORIZONS], _SIZE_HORIZONS[longest >= _SIZE_HORIZONS]


def recent_sizes(moves: Array) -> Array:
    """Before each of some centred moves, the weighted mean size of the earlier ones. All are in mean sizes."""
    capped = np.minimum(np.abs(moves[:-1]), _CAP)
    return fading_sum(np.r_[1.0, (1 - _DECAY) * capped], _DECAY) + _STILL


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _column_means(x: Samples) -> Samples:
    totals = np.zeros(x.shape[1], np.float32)
    for t in range(x.shape[0]):
        for k in range(x.shape[1]):
            totals[k] += x[t, k]
    return totals / np.float32(x.shape[0])


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _sum_sizes(x: Samples, horizons: NDArray[np.int64]) -> tuple[Samples, Samples, Samples]:
    """By horizon and column, the mean size, square and fourth power of the demeaned, wrapped sums."""
    length, width = x.shape
    centre = _column_means(x)
    path = np.zeros((_RING, width), np.float32)
    sizes = np.zeros((horizons.size, width), np.float32)
    squares = np.zeros((horizons.size, width), np.float32)
    fourths = np.zeros((horizons.size, width), np.float32)
    total = np.zeros(width, np.float32)
    for t in range(length + horizons.max() - 1):
        slot = (t + 1) & (_RING - 1)
        row = t % length
        for k in range(width):
            total[k] += x[row, k] - centre[k]
            path[slot, k] = total[k]
        for i in range(horizons.size):
            if 0 <= t + 1 - horizons[i] < length:
                early = (t + 1 - horizons[i]) & (_RING - 1)
                for k in range(width):
                    s = total[k] - path[early, k]
                    sizes[i, k] += abs(s)
                    squares[i, k] += s * s
                    fourths[i, k] += (s * s) * (s * s)
    count = np.float32(length)
    return sizes / count, squares / count, fourths / count


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _capped_sizes(x: Samples, usual: Samples) -> tuple[Samples, Samples]:
    """The moves' capped sizes, and each column's leverage feature, which is gathered in the same pass."""
    length, width = x.shape
    sizes = np.empty_like(x)
    centre = _column_means(x)
    scale = np.float32(1) / usual
    recent = np.ones(width, np.float32)
    news = np.zeros(width, np.float32)
    products = np.zeros(width, np.float32)
    all_news = np.zeros(width, np.float32)
    all_sizes = np.zeros(width, np.float32)
    for t in range(length):
        for k in range(width):
            move = max(min((x[t, k] - centre[k]) * scale[k], np.float32(_CAP)), np.float32(-_CAP))
            shock = move / (recent[k] + np.float32(_STILL))
            sizes[t, k] = abs(move)
            products[k] += news[k] * abs(shock)
            all_news[k] += news[k]
            all_sizes[k] += abs(shock)
            news[k] = np.float32(_NEWS_DECAY) * news[k] + shock
            recent[k] += np.float32(1 - _DECAY) * (abs(move) - recent[k])
    count = np.float32(length)
    return sizes, (products - all_news * all_sizes / count) / count


def features(samples: Samples, shape_horizons: NDArray[np.int64], size_horizons: NDArray[np.int64]) -> Array:
    """A row for each column of ``samples``: the variance ratios of the sizes, leverage, the shapes, the kurtoses.

    Time runs down the rows, so that the processor takes many samples at once. A kurtosis enters as its inverse root,
    which no outlier can take beyond zero.
    """
    sizes, squares, fourths = (np.maximum(found, np.float32(1e-12)) for found in _sum_sizes(samples, shape_horizons))
    capped, leverage = _capped_sizes(samples, sizes[0])
    horizons = np.r_[1, size_horizons]
    variances = _sum_sizes(capped, horizons)[1] / horizons[:, None] + _NUDGE
    kurtoses = (squares / np.sqrt(fourths))[:_KURTOSIS_POINTS]
    return np.vstack([np.log(variances[1:] / variances[0]), leverage, np.log(sizes / np.sqrt(squares)), kurtoses]).T
