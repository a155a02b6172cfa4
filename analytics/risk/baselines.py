"""The two forecasts that most desks use, as tails from every origin."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array
from analytics.gjr.risk import normal_tail
from analytics.risk import tails

EWMA_DECAY = 0.94


def ewma(x: Array, origins: NDArray[np.intp], horizon: int, p: float) -> Array:
    """RiskMetrics: a normal law of zero mean, scaled by √horizon."""
    from scipy.signal import lfilter

    squares = x[: origins[-1]] ** 2
    variances = lfilter([1 - EWMA_DECAY], [1, -EWMA_DECAY], squares, zi=[EWMA_DECAY * squares[0]])[0]
    return np.sqrt(horizon * variances[origins - 1])[:, None] * tails.of_formula(normal_tail, p, 0.0, 1.0)


@njit(nogil=True, cache=True)
def _sliding_tails(sums: Array, ordered: Array, firsts: NDArray[np.intp], p: float) -> Array:
    """``ordered`` is the first window of ``sums``, sorted. It is kept so as the window slides."""
    found, size, first = np.empty((firsts.size, 1 + tails.SLICES)), ordered.size, firsts[0]
    for k in range(firsts.size):
        while first < firsts[k]:
            new, i = sums[first + size], np.searchsorted(ordered, sums[first])
            while i > 0 and ordered[i - 1] > new:
                ordered[i], i = ordered[i - 1], i - 1
            while i < size - 1 and ordered[i + 1] < new:
                ordered[i], i = ordered[i + 1], i + 1
            ordered[i], first = new, first + 1
        found[k] = tails.of_sorted(ordered, size, p)
    return found


def historical(sums: Array, origins: NDArray[np.intp], horizon: int, window: int, p: float) -> Array:
    """Historical simulation: the overlapping ``sums`` that lie within the last ``window`` returns."""
    firsts = origins - window
    return _sliding_tails(sums, np.sort(sums[firsts[0] : origins[0] - horizon + 1]), firsts, p)
