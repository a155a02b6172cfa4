"""The auxiliary regressions, for the sample's own order and for its permutations.

Densities share regressors, so each of those is drawn, multiplied out and inverted only once.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics._checks import Array
from analytics._resampling import Words, shuffled
from analytics.predictability.twins import lag_products, lag_products_twin, products  # noqa: F401  # released here

Rows = NDArray[Any]  # all of a design in single precision, or all in double

_FAST = {"reassoc", "contract"}


class Design(NamedTuple):
    """Rows of centred series. Regressand i is set against the past of ``regressors[pairing[i]]``.

    Even regressands are for the mean and odd ones for the variance. ``predictor`` may be empty.
    """

    regressands: Rows
    regressors: Rows
    pairing: NDArray[np.intp]
    predictor: Rows
    lags: int
    decay: float


class Fits(NamedTuple):
    """By ordering and regressand. All sums are centred, over the rows that have every lag.

    ``squares`` is the regressand's sum of squares, and ``cross`` its products with each lag. ``diagonals`` is that
    of the inverse of the lags' own products, and ``total`` the sum of those. ``single`` has the correlations with
    the last value of the regressor, of its smoothed form (for the variance), and of the predictor.
    """

    squares: Array
    cross: Array
    slopes: Array
    diagonals: Array
    total: Array
    single: Array


@njit(nogil=True, cache=True, fastmath=_FAST)
def _dot(a: Array, b: Array) -> float:
    total = a[0] - a[0]  # in the arrays' own precision
    for t in range(min(a.size, b.size)):
        total += a[t] * b[t]
    return total


@njit(nogil=True, cache=True, fastmath=_FAST)
def _sum_and_squares(a: Array) -> tuple[float, float]:
    total = squares = a[0] - a[0]
    for t in range(a.size):
        total, squares = total + a[t], squares + a[t] * a[t]
    return np.float64(total), np.float64(squares)


@njit(nogil=True, cache=True, fastmath=_FAST)
def _lagged_dots(now: Array, x: Array, out: Array) -> None:
    """The products of ``now`` with x from each of its first ``out.size`` points on, the latest first."""
    lags = out.size
    for k in range(0, lags - 5, 6):  # six lags share their loads of ``now``
        past = x[lags - k - 6 :]
        s0 = s1 = s2 = s3 = s4 = s5 = x[0] - x[0]
        for t in range(now.size):
            s0, s1, s2 = s0 + now[t] * past[t + 5], s1 + now[t] * past[t + 4], s2 + now[t] * past[t + 3]
            s3, s4, s5 = s3 + now[t] * past[t + 2], s4 + now[t] * past[t + 1], s5 + now[t] * past[t]
        out[k], out[k + 1], out[k + 2], out[k + 3], out[k + 4], out[k + 5] = s0, s1, s2, s3, s4, s5
    for k in range(lags - lags % 6, lags):
        out[k] = _dot(now, x[lags - k - 1 :])


@njit(nogil=True, cache=True, fastmath=_FAST)
def _own_products(x: Array, sums: Array, own: Array) -> None:
    """Each lag's sum, and their centred products in O(T × lags): on a diagonal, only the end terms differ."""
    lags, end = sums.size, x.size - 1
    sums[0] = _sum_and_squares(x[lags - 1 : end])[0]
    _lagged_dots(x[lags - 1 : end], x, own[0])
    for i in range(1, lags):
        sums[i] = sums[i - 1] + x[lags - 1 - i] - x[end - i]
        for j in range(i, lags):
            own[i, j] = own[i - 1, j - 1] + x[lags - 1 - i] * x[lags - 1 - j] - x[end - i] * x[end - j]
    for i in range(lags):
        for j in range(i, lags):
            own[i, j] -= sums[i] * sums[j] / (x.size - lags)
            own[j, i] = own[i, j]


@njit(nogil=True, cache=True, fastmath=_FAST, error_model="numpy")
def _invert(matrix: Array, ridge: float) -> None:
    """In place. Gauss-Jordan sweeps need no pivoting here, and take a fraction of the time of a LAPACK call."""
    size = len(matrix)
    row = np.empty(size)
    for k in range(size):
        matrix[k, k] += ridge
    for k in range(size):
        pivot = 1 / max(matrix[k, k], ridge)
        matrix[k, k] = 1.0
        for j in range(size):
            row[j] = matrix[k, j] * pivot
        for i in range(size):
            factor, matrix[i, k] = matrix[i, k], 0.0
            for j in range(size):
                matrix[i, j] -= factor * row[j]
        for j in range(size):
            matrix[k, j] = row[j]


@njit(nogil=True, cache=True, fastmath=_FAST)
def _correlation(y: Array, x: Array) -> float:
    """Of y(t) with x(t-1), in one pass."""
    now = y[1:]
    sum_y = sum_x = yy = xy = xx = y[0] - y[0]
    for t in range(now.size):
        sum_y, sum_x = sum_y + now[t], sum_x + x[t]
        yy, xy, xx = yy + now[t] * now[t], xy + now[t] * x[t], xx + x[t] * x[t]
    mean_y, mean_x = np.float64(sum_y) / now.size, np.float64(sum_x) / now.size
    return (xy - sum_y * mean_x) / np.sqrt(max((yy - sum_y * mean_y) * (xx - sum_x * mean_x), 1e-12))


@njit(nogil=True, cache=True)
def _gather(values: Array, order: NDArray[np.uint32], out: Array) -> None:
    for t in range(order.size):
        out[t] = values[order[t]]


@njit(nogil=True, cache=True, fastmath={"contract"})
def _smooth(x: Array, decay: float, out: Array) -> None:
    """Two periods at a time, so that only every other step waits for the one before."""
    kept, level = x.dtype.type(decay), x.dtype.type(0)
    for pair in range(x.size // 2):
        first, second = x[2 * pair], x[2 * pair + 1]
        out[2 * pair] = kept * level + first
        level = kept * kept * level + (kept * first + second)
        out[2 * pair + 1] = level
    if x.size % 2:
        out[-1] = kept * level + x[-1]


@njit(nogil=True, cache=True, fastmath=_FAST)
def _fit_lags(y: Array, x: Array, sums: Array, inverse: Array, cross: Array, slopes: Array) -> float:
    """Fill ``cross`` and ``slopes``, and give the sum of squares."""
    lags = sums.size
    total, squares = _sum_and_squares(y[lags:])
    mean = total / (y.size - lags)
    _lagged_dots(y[lags:], x, cross)
    for k in range(lags):
        cross[k] -= mean * sums[k]
    for k in range(lags):
        slopes[k] = _dot(inverse[k], cross)
    return squares - mean * total


@njit(nogil=True, cache=True)
def regressions(design: Design, orders: NDArray[np.uint32]) -> Fits:
    """Every regression of the design, with the sample in each of the orders."""
    shape, lags, size = (len(orders), len(design.regressands)), design.lags, orders.shape[1]
    squares, total, single = np.empty(shape), np.empty(shape), np.zeros((*shape, 3))
    cross, slopes, diagonals = np.empty((*shape, lags)), np.empty((*shape, lags)), np.empty((*shape, lags))
    x, y = np.empty_like(design.regressors[0]), np.empty_like(design.regressors[0])
    smoothed, sums, inverse = np.empty_like(x), np.empty(lags), np.empty((lags, lags))
    for draw, order in enumerate(orders):
        for regressor, values in enumerate(design.regressors):
            _gather(values, order, x)
            _own_products(x, sums, inverse)
            products_total, is_smoothed = inverse.sum(), False
            _invert(inverse, 1e-11 * size)
            for i in range(len(design.regressands)):
                if design.pairing[i] != regressor:
                    continue
                _gather(design.regressands[i], order, y)
                squares[draw, i] = _fit_lags(y, x, sums, inverse, cross[draw, i], slopes[draw, i])
                total[draw, i] = products_total
                for k in range(lags):
                    diagonals[draw, i, k] = inverse[k, k]
                single[draw, i, 0] = _correlation(y, x)
                if i % 2:
                    if not is_smoothed:
                        _smooth(x, design.decay, smoothed)
                        is_smoothed = True
                    single[draw, i, 1] = _correlation(y, smoothed)
                if design.predictor.size:
                    single[draw, i, 2] = _correlation(y, design.predictor)
    return Fits(squares, cross, slopes, diagonals, total, single)


@njit(nogil=True, cache=True)
def permutations(words: Words) -> NDArray[np.uint32]:
    orders = np.empty(words.shape, np.uint32)
    for draw in range(len(words)):
        orders[draw] = shuffled(words[draw])
    return orders
