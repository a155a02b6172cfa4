"""Cross-products of the auxiliary regressions, for the sample's own order and for its permutations.

``series`` has four rows: the mean regressand, the residual, the variance regressand and the squared residual.
"""

import numpy as np
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics._checks import Array
from analytics._resampling import Words, shuffled

_FAST = {"reassoc", "contract"}


def lag_products_twin(y: Array, x: Array, lags: int) -> Array:
    """The centred cross-product matrix of y(t), x(t-1), ..., x(t-lags) over the rows that have all lags."""
    columns = np.column_stack([y[lags:], sliding_window_view(x[:-1], lags)[:, ::-1]])
    columns = columns - columns.mean(axis=0)
    return columns.T @ columns


@njit(nogil=True, cache=True, fastmath=_FAST)
def _dot(a: Array, b: Array) -> float:
    total = a[0] - a[0]  # in the arrays' own precision
    for t in range(min(a.size, b.size)):
        total += a[t] * b[t]
    return total


@njit(nogil=True, cache=True, fastmath=_FAST)
def _total(a: Array) -> float:
    total = a[0] - a[0]
    for t in range(a.size):
        total += a[t]
    return total


@njit(nogil=True, cache=True, fastmath=_FAST)
def lag_products(y: Array, x: Array, lags: int) -> Array:
    """``lag_products_twin`` in O(T × lags): neighbours on a diagonal differ only by their end terms."""
    end = x.size
    out, sums = np.empty((lags + 1, lags + 1)), np.empty(lags + 1)
    out[0, 0], sums[0], sums[1] = _dot(y[lags:], y[lags:]), _total(y[lags:]), _total(x[lags - 1 : end - 1])
    for j in range(1, lags + 1):
        out[0, j] = _dot(y[lags:], x[lags - j :])
        out[1, j] = _dot(x[lags - 1 : end - 1], x[lags - j :])
    for i in range(2, lags + 1):
        sums[i] = sums[i - 1] + x[lags - i] - x[end - i]
        for j in range(i, lags + 1):
            out[i, j] = out[i - 1, j - 1] + x[lags - i] * x[lags - j] - x[end - i] * x[end - j]
    for i in range(lags + 1):
        for j in range(i, lags + 1):
            out[i, j] -= sums[i] * sums[j] / (end - lags)
            out[j, i] = out[i, j]
    return out


@njit(nogil=True, cache=True, fastmath=_FAST)
def products(
    series: Array, orders: NDArray[np.uint32], predictor: Array, lags: int, decay: float
) -> tuple[Array, Array]:
    """For each ordering, the matrices at ``lags`` lags (mean, variance) and those with one regressor.

    The latter are, in turn: AR(1), ARCH(1), GARCH, and the predictor in the mean and in the variance.
    """
    long, short = np.empty((len(orders), 2, lags + 1, lags + 1)), np.zeros((len(orders), 5, 2, 2))
    rows = np.ascontiguousarray(series.T)
    drawn = np.empty((5, series.shape[1]), series.dtype)
    for draw, order in enumerate(orders):
        smoothed = 0.0
        for t in range(order.size):
            at = order[t]
            drawn[0, t], drawn[1, t], drawn[2, t], drawn[3, t] = (
                rows[at, 0],
                rows[at, 1],
                rows[at, 2],
                rows[at, 3],
            )
            smoothed = decay * smoothed + rows[at, 3]
            drawn[4, t] = smoothed
        for k in range(2):
            long[draw, k] = lag_products(drawn[2 * k], drawn[2 * k + 1], lags)
            short[draw, k] = lag_products(drawn[2 * k], drawn[2 * k + 1], 1)
            if predictor.size:
                short[draw, 3 + k] = lag_products(drawn[2 * k], predictor, 1)
        short[draw, 2] = lag_products(drawn[2], drawn[4], 1)
    return long, short


@njit(nogil=True, cache=True)
def permutations(words: Words) -> NDArray[np.uint32]:
    orders = np.empty(words.shape, np.uint32)
    for draw in range(len(words)):
        orders[draw] = shuffled(words[draw])
    return orders
