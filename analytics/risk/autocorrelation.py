"""An autoregression that outliers cannot create or hide, and what it does to the spread of a sum."""

from dataclasses import dataclass

import numpy as np

from analytics.core.checks import Array
from analytics.core.lags import yule_walker
from analytics.core.outliers import clipped

_MAX_ORDER = 10  # two weeks of days
_RETURNS_PER_LAG = 20  # at least
_MEMORY = 500  # earlier shocks whose effect on a sum is counted
_CLIP = 7  # median moves, about five standard deviations


def tamed(x: Array) -> Array:
    """The moves around the median, with the largest cut so that a pair of them cannot pass for dependence."""
    return clipped(x, _CLIP)


def effective_size(weights: Array) -> float:
    """The number of equally weighted returns that would give as precise a mean."""
    return float(weights.sum() ** 2 / (weights @ weights))


@dataclass(frozen=True)
class Autoregression:
    coefficients: Array

    @classmethod
    def fit(cls, x: Array, order: int | None = None, weights: Array | None = None) -> "Autoregression":
        """Yule-Walker estimates, of ``order`` or of the order that BIC prefers."""
        weights = np.ones(x.size) if weights is None else weights
        z = tamed(x)
        z = (z - np.average(z, weights=weights)) * np.sqrt(weights)
        top = order or min(_MAX_ORDER, x.size // _RETURNS_PER_LAG)
        return cls(yule_walker(z, top, effective_size(weights), choose=not order))

    def shocks(self, deviations: Array) -> Array:
        """What was new in each deviation from the mean."""
        return np.convolve(deviations, np.concatenate([[1], -self.coefficients]))[: deviations.size]

    def spread(self, horizon: int, *, knowing_the_past: bool = False) -> float:
        """The standard deviation of a sum of ``horizon`` returns, for shocks of size 1."""
        from scipy.signal import lfilter

        if not self.coefficients.size:
            return float(np.sqrt(horizon))
        length = horizon if knowing_the_past else horizon + _MEMORY
        effects = lfilter([1], np.concatenate([[1], -self.coefficients]), (np.arange(length) < horizon).astype(float))
        return float(np.sqrt(effects @ effects))

    def scaling(self, horizon: int) -> float:
        """``spread`` over the square-root rule's."""
        return float(self.spread(horizon) / (self.spread(1) * np.sqrt(horizon)))

    @property
    def long_run_spread(self) -> float:
        """``spread`` over √horizon, for a long horizon."""
        return float(1 / (1 - self.coefficients.sum()))
