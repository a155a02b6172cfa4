"""What a constant or AR(1) mean (Wong 2020, section 5.3) does to a sum of returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Array, real
from analytics.gjr.model import GJR
from analytics.gjr.moments import gjr_moments


@dataclass(frozen=True)
class Mean:
    """Each return is μ + ar·(the one before - μ) + a shock. ``excess`` is the last return less μ."""

    mu: float
    ar: float = 0.0
    excess: float = 0.0

    @classmethod
    def of(cls, model: GJR, ar: float, last_return: float | None) -> "Mean":
        excess = 0.0 if last_return is None else real(last_return, "last_return") - model.mu
        return cls(model.mu, real(ar, "ar", -1, 1), excess)

    def weights(self, horizon: int) -> Array:
        """The effect on the sum of a shock that has 1, 2, ..., ``horizon`` periods left to act."""
        return np.cumsum(self.ar ** np.arange(horizon, dtype=float))

    def drifts(self, horizon: int) -> Array:
        """The expected sum over 1, 2, ..., ``horizon`` periods."""
        return self.mu * np.arange(1, horizon + 1) + self.ar * self.excess * self.weights(horizon)

    def moments(self, model: GJR, next_variance: float, horizon: int) -> pd.DataFrame:
        """The mean, variance, skewness and kurtosis of the sum, by horizon."""
        last_return = self.mu + self.excess
        return gjr_moments(model, next_variance, horizon=horizon, ar=self.ar, last_return=last_return).aggregated
