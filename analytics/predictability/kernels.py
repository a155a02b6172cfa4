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
def _four_lags(y: Array, x: Array, lags: int, first: int, out: Array) -> None:
    """Rows 0 and 1 of ``lag_products`` at four lags from ``first`` on, which share their loads from memory."""
    now, last = y[lags:], x[lags - 1 :]
    x0, x1, x2, x3 = x[lags - first :], x[lags - first - 1 :], x[lags - first - 2 :], x[lags - first - 3 :]
    a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = y[0] - y[0]
    for t in range(now.size):
        a0, a1, a2, a3 = a0 + now[t] * x0[t], a1 + now[t] * x1[t], a2 + now[t] * x2[t], a3 + now[t] * x3[t]
        b0, b1, b2, b3 = b0 + last[t] * x0[t], b1 + last[t] * x1[t], b2 + last[t] * x2[t], b3 + last[t] * x3[t]
    for k, (with_y, with_x) in enumerate(((a0, b0), (a1, b1), (a2, b2), (a3, b3))):
        out[0, first + k], out[1, first + k] = with_y, with_x


@njit(nogil=True, cache=True, fastmath=_FAST)
def _one_lag(y: Array, x: Array, out: Array) -> None:
    """``lag_products`` at one lag, in one pass."""
    now = y[1:]
    sum_y = sum_x = yy = xy = xx = y[0] - y[0]
    for t in range(now.size):
        sum_y, sum_x = sum_y + now[t], sum_x + x[t]
        yy, xy, xx = yy + now[t] * now[t], xy + now[t] * x[t], xx + x[t] * x[t]
    mean_y, mean_x = float(sum_y) / now.size, float(sum_x) / now.size
    out[0, 0], out[1, 1] = yy - sum_y * mean_y, xx - sum_x * mean_x
    out[0, 1] = out[1, 0] = xy - sum_y * mean_x


@njit(nogil=True, cache=True, fastmath=_FAST)
def lag_products(y: Array, x: Array, lags: int) -> Array:
    """``lag_products_twin`` in O(T × lags): neighbours on a diagonal differ only by their end terms."""
    end = x.size
    out, sums = np.empty((lags + 1, lags + 1)), np.empty(lags + 1)
    out[0, 0], sums[0], sums[1] = _dot(y[lags:], y[lags:]), _total(y[lags:]), _total(x[lags - 1 : end - 1])
    for j in range(1, lags - 2, 4):
        _four_lags(y, x, lags, j, out)
    for j in range(lags - lags % 4 + 1, lags + 1):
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
            _one_lag(drawn[2 * k], drawn[2 * k + 1], short[draw, k])
            if predictor.size:
                _one_lag(drawn[2 * k], predictor, short[draw, 3 + k])
        _one_lag(drawn[2], drawn[4], short[draw, 2])
    return long, short


@njit(nogil=True, cache=True, fastmath=_FAST, error_model="numpy")
def regressions(matrices: Array, ridge: float) -> tuple[Array, Array]:
    """For each matrix of ``lag_products``, the slopes and the diagonal of the regressors' inverse.

    Gauss-Jordan sweeps need no pivoting here, and take a fraction of the time of a LAPACK call for each.
    """
    size = matrices.shape[1]
    slopes, diagonals = np.empty((len(matrices), size - 1)), np.empty((len(matrices), size - 1))
    for at in range(len(matrices)):
        swept = matrices[at].copy()
        for k in range(1, size):
            swept[k, k] += ridge
        for k in range(1, size):
            pivot = 1 / max(swept[k, k], ridge)
            swept[k, k] = 1.0
            row = swept[k] * pivot
            for i in range(1, size):
                factor, swept[i, k] = swept[i, k], 0.0
                for j in range(size):
                    swept[i, j] -= factor * row[j]
            swept[k] = row
        for k in range(1, size):
            slopes[at, k - 1], diagonals[at, k - 1] = swept[k, 0], swept[k, k]
    return slopes, diagonals


@njit(nogil=True, cache=True)
def permutations(words: Words) -> NDArray[np.uint32]:
    orders = np.empty(words.shape, np.uint32)
    for draw in range(len(words)):
        orders[draw] = shuffled(words[draw])
    return orders
