"""Sums of lagged products, which every autocorrelation is made of."""

import numpy as np
from numba import njit

from analytics.core.checks import Array


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def lag_sums(x: Array, last: int) -> Array:
    """The sum of x(t) x(t - j) for j = 0..last."""
    sums = np.zeros(last + 1)
    for lag in range(min(last + 1, x.size)):
        later = x[lag:]
        total = 0.0
        for t in range(later.size):
            total += later[t] * x[t]
        sums[lag] = total
    return sums


def ratio_weights(horizons: list[int], last: int) -> Array:
    """A row for each horizon h: the variance ratio is 1 plus this row times the autocorrelations of lags 1..last."""
    lags = np.arange(1, last + 1)
    return 2 * np.maximum(1 - lags / np.array(horizons)[:, None], 0)
