"""Returns as they were before appraisal or stale prices spread each one over later periods.

In each model a reported return is a weighted average of true ones, which are uncorrelated. The weights add up to
one, so smoothing keeps the mean and hides volatility. Geltner's (1993) weights decay geometrically, which makes an
AR(1). Those of Getmansky, Lo and Makarov (2004) end after a few lags, which makes a moving average.
"""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.linalg import cholesky_banded, toeplitz
from scipy.linalg.lapack import dtbtrs

from analytics.core.checks import Array, Returns, as_returns
from analytics.core.lags import lag_sums

_SLOWEST_DECAY = 0.95  # a fitted weight is at most this share of the one before
_MOST_FITTED_LAGS = 3  # a year of quarters
_LONGEST_MEAN = 12  # a year of months
_NEWTON_STEPS = 20
_FINEST_STEP = 0.002  # in a weight


class _Undone(NamedTuple):
    """The ``true`` deviations behind all reported ones but the first, and the share of each that shows at once."""

    true: Array
    shown: float

    @property
    def errors(self) -> Array:
        """The likelihood is highest where their squares are least."""
        return self.shown * self.true

    def bic(self, parameters: int) -> float:
        size = self.true.size
        return float(size * np.log(np.mean(self.errors**2)) + parameters * np.log(size))


@njit(nogil=True, cache=True)
def _shocks(z: Array, thetas: Array) -> Array:
    """The shocks ε of z(t) = ε(t) + θ1 ε(t-1) + θ2 ε(t-2) + ..."""
    shocks = z.copy()
    for t in range(z.size):
        for lag in range(1, min(t, thetas.size) + 1):
            shocks[t] -= thetas[lag - 1] * shocks[t - lag]
    return shocks


def fit_moving_average(z: Array, lags: int) -> tuple[Array, Array]:
    """The weights θ, none below zero, by least squares in Gauss-Newton steps, and the shocks.

    statsmodels' ARIMA takes hundreds of times as long, which a screen of many series cannot afford.
    """
    thetas = np.zeros(lags)
    shocks = _shocks(z, thetas)
    for _ in range(_NEWTON_STEPS):
        slopes = _shocks(shocks, thetas)
        gradient = [shocks[lag:] @ slopes[:-lag] for lag in range(1, lags + 1)]
        step = np.linalg.lstsq(toeplitz(lag_sums(slopes, lags - 1)), gradient)[0]
        step = np.maximum(thetas + step, 0) - thetas
        while np.abs(step).max() > _FINEST_STEP:
            trial = _shocks(z, thetas + step)
            with np.errstate(all="ignore"):  # too long a step makes the shocks explode
                if trial @ trial < shocks @ shocks:
                    break
            step /= 2
        else:
            break
        thetas = thetas + step
        shocks = trial
    return thetas, shocks


def _falling(thetas: Array) -> Array:
    """The weights from lag 0 on, each cut down to a share of the one before."""
    return np.array(list(accumulate(thetas, lambda before, theta: min(theta, _SLOWEST_DECAY * before), initial=1.0)))


def _undo_decay(deviations: Array) -> _Undone:
    past = deviations[:-1]
    decay = float(np.clip(deviations[1:] @ past / (past @ past), 0, _SLOWEST_DECAY))
    return _Undone((deviations[1:] - decay * past) / (1 - decay), 1 - decay)


def _undo_average(deviations: Array, relative: Array) -> _Undone:
    """The weights are in proportion to ``relative``.

    Under equal weights, a recursion would never forget its error about the returns before the sample. The Cholesky
    factor of the covariances allows for that error exactly.
    """
    weights = relative / relative.sum()
    covariances = np.correlate(weights, weights, "full")[weights.size - 1 :]
    factor = cholesky_banded(np.tile(covariances, (deviations.size, 1)).T, lower=True)
    true, _ = dtbtrs(factor, deviations, uplo="L")
    return _Undone(true[1:], float(np.exp(np.log(factor[0, 1:]).mean())))


def _candidates(deviations: Array) -> Iterator[tuple[_Undone, int]]:
    """Each with its number of parameters. That of a plain mean is its length."""
    yield _undo_decay(deviations), 1
    for lags in range(1, _MOST_FITTED_LAGS + 1):
        thetas, _ = fit_moving_average(deviations, lags)
        yield _undo_average(deviations, _falling(thetas)), lags
    for periods in range(2, _LONGEST_MEAN + 1):
        yield _undo_average(deviations, np.ones(periods)), 1


def unsmoothed(returns: Returns) -> Array:
    """All returns but the first, by the model that BIC prefers, or as they are if it prefers no smoothing."""
    x = as_returns(returns)
    unit = x.std()
    deviations = (x - x.mean()) / unit
    best, parameters = min(_candidates(deviations), key=lambda candidate: candidate[0].bic(candidate[1]))
    if best.bic(parameters) >= _Undone(deviations[1:], 1.0).bic(0):
        return x[1:]
    return x[1:].mean() + unit * (best.true - best.true.mean())
