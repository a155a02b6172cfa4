"""An autoregression that outliers cannot create or hide, and what it does to the spread of a sum."""

from dataclasses import dataclass

import numpy as np

from analytics.core.checks import Array
from analytics.core.lags import lag_sums

_MAX_ORDER = 10
_SLOW = 0.9
_CLIP = 7  # median moves, about five standard deviations


@dataclass(frozen=True)
class Autoregression:
    coefficients: Array

    @classmethod
    def fit(cls, x: Array, order: int | None = None) -> "Autoregression":
        """Yule-Walker estimates by Levinson's recursion, of ``order`` or of the order that BIC prefers."""
        moves = x - np.median(x)
        limit = _CLIP * np.median(np.abs(moves[moves != 0]))
        # A slow series strays far from its median with no outlier at all.
        if moves[1:] @ moves[:-1] > _SLOW * (moves @ moves):
            limit = np.inf
        z = np.clip(moves, -limit, limit)
        z -= z.mean()
        top = order or min(_MAX_ORDER, x.size // 20)
        rho = lag_sums(z, top) / (z @ z)
        current, unexplained = np.zeros(0), 1.0
        best, lowest = current, 0.0
        for k in range(1, top + 1):
            partial = (rho[k] - current @ rho[k - 1 : 0 : -1]) / unexplained
            current = np.append(current - partial * current[::-1], partial)
            unexplained *= 1 - partial**2
            if (criterion := x.size * np.log(unexplained) + k * np.log(x.size)) < lowest:
                best, lowest = current, criterion
        return cls(current if order else best)

    def shocks(self, deviations: Array) -> Array:
        """What was new in each deviation from the mean."""
        return np.convolve(deviations, np.concatenate([[1], -self.coefficients]))[: deviations.size]

    def spread(self, horizon: int, *, knowing_the_past: bool = False) -> float:
        """The standard deviation of a sum of ``horizon`` returns, for shocks of size 1."""
        from scipy.signal import lfilter

        if not self.coefficients.size:
            return float(np.sqrt(horizon))
        length = horizon if knowing_the_past else horizon + 500
        effects = lfilter([1], np.concatenate([[1], -self.coefficients]), (np.arange(length) < horizon).astype(float))
        return float(np.sqrt(effects @ effects))

    @property
    def long_run_spread(self) -> float:
        """``spread`` over √horizon, for a long horizon."""
        return float(1 / (1 - self.coefficients.sum()))
