"""Compiled steps of the exact law: local interpolation, one period of the recursion, and its inversion.

A distribution function is held as its normal score at evenly spaced values of y = squeeze(x / scale), from
-``reach`` to ``reach``. Scores are nearly straight there, so few points keep the tails' relative accuracy.
"""

import math

import numpy as np
from numba import njit
from scipy.special import ndtr

from analytics.core.checks import Array
from analytics.gjr.innovations import normal_density

POINTS = 6  # of each interpolating polynomial
_inline = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract", "arcp", "nsz"}, inline="always")
_kernel = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract", "arcp", "nsz"})


def squeeze(u: Array) -> Array:
    """Nearly asinh, but ``one_period`` can take it by square roots alone, which vectorise."""
    return 8 * np.sinh(np.arcsinh(u) / 8)


def stretch(y: Array) -> Array:
    """The inverse of ``squeeze``."""
    return np.sinh(8 * np.arcsinh(y / 8))


def _normal_taylor_table() -> Array:
    """Cubics for the normal distribution function around closely spaced scores, many times faster than erfc."""
    s = np.arange(_LOWEST_SCORE, _HIGHEST_SCORE + 1, 1 / _PER_SCORE)
    density = normal_density(s)
    step = 1 / _PER_SCORE
    return np.column_stack([ndtr(s), density * step, -s * density * step**2 / 2, (s * s - 1) * density * step**3 / 6])


_LOWEST_SCORE = -37.0  # the normal distribution function underflows below it
_HIGHEST_SCORE = 9.0  # and rounds to one above it
_PER_SCORE = 64  # rows of the table
_NORMAL = _normal_taylor_table()


@_inline
def _normal(score: float) -> float:
    position = (min(max(score, _LOWEST_SCORE), _HIGHEST_SCORE) - _LOWEST_SCORE) * _PER_SCORE
    i = np.uint32(position + 0.5)
    t = position - i
    return _NORMAL[i, 0] + t * (_NORMAL[i, 1] + t * (_NORMAL[i, 2] + t * _NORMAL[i, 3]))


@_inline
def _lagrange(position: float, size: int) -> tuple[float, tuple[float, ...]]:
    """The first of the six points around a position on a grid of unit steps, and their weights."""
    first = np.floor(min(max(position - 2, 0.0), size - POINTS + 0.0))
    t = position - first
    low = t * (t - 1)
    middle = (t - 2) * (t - 3)
    high = (t - 4) * (t - 5)
    a = middle * high
    b = low * high
    c = low * middle
    return first, (
        a * (1 - t) / 120,
        a * t / 24,
        b * (3 - t) / 12,
        b * (t - 2) / 12,
        c * (5 - t) / 24,
        c * (t - 4) / 120,
    )


@_kernel
def interpolation_matrix(positions: Array, weights: Array, size: int) -> Array:
    """Row i takes a function on a grid of ``size`` points to its values at ``positions[i]``, weighted and summed."""
    matrix = np.zeros((len(positions), size))
    for i in range(len(positions)):
        for k in range(positions.shape[1]):
            first, near = _lagrange(min(positions[i, k], size - 1) if positions[i, k] > 0 else 0.0, size)
            for m in range(POINTS):
                matrix[i, int(first) + m] += weights[i, k] * near[m]
    return matrix


@_inline
def _end_slope(row: Array, upper: bool) -> float:
    """Taken over a long stretch, because the quadrature is rough that far out."""
    span = row.size // 8
    rise = row[-1] - row[-1 - span] if upper else row[span] - row[0]
    return max(rise / span, 1.5 / row.size)


@_kernel
def _interpolate(row: Array, positions: Array, scores: Array, work: Array) -> None:
    """Fill ``scores`` with the row's values at ``positions``. Beyond its ends the row runs on straight."""
    last = row.size - 1
    for j in range(positions.size):
        work[POINTS, j], weights = _lagrange(positions[j], row.size)
        for m in range(POINTS):
            work[m, j] = weights[m]
    low_slope = _end_slope(row, False)
    high_slope = _end_slope(row, True)
    for j in range(positions.size):
        position = positions[j]
        score = 0.0
        if 2 <= position <= last - 2:
            first = np.uint32(work[POINTS, j])
            for m in range(POINTS):
                score += work[m, j] * row[first + np.uint32(m)]
        elif not position > 0:
            score = row[0] + position * low_slope
        elif position >= last:
            score = row[last] + (position - last) * high_slope
        else:
            # A polynomial through points on one side would amplify the far tail's roughness at every step.
            cell = int(position)
            score = row[cell] + (position - cell) * (row[cell + 1] - row[cell])
        scores[j] = score


def read(row: Array, reach: float, y: Array) -> Array:
    """The scores at ``y``."""
    scores = np.empty(y.size)
    _interpolate(row, (y + reach) * (row.size - 1) / (2 * reach), scores, np.empty((POINTS + 1, y.size)))
    return scores


@_kernel
def invert(table: Array, reach: float, scores: Array) -> Array:
    """For each row of ``table``, the y at which it reaches each score."""
    last = table.shape[1] - 1
    count = scores.size
    found = np.empty((len(table), count))
    cells = np.empty(count)
    slopes = np.empty(count)
    reached = np.empty(count)
    work = np.empty((POINTS + 1, count))
    for i in range(len(table)):
        row = table[i]
        positions = found[i]
        for k in range(count):
            # Search outwards from the centre, because scores that underflowed are flat.
            cell = last // 2
            while cell > 0 and row[cell] > scores[k]:
                cell -= 1
            while cell < last and row[cell + 1] < scores[k]:
                cell += 1
            inside = cell < last and row[cell] <= scores[k]
            slopes[k] = max(row[cell + 1] - row[cell], 1e-12) if inside else _end_slope(row, cell == last)
            positions[k] = cell + (scores[k] - row[cell]) / slopes[k]
            cells[k] = cell if inside else -1
        for _ in range(12):
            _interpolate(row, positions, reached, work)
            for k in range(count):
                if cells[k] >= 0:
                    better = positions[k] + (scores[k] - reached[k]) / slopes[k]
                    positions[k] = min(max(better, cells[k]), cells[k] + 1)
        for k in range(count):
            positions[k] = positions[k] * 2 * reach / last - reach
    return found


@_kernel
def one_period(
    table: Array, reach: float, x: Array, shocks: Array, weights: Array, landing: Array, scales: Array
) -> Array:
    """E[F(x - shock)] where x is negative and E[1 - F(x - shock)] elsewhere, for each row of ``x``.

    After shock k, row i finds F at position ``landing[i, k]`` among the rows of ``table``, on ``scales[i, k]``.
    """
    rows, size = table.shape
    tails = np.zeros(x.shape)
    row = np.empty(size)
    work = np.empty((POINTS + 1, size))
    positions = np.empty(size)
    scores = np.empty(size)
    per_y = (size - 1) / (2 * reach)
    # Each loop over j does one simple thing, so that it vectorises.
    for i in range(len(x)):
        for k in range(shocks.size):
            start, across = _lagrange(landing[i, k], rows)
            first = np.uint32(start)
            for j in range(size):
                total = 0.0
                for m in range(POINTS):
                    total += across[m] * table[first + np.uint32(m), j]
                row[j] = total
            shock = shocks[k]
            scale = scales[i, k]
            weight = weights[k]
            for j in range(size):
                u = (x[i, j] - shock) / scale
                half = math.sqrt(0.5 + 0.5 * math.sqrt(1 + u * u))
                quarter = math.sqrt(0.5 + 0.5 * half)
                positions[j] = (u / (half * quarter * math.sqrt(0.5 + 0.5 * quarter)) + reach) * per_y
            _interpolate(row, positions, scores, work)
            for j in range(size):
                tails[i, j] += weight * _normal(scores[j] if x[i, j] < 0 else -scores[j])
    return tails
