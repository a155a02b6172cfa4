"""The auxiliary regressions, for the sample's own order and for its permutations.

Densities share regressors, so each of those is drawn, multiplied out and inverted only once.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array
from analytics.core.resampling import Words, shuffled

Rows = NDArray[Any]  # all of a design in single precision, or all in double
Sums = tuple[float, float]  # of some values, and of their squares

_FAST = {"reassoc", "contract"}


class Design(NamedTuple):
    """Rows of centred series. Regressand i is set against the past of ``regressors[pairing[i]]``.

    Even regressands are for the mean and odd ones for the variance. Every regressor has a regressand.
    ``predictor`` may be empty.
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
def _sum_and_squares(a: Array) -> Sums:
    total = squares = a[0] - a[0]
    for t in range(a.size):
        total += a[t]
        squares += a[t] * a[t]
    return np.float64(total), np.float64(squares)


@njit(nogil=True, cache=True, fastmath=_FAST)
def _lagged_dots(a: Array, b: Array, x: Array, out_a: Array, out_b: Array) -> None:
    """The products of a, and of b, with x from each of its first few points on, the latest first.

    Loads are the limit, so two series and four lags share them.
    """
    lags = out_a.size
    for k in range(0, lags - 3, 4):
        past = x[lags - k - 4 :]
        a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = x[0] - x[0]
        for t in range(a.size):
            x0 = past[t + 3]
            x1 = past[t + 2]
            x2 = past[t + 1]
            x3 = past[t]
            a0 += a[t] * x0
            a1 += a[t] * x1
            a2 += a[t] * x2
            a3 += a[t] * x3
            b0 += b[t] * x0
            b1 += b[t] * x1
            b2 += b[t] * x2
            b3 += b[t] * x3
        out_a[k] = a0
        out_a[k + 1] = a1
        out_a[k + 2] = a2
        out_a[k + 3] = a3
        out_b[k] = b0
        out_b[k + 1] = b1
        out_b[k + 2] = b2
        out_b[k + 3] = b3
    for k in range(lags - lags % 4, lags):
        out_a[k] = _dot(a, x[lags - k - 1 :])
        out_b[k] = _dot(b, x[lags - k - 1 :])


@njit(nogil=True, cache=True)
def _products_with_lags(x: Array, ys: Array, members: NDArray[np.intp], own: Array, cross: Array) -> None:
    """Uncentred, of the lags of x: with its first lag in ``own``, and with each member of ``ys`` in ``cross``."""
    lags = own.size
    first = members[0]
    _lagged_dots(x[lags - 1 : -1], ys[first][lags:], x, own, cross[first])
    for place in range(1, members.size, 2):
        i = members[place]
        j = members[min(place + 1, members.size - 1)]
        _lagged_dots(ys[i][lags:], ys[j][lags:], x, cross[i], cross[j])


@njit(nogil=True, cache=True, fastmath=_FAST)
def _own_products(x: Array, sums: Array, own: Array) -> None:
    """Each lag's sum, and their centred products from the first row: on a diagonal, only the end terms differ."""
    lags = sums.size
    end = x.size - 1
    sums[0] = _sum_and_squares(x[lags - 1 : end])[0]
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
            factor = matrix[i, k]
            matrix[i, k] = 0.0
            for j in range(size):
                matrix[i, j] -= factor * row[j]
        for j in range(size):
            matrix[k, j] = row[j]


@njit(nogil=True, cache=True)
def _correlation(xy: float, of_y: Sums, of_x: Sums, count: int) -> float:
    sum_y, yy = of_y
    sum_x, xx = of_x
    variances = (yy - sum_y**2 / count) * (xx - sum_x**2 / count)
    return (xy - sum_y * sum_x / count) / np.sqrt(max(variances, 1e-12))


@njit(nogil=True, cache=True, fastmath=_FAST)
def _lag_one(y: Array, of_y: Sums, x: Array) -> float:
    """The correlation of y(t) with x(t-1), in one pass."""
    now = y[1:]
    sum_x = xy = xx = y[0] - y[0]
    for t in range(now.size):
        sum_x += x[t]
        xy += now[t] * x[t]
        xx += x[t] * x[t]
    return _correlation(xy, of_y, (np.float64(sum_x), np.float64(xx)), now.size)


@njit(nogil=True, cache=True)
def _gather(values: Array, order: NDArray[np.uint32], out: Array) -> None:
    for t in range(order.size):
        out[t] = values[order[t]]


@njit(nogil=True, cache=True, fastmath={"contract"})
def _smooth(x: Array, decay: float, out: Array) -> None:
    """Two periods at a time, so that only every other step waits for the one before."""
    kept = x.dtype.type(decay)
    level = x.dtype.type(0)
    for pair in range(x.size // 2):
        first = x[2 * pair]
        second = x[2 * pair + 1]
        out[2 * pair] = kept * level + first
        level = kept * kept * level + (kept * first + second)
        out[2 * pair + 1] = level
    if x.size % 2:
        out[-1] = kept * level + x[-1]


@njit(nogil=True, cache=True, fastmath=_FAST)
def _fit_lags(mean: float, sums: Array, inverse: Array, cross: Array, slopes: Array) -> None:
    """Centre ``cross``, and fill ``slopes``."""
    for k in range(sums.size):
        cross[k] -= mean * sums[k]
    for k in range(sums.size):
        slopes[k] = _dot(inverse[k], cross)


@njit(nogil=True, cache=True)
def _with_early_rows(y: Array, x: Array, lags: int, of_y: Sums, xy: float) -> tuple[Sums, float]:
    """The tests of one lag also use the rows that lack the later lags."""
    total, squares = of_y
    for t in range(1, lags):
        total += y[t]
        squares += y[t] * y[t]
        xy += y[t] * x[t - 1]
    return (total, squares), xy


@njit(nogil=True, cache=True)
def regressions(design: Design, orders: NDArray[np.uint32]) -> Fits:
    """Every regression of the design, with the sample in each of the orders."""
    shape = (len(orders), len(design.regressands))
    lags = design.lags
    size = orders.shape[1]
    squares = np.empty(shape)
    total = np.empty(shape)
    single = np.zeros((*shape, 3))
    cross = np.empty((*shape, lags))
    slopes = np.empty((*shape, lags))
    diagonals = np.empty((*shape, lags))
    x = np.empty_like(design.regressors[0])
    ys = np.empty_like(design.regressands)
    smoothed = np.empty_like(x)
    sums = np.empty(lags)
    inverse = np.empty((lags, lags))
    for draw, order in enumerate(orders):
        for regressor, values in enumerate(design.regressors):
            members = np.flatnonzero(design.pairing == regressor)
            _gather(values, order, x)
            for i in members:
                _gather(design.regressands[i], order, ys[i])
            _products_with_lags(x, ys, members, inverse[0], cross[draw])
            _own_products(x, sums, inverse)
            products_total = inverse.sum()
            is_smoothed = False
            _invert(inverse, 1e-11 * size)
            of_x = _sum_and_squares(x[:-1])
            for i in members:
                y = ys[i]
                sum_y, yy = _sum_and_squares(y[lags:])
                of_y, xy = _with_early_rows(y, x, lags, (sum_y, yy), cross[draw, i, 0])
                _fit_lags(sum_y / (size - lags), sums, inverse, cross[draw, i], slopes[draw, i])
                squares[draw, i] = yy - sum_y**2 / (size - lags)
                total[draw, i] = products_total
                for k in range(lags):
                    diagonals[draw, i, k] = inverse[k, k]
                single[draw, i, 0] = _correlation(xy, of_y, of_x, size - 1)
                is_variance = i % 2 == 1
                if is_variance:
                    if not is_smoothed:
                        _smooth(x, design.decay, smoothed)
                        is_smoothed = True
                    single[draw, i, 1] = _lag_one(y, of_y, smoothed)
                if design.predictor.size:
                    single[draw, i, 2] = _lag_one(y, of_y, design.predictor)
    return Fits(squares, cross, slopes, diagonals, total, single)


@njit(nogil=True, cache=True)
def permutations(words: Words) -> NDArray[np.uint32]:
    orders = np.empty(words.shape, np.uint32)
    in_order = np.arange(words.shape[1]).astype(np.uint32)
    for draw in range(len(words)):
        orders[draw] = shuffled(in_order, words[draw])
    return orders
