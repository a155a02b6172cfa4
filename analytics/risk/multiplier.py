"""The multiplier of a one-period VaR that would have been just enough, in place of the root of the horizon."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from analytics.core.checks import Array
from analytics.risk.evaluation import Referee

CONFIDENCE = 0.95
WIDEST_TO_CLEAR = 0.3  # the rule is cleared only if the need cannot be this much above it, as in the forecast


@dataclass(frozen=True)
class Multiplier:
    """``enough`` is the smallest multiple of the one-period VaR that was exceeded no more often than its level allows.

    ``lower`` to ``upper`` are the multiples that Kupiec's test accepts at 5%, with its simulated p-value. ``upper`` is
    infinite if even no exception would pass. ``rule`` is √h. All apply to losses of summed returns.

    ``one_period_rate`` is how often the one-period VaR itself was exceeded, and ``one_period_p`` the binomial chance
    of at least so many exceptions. A small one puts some of the blame on the VaR that is scaled.
    """

    rule: float
    enough: float
    lower: float
    upper: float
    one_period_rate: float
    one_period_p: float

    @property
    def verdict(self) -> str:
        """The rule was "too low", "too high" or "adequate", or else the record is too short: "cannot tell"."""
        if self.rule < self.lower:
            return "too low"
        if self.rule > self.upper:
            return "too high"
        if self.upper > (1 + WIDEST_TO_CLEAR) * self.rule:
            return "cannot tell"
        return "adequate"


def just_enough(realised: Array, first: Array, var: Array, horizon: int, referee: Referee) -> Multiplier | None:
    """``realised`` is the outcome over the horizon, ``first`` that of its first period, and ``var`` the VaR of that.

    There is no multiplier unless the VaR is nearly always a loss.
    """
    rule = math.sqrt(horizon)
    is_loss = var > 0
    # Where the VaR is no loss, a larger multiple gives no more cover, so the outcome counts as it does under the rule.
    needed = np.where(realised < -rule * var, np.inf, 0.0)
    needed[is_loss] = np.maximum(-realised[is_loss] / var[is_loss], 0)
    # The multiple at position k is the smallest with at most k exceptions.
    descending = np.append(np.sort(needed)[::-1], 0.0)
    allowed = math.floor(round(referee.p * realised.size, 9))
    if is_loss.mean() < referee.level or np.isinf(descending[allowed]):
        return None
    fewest, most = referee.accepted_counts(1 - CONFIDENCE)
    upper = descending[fewest - 1] if fewest else np.inf
    exceptions = int((first < -var).sum())
    return Multiplier(
        rule=rule,
        enough=float(descending[allowed]),
        lower=float(descending[max(most, allowed)]),
        upper=float(max(upper, descending[allowed])),
        one_period_rate=exceptions / first.size,
        one_period_p=float(bdtrc(exceptions - 1, first.size, referee.p)),
    )
