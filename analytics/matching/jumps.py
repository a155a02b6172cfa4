"""One-sided jumps: the large moves on one side that have no counterpart on the other.

Like the linear part, they are fitted and then taken out, so that the other shocks are judged on what is left.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chdtri

from analytics.core.checks import Array
from analytics.data.processes import JUMPS, LEAST_JUMP, SD_PER_SIZE
from analytics.matching.features import recent_sizes

_HUGE = 6.0  # in volatilities: a larger move counts as no more than this in the test, so that none decides it alone
_TRIMMED = 0.1  # the share of the moves at each end that has no part in their centre


@dataclass(frozen=True)
class JumpFit:
    """``p`` tests that both tails are alike, and ``score`` is the log weight against that.

    ``residuals`` have lost their jumps only if those are ``found``.
    """

    parameters: dict[str, float]
    residuals: Array
    score: float
    p: float

    @property
    def found(self) -> bool:
        return self.score > 0


def _unmatched(large: Array) -> NDArray[np.bool_]:
    """For moves from the largest down, the rises that are left over once each fall is paired with a smaller rise."""
    lead = np.maximum.accumulate(np.r_[0, np.cumsum(np.sign(large))])
    return np.diff(lead) > 0


def jump_fit(x: Array, level: float) -> JumpFit:
    """Jumps are found if the tails differ at the significance ``level``."""
    cut = int(_TRIMMED * x.size)
    centre = np.partition(x, (cut, x.size - cut - 1))[cut : x.size - cut].mean()
    moves = x - centre
    usual = max(float(np.abs(moves).mean()), 1e-12)
    recent = recent_sizes(moves / usual)
    volatility = SD_PER_SIZE * np.abs(moves / recent).mean() * recent + 1e-12
    shocks = moves / volatility

    places = np.flatnonzero(np.abs(shocks) > LEAST_JUMP)
    places = places[np.argsort(-np.abs(shocks[places]), kind="stable")]
    excess = np.sign(shocks[places]) * (np.minimum(np.abs(shocks[places]), _HUGE) - LEAST_JUMP)
    # If each large move is as likely to be a fall as a rise, this is chi-square whatever the tails.
    statistic = excess.sum() ** 2 / (excess @ excess) if places.size else 0.0
    score = float(statistic - chdtri(1, level)) / 2
    side = 1 if excess.sum() > 0 else -1
    places = places[_unmatched(side * shocks[places])]

    # Each jump gives way to an ordinary move from half the series away, at the volatility of its own time.
    ordinary = np.delete(shocks, places)
    cleaned = shocks.copy()
    cleaned[places] = ordinary[(places + x.size // 2) % ordinary.size]
    unit = max(SD_PER_SIZE * float(np.abs(cleaned).mean()), 1e-12)
    rate = max(places.size / x.size, JUMPS["jump_rate"].step)
    size = float(np.abs(shocks[places]).mean()) / unit if places.size else LEAST_JUMP
    residuals = cleaned * volatility if score > 0 and ordinary.any() else x
    return JumpFit({"jump_rate": rate, "jump_size": side * size}, residuals, score, float(chdtrc(1, statistic)))
