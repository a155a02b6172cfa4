"""The multiple of the square-root rule to expect of a sum's volatility.

On liquid markets the whole history's variance ratio is a worse guide to the next years than the rule, because
autocorrelation comes and goes. So the estimate rests on recent returns, and is shrunk towards the rule.
The constants were chosen on the design series of benchmarks/horizons/lasting.py.
"""

from dataclasses import dataclass

import numpy as np

from analytics.core.checks import Array
from analytics.core.sums import wrapped_variance_ratio
from analytics.risk.autocorrelation import Autoregression, effective_size, tamed

HALF_LIFE = 500  # returns, of their weights: two years of days. Monthly histories are too short to discount much.
_USUAL_CHANGE = 0.05  # by how much the log scaling of a market wanders over some years
_CAUTION = 2  # an effect whose square is within so many times its variance is dropped
_BEYOND_CHANCE = 3  # standard errors, for dependence at lags that the autoregression does not reach
_FEWEST_SUMS = 8  # that do not overlap, for such dependence to be measured
_SMALLEST_RATIO = 1e-4  # for sums that cancel out altogether


@dataclass(frozen=True)
class ExpectedScaling:
    """``whole`` is the autoregression of the ``history``, and ``recent`` that of ``recent_size`` effective returns."""

    history: Array
    whole: Autoregression
    recent: Autoregression
    recent_size: float

    @classmethod
    def fit(cls, history: Array) -> "ExpectedScaling":
        ages = np.arange(history.size)[::-1]
        weights = 0.5 ** (ages / HALF_LIFE)
        recent = Autoregression.fit(history, weights=weights)
        whole = Autoregression.fit(history)
        # Weak lags that take the whole history to find are not gone because the recent returns alone miss them.
        if whole.coefficients.size > recent.coefficients.size:
            recent = Autoregression.fit(history, whole.coefficients.size, weights)
        return cls(tamed(history), whole, recent, effective_size(weights))

    def _short_lags(self, horizon: int) -> float:
        """The recent autoregression's log scaling, shrunk by James and Stein's rule."""
        effect = np.log(self.recent.scaling(horizon))
        if effect == 0:
            return 0.0
        reach = 1 - 1 / horizon  # the share of the sum's neighbouring periods that lie within it
        variance = reach**2 * (self.recent.coefficients.size / self.recent_size + _USUAL_CHANGE**2)
        return float(effect * max(1 - _CAUTION * variance / effect**2, 0))

    def _long_lags(self, horizon: int) -> float:
        """What the history's own sums add to the log scaling beyond chance, as for a price that reverts slowly."""
        span = min(horizon, self.history.size // _FEWEST_SUMS)
        if span < 2:
            return 0.0
        ratio = max(wrapped_variance_ratio(self.history, span), _SMALLEST_RATIO)
        miss = np.log(ratio) / 2 - np.log(self.whole.scaling(span))
        variance = span / (3 * self.history.size) + _USUAL_CHANGE**2
        excess = max(miss**2 - _BEYOND_CHANCE**2 * variance, 0)
        return float(miss * excess / (excess + variance))

    def of_history(self, horizon: int) -> float:
        """The scaling that the whole history had, which its own sums must be freed of."""
        return float(self.whole.scaling(horizon) * self.slow_part(horizon))

    def slow_part(self, horizon: int) -> float:
        """The factor that lags beyond the autoregression's add. It is below 1 for a price that comes back."""
        return float(np.exp(self._long_lags(horizon)))

    def at(self, horizon: int) -> float:
        """At most √h, which perfectly correlated returns have."""
        return float(min(np.exp(self._short_lags(horizon)) * self.slow_part(horizon), np.sqrt(horizon)))
