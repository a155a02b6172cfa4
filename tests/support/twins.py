"""What the compiled kernels compute, in plain NumPy and SciPy."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.signal import lfilter

from analytics.core.checks import Array
from analytics.core.resampling import Words
from analytics.gjr.model import fading_sum
from analytics.matching import features
from analytics.moment_ratio.kernels import power_sums
from tests.support.sums import wrapped_sums


def bootstrap_sums_twin(x: Array, words: Words, block: int, power: float, horizon: int) -> Array:
    """``power_sums`` of the moving-block sample that each row of random words selects."""
    starts = (words.astype(np.int64) * (x.size - block + 1)) >> 32
    rows = ((first[:, None] + np.arange(block)).ravel()[: x.size] for first in starts)
    return np.array([power_sums(x[row], power, horizon) for row in rows])


def _leverage_twin(x: Array) -> float:
    moves = (x - x.mean()) / np.abs(x - x.mean()).mean()
    shocks = np.clip(moves, -features._CAP, features._CAP) / features.recent_sizes(moves)
    news = fading_sum(np.r_[0.0, shocks[:-1]], features._NEWS_DECAY)
    return float(np.mean(news * np.abs(shocks)) - news.mean() * np.abs(shocks).mean())


def features_twin(x: Array, shape_horizons: NDArray[np.int64], size_horizons: NDArray[np.int64]) -> Array:
    """``features`` of one sample, in plain NumPy."""

    def sums(values: Array, horizon: int) -> Array:
        return wrapped_sums(values - values.mean(), horizon)

    shapes = [np.abs(s).mean() / np.sqrt(np.mean(s**2)) for s in (sums(x, h) for h in shape_horizons)]
    sizes = np.abs(x - x.mean())
    sizes = np.minimum(sizes / sizes.mean(), features._CAP)
    ratios = [
        (np.mean(sums(sizes, h) ** 2) / h + features._NUDGE) / (sizes.var() + features._NUDGE) for h in size_horizons
    ]
    kurtoses = [
        np.mean(s**4) / np.mean(s**2) ** 2 for s in (sums(x, h) for h in shape_horizons[: features._KURTOSIS_POINTS])
    ]
    return np.r_[np.log(ratios), _leverage_twin(x), np.log(shapes), np.power(kurtoses, -0.5)]


def lag_products(y: Array, x: Array, lags: int) -> Array:
    """The centred cross-product matrix of y(t), x(t-1), ..., x(t-lags) over the rows that have all lags."""
    columns = np.column_stack([y[lags:], sliding_window_view(x[:-1], lags)[:, ::-1]])
    columns = columns - columns.mean(axis=0)
    return columns.T @ columns


def products(
    series: Array, orders: NDArray[np.uint32], predictor: Array, lags: int, decay: float
) -> tuple[Array, Array]:
    """For each ordering of one density's ``regression_rows``, the matrices at ``lags`` lags and those at one.

    The latter are, in turn: AR(1), ARCH(1), GARCH, and the predictor in the mean and in the variance.
    """
    long = np.empty((len(orders), 2, lags + 1, lags + 1))
    short = np.zeros((len(orders), 5, 2, 2))
    for draw, order in enumerate(orders):
        mean, residual, variance, squared = series[:, order]
        long[draw] = lag_products(mean, residual, lags), lag_products(variance, squared, lags)
        pairs = [(mean, residual), (variance, squared), (variance, lfilter([1], [1, -decay], squared))]
        if predictor.size:
            pairs += [(mean, predictor), (variance, predictor)]
        short[draw, : len(pairs)] = [lag_products(y, x, 1) for y, x in pairs]
    return long, short
