"""Where a forecast is centred: the pull on a price that comes back, and how far an expected gain can be trusted."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from analytics.core.checks import Array
from analytics.stability.stretches import regime_starts, without_shifts
from analytics.traits.reversion import DickeyFuller, comes_back

_PULL = 0.5  # of the distance to the mean. Real means move, so the rest is taken to last.
_DOUBTFUL = 4  # standard errors of a gain; chosen on the design series of benchmarks/horizons/ahead.py
# The doubt about a gain begins below the lower quartile, and is whole from the usual levels of a VaR.
_DOUBT_BEGINS = 0.25
_DOUBT_WHOLE = 0.05


@dataclass(frozen=True)
class Pull:
    """``gaps`` are the price less its mean between any shifts, before each step and after the last."""

    gaps: Array
    half_life: float

    @classmethod
    def of(cls, steps: Array, known: int, *, hedged: bool) -> "Pull | None":
        """None unless the price has come back within the first ``known`` steps."""
        history = steps[:known]
        if not comes_back(history, hedged=hedged):
            return None
        starts = regime_starts(history)
        _, half_life, _ = DickeyFuller.of(without_shifts(history, starts)).half_lives(confidence=0.9)
        if np.isinf(half_life):
            return None
        prices = np.cumsum(steps)
        means = [part.mean() for part in np.split(prices[:known], starts[1:])]
        lengths = np.diff([*starts, steps.size])
        return cls(np.concatenate([[-means[0]], prices - np.repeat(means, lengths)]), half_life)

    def over(self, horizon: int) -> Array:
        """What it adds to the expected sum."""
        left = 0.5 ** (horizon / self.half_life) if self.half_life else 0.0
        return -_PULL * (1 - left) * self.gaps


@dataclass(frozen=True)
class Doubt:
    """How much of the drift from each origin is ``at_stake``, and the drift's standard ``error``.

    A drift fails in the bad outcomes. So in the tail of losses, the part at stake that is within a few errors counts as
    a further deviation of the sum. That never takes more than is at stake.
    """

    at_stake: Array
    error: float = np.inf

    def withheld(self, spread: Array, chances: Array) -> Array:
        """What is taken off the quantile at each chance (columns), for sums of each ``spread`` (rows)."""
        doubtful = np.minimum(self.at_stake, _DOUBTFUL * self.error)
        extra_spread = np.hypot(spread, doubtful) - spread
        share = np.interp(chances, [_DOUBT_WHOLE, _DOUBT_BEGINS], [1, 0])
        return share * np.minimum(np.outer(extra_spread, -ndtri(chances)), self.at_stake[:, None])
