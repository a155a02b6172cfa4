"""How the volatility of a sum of returns compares with the square-root rule's, as measured, and how surely."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import chdtri

from analytics.core.checks import Array, standardise
from analytics.core.lags import lag_sums
from analytics.core.sums import wrapped_variance_ratio
from analytics.risk.autocorrelation import Autoregression
from analytics.risk.forecast import MATERIAL_GAP

_FEWEST_FREQUENCIES = 1024  # enough to resolve the spectrum of an autoregression near a unit root


class Scaling(NamedTuple):
    """The deviation of the wrapped sums over √h times one period's, which is 1 for a random walk.

    ``error`` is the standard error of its logarithm.
    """

    estimate: float
    lower: float
    upper: float
    error: float


_UNMEASURED = Scaling(np.nan, np.nan, np.nan, np.nan)


def longest_measured(observations: int) -> int:
    """A deviation needs two separate sums."""
    return observations // 2


def misses_volatility(lower: float, upper: float, expected: float) -> bool:
    """Whether the square-root rule lies outside the measured interval, and is expected to miss on that side again."""
    too_low = lower > 1 and expected >= 1 + MATERIAL_GAP
    too_high = upper < 1 and expected <= 1 - MATERIAL_GAP
    return bool(too_low or too_high)


def _gaussian_variance(autoregression: Autoregression, horizon: int) -> float:
    """T times the variance of the log variance ratio, by Bartlett's formula in its spectral form."""
    frequencies = next_fast_len(max(4 * horizon, _FEWEST_FREQUENCIES))
    spectrum = np.abs(np.fft.fft(np.r_[1, -autoregression.coefficients], frequencies)) ** -2.0
    spectrum /= spectrum.mean()
    fejer = np.abs(np.fft.fft(np.ones(horizon), frequencies)) ** 2 / horizon
    ratio = np.mean(fejer * spectrum)
    return float(2 * np.mean(((fejer / ratio - 1) * spectrum) ** 2))


def _clustering_factor(square_products: Array, horizon: int) -> float:
    """Lo and MacKinlay's (1988) robust variance over their plain one. Below 1 it is only noise."""
    weights = (1 - np.arange(1, horizon) / horizon) ** 2
    return max(float(np.average(square_products[: horizon - 1], weights=weights)), 1.0)


def measured_scaling(x: Array, horizons: Sequence[int], confidence: float = 0.9) -> list[Scaling]:
    """For checked returns that add up. A horizon beyond ``longest_measured`` gives NaN."""
    z = standardise(x)
    autoregression = Autoregression.fit(z)
    squares = standardise(autoregression.shocks(z)) ** 2
    lags = np.arange(1, min(max(horizons), longest_measured(x.size)))
    square_products = lag_sums(squares, lags.size)[1:] / (x.size - lags)
    tail = (1 - confidence) / 2

    def at(horizon: int) -> Scaling:
        if horizon == 1:
            return Scaling(1.0, 1.0, 1.0, 0.0)
        if horizon > longest_measured(x.size):
            return _UNMEASURED
        ratio = wrapped_variance_ratio(x, horizon)
        variance = _gaussian_variance(autoregression, horizon) * _clustering_factor(square_products, horizon) / x.size
        # The estimate is a mean of squares, so its law is near a chi-square's of the same relative variance.
        degrees = max(2 / variance, 1)
        lower, upper = np.sqrt(ratio * degrees / chdtri(degrees, [tail, 1 - tail]))
        return Scaling(float(np.sqrt(ratio)), float(lower), float(upper), float(np.sqrt(variance) / 2))

    return [at(horizon) for horizon in horizons]
