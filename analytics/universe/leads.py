"""What leads and lags do to the covariance of two series' sums."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.special import ndtri

from analytics.core.checks import Array
from analytics.core.resampling import Words
from analytics.core.sums import Horizons

_EXPECTED_LAGS = 2
_CAUTION = 2  # a term whose square is within so many times its variance is dropped
_SEARCHED_LAGS = 5
_FALSE_LEAD = 0.05  # the chance of naming a lead where there is none, at any of those lags
_LEAST_VARIANCE = 0.05  # of a sum, as a share of the square-root rule's


@dataclass(frozen=True)
class Lead:
    """The series follows the benchmark most clearly by so many ``periods``, or leads it if they are negative."""

    periods: int
    correlation: float


@njit(nogil=True, cache=True)
def _wrapped_path(moves: Array, longest: int) -> Array:
    """The running sum of the moves less their mean, going on from the start once it has reached the end."""
    path = np.zeros(moves.size + longest + 1)
    path[1 : moves.size + 1] = np.cumsum(moves - moves.mean())
    path[moves.size + 1 :] = path[1 : longest + 1]
    return path


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def sum_products(series: Array, benchmark: Array, horizons: Horizons) -> Array:
    """By horizon: the squares of the series' wrapped sums, their products with the benchmark's, and its squares."""
    own = _wrapped_path(series, horizons.max())
    other = _wrapped_path(benchmark, horizons.max())
    products = np.zeros((3, horizons.size))
    for i, horizon in enumerate(horizons):
        own_later = own[horizon:]
        other_later = other[horizon:]
        own_square = product = other_square = 0.0
        for t in range(series.size):
            y = own_later[t] - own[t]
            x = other_later[t] - other[t]
            own_square += y * y
            product += x * y
            other_square += x * x
        products[0, i] = own_square
        products[1, i] = product
        products[2, i] = other_square
    return products


@njit(nogil=True, cache=True)
def signed_products(series: Array, benchmark: Array, horizons: Horizons, words: Words) -> Array:
    """``sum_products`` for each row of random words, whose bits give both moves of a period the same sign."""
    products = np.empty((len(words), 3, horizons.size))
    signs = np.empty(series.size)
    for draw in range(len(words)):
        for t in range(series.size):
            signs[t] = 2.0 * ((words[draw, t >> 5] >> (t & 31)) & 1) - 1
        products[draw] = sum_products(signs * series, signs * benchmark, horizons)
    return products


def _lasting(later: Array, earlier: Array, lag: int) -> float:
    """The covariance at a lag, shrunk towards zero by its own uncertainty."""
    products = later[lag:] * earlier[:-lag]
    mean = products.mean()
    variance = products.var() / products.size
    return float(mean * max(1 - _CAUTION * variance / mean**2, 0)) if mean else 0.0


def _expected_covariance(first: Array, second: Array, horizons: Horizons) -> Array:
    covariance = np.full(horizons.size, np.mean(first * second))
    for lag in range(1, _EXPECTED_LAGS + 1):
        weights = np.maximum(1 - lag / horizons, 0)
        covariance += weights * (_lasting(first, second, lag) + _lasting(second, first, lag))
    return covariance


def expected_products(series: Array, benchmark: Array, horizons: Horizons) -> Array:
    """``sum_products`` as they are to be expected, for moves of mean zero. Only near leads and lags tend to last."""
    own, other = (
        np.maximum(_expected_covariance(moves, moves, horizons), _LEAST_VARIANCE * moves.var())
        for moves in (series, benchmark)
    )
    largest = np.sqrt(own * other)
    return np.array([own, np.clip(_expected_covariance(series, benchmark, horizons), -largest, largest), other])


def lead_of(series: Array, benchmark: Array) -> Lead | None:
    """For standardised moves. A shared autocorrelation makes each follow the other alike, which is no lead."""
    limit = -ndtri(_FALSE_LEAD / 2 / _SEARCHED_LAGS)
    found: dict[int, float] = {}
    for lag in range(1, _SEARCHED_LAGS + 1):
        following = series[lag:] * benchmark[:-lag]
        leading = benchmark[lag:] * series[:-lag]
        gaps = following - leading
        if abs(gaps.sum()) > limit * np.sqrt(gaps @ gaps):
            follows = abs(following.mean()) > abs(leading.mean())
            found[lag if follows else -lag] = float((following if follows else leading).mean())
    if not found:
        return None
    strongest = max(found, key=lambda lag: abs(found[lag]))
    return Lead(strongest, found[strongest])
