"""The model and the state from which a forecast starts."""

from dataclasses import dataclass

import numpy as np

from analytics.core.checks import Array, real
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit
from analytics.gjr.model import GJR, checked_model


@dataclass(frozen=True)
class Mean:
    """Each return is μ + ar·(the one before - μ) + a shock (Wong 2020, section 5.3).

    ``excess`` is the last return less μ.
    """

    mu: float
    ar: float = 0.0
    excess: float = 0.0

    def weights(self, horizon: int) -> Array:
        """The effect on the sum of a shock that has 1, 2, ..., ``horizon`` periods left to act."""
        return np.cumsum(self.ar ** np.arange(horizon, dtype=float))

    def drifts(self, horizon: int) -> Array:
        """The expected sum over 1, 2, ..., ``horizon`` periods."""
        return self.mu * np.arange(1, horizon + 1) + self.ar * self.excess * self.weights(horizon)


@dataclass(frozen=True)
class Start:
    """A model, next period's variance, and the mean with the return that it acts on."""

    model: GJR
    next_variance: float
    mean: Mean

    @classmethod
    def of(
        cls, given: GJR | GJRFit, next_variance: float | None, ar: float | None, last_return: float | None
    ) -> "Start":
        """Check the arguments. A fit supplies whatever is None; a bare model needs ``next_variance``."""
        model = checked_model(given)
        if isinstance(given, GJRFit):
            next_variance = given.next_variance if next_variance is None else next_variance
            ar = given.ar if ar is None else ar
            last_return = given.last_return if last_return is None else last_return
        if next_variance is None:
            raise InputError("next_variance is needed with a bare model. Give it, or pass the fit itself as model.")
        excess = 0.0 if last_return is None else real(last_return, "last_return") - model.mu
        mean = Mean(model.mu, 0.0 if ar is None else real(ar, "ar", -1, 1), excess)
        return cls(model, real(next_variance, "next_variance", 0), mean)
