"""The two forecasts that most desks use, as tails from every origin."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array
from analytics.gjr.model import fading_sum
from analytics.gjr.var_methods import normal_tail, sliced_tail
from analytics.risk import tails

EWMA_DECAY = 0.94  # RiskMetrics' figure for daily returns


def ewma(x: Array, origins: NDArray[np.intp], horizon: int, p: float) -> Array:
    """RiskMetrics: a normal law of zero mean, scaled by √horizon."""
    squares = x[: origins[-1]] ** 2
    variances = fading_sum(np.r_[squares[0], (1 - EWMA_DECAY) * squares[1:]], EWMA_DECAY)
    return np.sqrt(horizon * variances[origins - 1])[:, None] * sliced_tail(normal_tail, (0.0, 1.0), p, tails.SLICES)


@njit(nogil=True, cache=True)
def _sliding_tails(sums: Array, ordered: Array, firsts: NDArray[np.intp], p: float) -> Array:
    """``ordered`` is the first window of ``sums``, sorted. It is kept so as the window slides."""
    found = np.empty((firsts.size, 1 + tails.SLICES))
    size = ordered.size
    first = firsts[0]
    for k in range(firsts.size):
        while first < firsts[k]:
            # The oldest sum leaves a gap, which moves to where the new one belongs.
            new = sums[first + size]
            gap = np.searchsorted(ordered, sums[first])
            while gap > 0 and ordered[gap - 1] > new:
                ordered[gap] = ordered[gap - 1]
                gap -= 1
            while gap < size - 1 and ordered[gap + 1] < new:
                ordered[gap] = ordered[gap + 1]
                gap += 1
            ordered[gap] = new
            first += 1
        found[k] = tails.of_sorted(ordered, size, p)
    return found


def historical(sums: Array, origins: NDArray[np.intp], horizon: int, window: int, p: float) -> Array:
    """Historical simulation: the overlapping ``sums`` that lie within the last ``window`` returns."""
    firsts = origins - window
    return _sliding_tails(sums, np.sort(sums[firsts[0] : origins[0] - horizon + 1]), firsts, p)
