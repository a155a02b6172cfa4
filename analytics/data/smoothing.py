"""Returns as they were before appraisal or stale prices spread each one over later periods.

In each model a reported return is a weighted average of true ones, which are uncorrelated. The weights add up to
one, so smoothing keeps the mean and hides volatility. Geltner's (1993) weights decay geometrically, which makes an
AR(1). Those of Getmansky, Lo and Makarov (2004) end after a few lags, which makes a moving average.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from analytics.core.checks import Array, Returns, as_returns

_SLOWEST_DECAY = 0.95  # a fitted weight is at most this share of the one before
_MOST_FITTED_LAGS = 3  # a year of quarters
_LONGEST_MEAN = 12  # a year of months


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


def _undo_decay(deviations: Array, ratios: Array) -> _Undone:
    (decay,) = ratios
    return _Undone((deviations[1:] - decay * deviations[:-1]) / (1 - decay), 1 - decay)


def _undo_average(deviations: Array, ratios: Array) -> _Undone:
    """Each of ``ratios`` is that of a weight to the one before.

    Under equal weights, a recursion would never forget its error about the returns before the sample. The Cholesky
    factor of the covariances allows for that error exactly.
    """
    from scipy.linalg import cholesky_banded
    from scipy.linalg.lapack import dtbtrs

    relative = np.cumprod(np.r_[1, ratios])
    weights = relative / relative.sum()
    covariances = np.correlate(weights, weights, "full")[ratios.size :]
    factor = cholesky_banded(np.tile(covariances, (deviations.size, 1)).T, lower=True)
    true, _ = dtbtrs(factor, deviations, uplo="L")
    return _Undone(true[1:], float(np.exp(np.log(factor[0, 1:]).mean())))


def _fitted(undo: Callable[[Array, Array], _Undone], deviations: Array, parameters: int) -> _Undone:
    from scipy.optimize import least_squares

    start = np.full(parameters, _SLOWEST_DECAY / 2)
    fit = least_squares(lambda ratios: undo(deviations, ratios).errors, start, bounds=(0, _SLOWEST_DECAY))
    return undo(deviations, fit.x)


def _candidates(deviations: Array) -> Iterator[tuple[_Undone, int]]:
    """Each with its number of parameters. That of a plain mean is its length."""
    yield _fitted(_undo_decay, deviations, 1), 1
    for lags in range(1, _MOST_FITTED_LAGS + 1):
        yield _fitted(_undo_average, deviations, lags), lags
    for lags in range(1, _LONGEST_MEAN):
        yield _undo_average(deviations, np.ones(lags)), 1


def unsmoothed(returns: Returns) -> Array:
    """All returns but the first, by the model that BIC prefers, or as they are if it prefers no smoothing."""
    x = as_returns(returns)
    unit = x.std()
    deviations = (x - x.mean()) / unit
    best, parameters = min(_candidates(deviations), key=lambda candidate: candidate[0].bic(candidate[1]))
    if best.bic(parameters) >= _Undone(deviations[1:], 1.0).bic(0):
        return x[1:]
    return x[1:].mean() + unit * (best.true - best.true.mean())
