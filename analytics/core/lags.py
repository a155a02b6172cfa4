"""Sums of lagged products, and the variance ratios and autoregressions that are made of them."""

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


def yule_walker(z: Array, top: int, size: float, *, choose: bool = True) -> Array:
    """The coefficients of an autoregression of centred z, by Levinson's recursion.

    Its order is ``top``, or if it may ``choose``, the one up to that which BIC prefers for ``size`` observations.
    """
    rho = lag_sums(z, top) / (z @ z)
    best = current = np.zeros(0)
    unexplained = 1.0
    lowest_bic = 0.0
    for k in range(1, top + 1):
        partial = (rho[k] - current @ rho[k - 1 : 0 : -1]) / unexplained
        current = np.append(current - partial * current[::-1], partial)
        unexplained *= 1 - partial**2
        bic = size * np.log(unexplained) + k * np.log(size)
        if bic < lowest_bic:
            best = current
            lowest_bic = bic
    return best if choose else current
