"""Compiled bootstrap of the moment ratio curve.

The kernel cuts a draw's cumulative sum into tiles that start from zero. Inside a tile, float32
differences keep six digits however long the series is, and the tile stays in the first-level cache.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array
from analytics.core.resampling import Words

Single = NDArray[np.float32]

_TILE = 2048  # values; 8 kB in single precision
_VECTORS = 32  # the values that one turn of the compiled loop takes, at most
_FAST = {"reassoc", "contract", "nsz"}


def power_sums(x: Array, power: float, horizon: int) -> Array:
    """Sum of |n-period demeaned return|^power over all overlapping windows, for n = 1..horizon."""
    path = np.concatenate([[0.0], np.cumsum(x - x.mean())])
    return np.array([(np.abs(path[n:] - path[:-n]) ** power).sum() for n in range(1, horizon + 1)])


@njit(nogil=True, cache=True)
def _draw_path(x: Array, own_path: Array, words: Words, block: int, path: Array) -> float:
    """Fill ``path`` with a draw's cumulative sum, and give its mean."""
    choices = np.uint64(x.size - block + 1)
    shift = np.uint64(32)
    total = 0.0
    if block == 1:
        for t in range(x.size):
            total += x[(np.uint64(words[t]) * choices) >> shift]
            path[t + 1] = total
        return total / x.size
    # A block's cumulative sum is a shifted piece of the sample's own, so no addition waits for the last.
    # It is copied two points at a time: a vector loop would take longer to set up than a block of ten does to copy.
    one = np.uint64(1)
    for k in range(words.size):
        start = (np.uint64(words[k]) * choices) >> shift
        at = np.uint64(k * block)
        count = np.uint64(min(block, x.size - k * block))
        offset = total - own_path[start]
        j = one
        while j < count:
            first = own_path[start + j]
            second = own_path[start + j + one]
            path[at + j] = first + offset
            path[at + j + one] = second + offset
            j += one + one
        total += own_path[start + count] - own_path[start]
        path[at + count] = total
    return total / x.size


@njit(nogil=True, cache=True, fastmath=_FAST, inline="always")
def _pow(value: np.float32, power: np.float32) -> np.float32:
    """value**power to about 1e-6 in arithmetic that vectorises, which the library call does not."""
    f = np.float32
    bits = f(value).view(np.int32)
    exponent = np.int32(np.int32(bits - np.int32(0x3F3504F3)) >> 23)
    mantissa = np.int32(bits - np.int32(exponent << 23)).view(np.float32)  # within √2 of one
    s = (mantissa - f(1)) / (mantissa + f(1))
    q = s * s
    # The series of log2 in s, whose coefficients are 2 / (k ln 2) for odd k.
    log2 = f(exponent) + s * (f(2.88539008) + q * (f(0.96179669) + q * (f(0.57707802) + q * f(0.41219858))))
    y = max(power * log2, f(-126))
    whole = np.floor(y + f(0.5))
    r = (y - whole) * f(0.69314718)  # times ln 2, for the Taylor series of exp
    tail = f(1 / 6) + r * (f(1 / 24) + r * (f(1 / 120) + r * f(1 / 720)))
    scale = np.int32(np.int32(np.int32(whole) + 127) << 23).view(np.float32)
    return scale * (f(1) + r * (f(1) + r * (f(0.5) + r * tail))) if value > f(0) else f(0)


@njit(nogil=True, cache=True, fastmath=_FAST, error_model="numpy")
def _add_any_power(path: Array, count: int, drift: float, power: float, sums: Array) -> None:
    # Small powers magnify errors in near-zero differences, so these are taken in float64.
    exponent = np.float32(power)
    for n in range(1, min(sums.size + 1, path.size)):
        later = path[n:]
        shift = n * drift
        total = np.float32(0)
        for t in range(min(count, later.size)):
            total += _pow(np.float32(abs(later[t] - path[t] - shift)), exponent)
        sums[n - 1] += total


@njit(nogil=True, cache=True, fastmath=_FAST, inline="always")
def _term(difference: np.float32, squared: bool) -> np.float32:
    return difference * difference if squared else np.abs(difference)


@njit(nogil=True, cache=True, fastmath=_FAST, inline="always")
def _add_tile(tile: Single, size: int, count: int, squared: bool, sums: Array) -> None:
    """Add the windows that start at the tile's first ``count`` points.

    Loads are the bottleneck, so a pass pairs two starts with five ends: ten horizons from seven loads.
    The path is held level past its end, so that all horizons run over whole vectors. What that adds is taken off.
    """
    last = tile[size - 1]
    starts = min(count, math.ceil(size / _VECTORS) * _VECTORS)
    tile[size : starts + sums.size + 10] = last
    overhang = 0.0
    for n in range(2, sums.size + 1):
        if 0 <= size - n < count:
            overhang += np.float64(_term(last - tile[size - n], squared))
        sums[n - 1] -= overhang
    for n in range(1, sums.size + 1, 10):
        second = tile[1:]
        e0 = tile[n + 1 :]
        e1 = tile[n + 3 :]
        e2 = tile[n + 5 :]
        e3 = tile[n + 7 :]
        e4 = tile[n + 9 :]
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = s9 = np.float32(0)
        for t in range(starts):
            a = tile[t]
            b = second[t]
            s0 += _term(e0[t] - b, squared)
            s1 += _term(e0[t] - a, squared)
            s2 += _term(e1[t] - b, squared)
            s3 += _term(e1[t] - a, squared)
            s4 += _term(e2[t] - b, squared)
            s5 += _term(e2[t] - a, squared)
            s6 += _term(e3[t] - b, squared)
            s7 += _term(e3[t] - a, squared)
            s8 += _term(e4[t] - b, squared)
            s9 += _term(e4[t] - a, squared)
        totals = (s0, s1, s2, s3, s4, s5, s6, s7, s8, s9)
        for k in range(min(10, sums.size - n + 1)):
            total = totals[k]
            if k % 2 == 0:  # these sums ran one start late
                total += _term(tile[n + k] - tile[0], squared) - _term(tile[starts + n + k] - tile[starts], squared)
            sums[n + k - 1] += total


@njit(nogil=True, cache=True)
def _fill_tile(piece: Array, drift: float, tile: Single) -> None:
    """Without fastmath, which would move the drift's division into this loop."""
    origin = piece[0]
    for t in range(piece.size):
        tile[t] = piece[t] - origin - np.int32(t) * drift


@njit(nogil=True, cache=True, fastmath=_FAST)
def bootstrap_sums(x: Array, own_path: Array, words: Words, block: int, power: float, horizon: int) -> Array:
    """``power_sums`` of the moving-block sample that each row of random words selects.

    ``own_path`` is x's cumulative sum from zero.
    """
    sums = np.zeros((words.shape[0], horizon))
    path = np.zeros(x.size + 1)
    tile = np.zeros(_TILE + horizon + 10, np.float32)
    for draw in range(words.shape[0]):
        drift = _draw_path(x, own_path, words[draw], block, path)
        for start in range(0, x.size, _TILE):
            piece = path[start : start + _TILE + horizon]
            if power != 1 and power != 2:
                _add_any_power(piece, _TILE, drift, power, sums[draw])
                continue
            _fill_tile(piece, drift, tile)
            if power == 2:
                _add_tile(tile, piece.size, _TILE, True, sums[draw])
            else:
                _add_tile(tile, piece.size, _TILE, False, sums[draw])
    return sums


@njit(nogil=True, cache=True, error_model="numpy")
def standardised_power_sums(samples: Array, powers: Array, horizon: int) -> Array:
    """By sample and power, ``power_sums`` at unit variance. A sample that is constant or overflows gives NaN."""
    count, size = samples.shape
    sums = np.full((count, powers.size, horizon), np.nan)
    path = np.zeros(size + 1)
    whole = np.zeros((1, 1), np.uint32)
    for i, x in enumerate(samples):
        mean = x.mean()
        total = 0.0
        squares = 0.0
        for t in range(size):
            total += x[t] - mean
            squares += (x[t] - mean) ** 2
            path[t + 1] = total
        if not 0 < squares < np.inf:
            continue
        scale = np.sqrt(size / squares)
        for t in range(size):
            path[t + 1] *= scale
        for k, power in enumerate(powers):
            found = bootstrap_sums(x, path, whole, size, power, horizon)
            for n in range(horizon):
                sums[i, k, n] = found[0, n]
    return sums
