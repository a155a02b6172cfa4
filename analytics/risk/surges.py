"""A two-state filter for a jump in volatility that the history gave no warning of.

A history without clustering teaches a constant volatility, which would never notice such a jump. The constants are
round figures for a rare event that lasts about a month; they are not estimated.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from analytics.core.checks import Array

_STARTS = 1 / 2000  # the chance in each period that a surge begins
_ENDS = 1 / 20  # and that one ends
_LEARNING_RATE = 0.2  # a surge's size is the average of about the last five shocks
_LARGEST_STEP = 12  # times that size: a larger shock counts as no more
_T3_SCALE = (np.pi / 2) ** 2  # a t(3) variable of mean size 1 has a density in proportion to 1 / (this + x²)²
# The reader is warned from this chance of a surge of this size.
_NOTABLE_CHANCE = 0.3
_NOTABLE_MULTIPLE = 1.5


@njit(nogil=True, cache=True)
def _filter(sizes: Array) -> tuple[Array, Array]:
    """The likelihood is t(3), so that one jump is no surge."""
    chances = np.zeros(sizes.size + 1)
    multiples = np.ones(sizes.size + 1)
    for t, size in enumerate(sizes):
        prior = chances[t]
        multiple = multiples[t]
        likelihood_ratio = ((_T3_SCALE + size**2) / (_T3_SCALE + (size / multiple) ** 2)) ** 2 / multiple
        posterior = prior * likelihood_ratio / (prior * likelihood_ratio + 1 - prior)
        chances[t + 1] = posterior * (1 - _ENDS) + (1 - posterior) * _STARTS
        news = min(size, _LARGEST_STEP * multiple)
        multiples[t + 1] = max(multiple + _LEARNING_RATE * (news - multiple), 1.0)
    return chances, np.log(multiples)


@dataclass(frozen=True)
class Surges:
    """The chance that volatility has left its forecast behind, and the log of by how much.

    Each has an entry before each shock, and one after the last.
    """

    chances: Array
    log_sizes: Array

    @classmethod
    def of(cls, sizes: Array) -> "Surges":
        """``sizes`` are absolute shocks over their forecast, of mean 1."""
        return cls(*_filter(sizes))

    @property
    def expected(self) -> Array:
        """What a surge is expected to add to the log volatility."""
        return self.chances * self.log_sizes

    @property
    def latest_variance(self) -> float:
        """The variance of that addition today, from the doubt whether there is a surge."""
        chance = self.chances[-1]
        return float(chance * (1 - chance) * self.log_sizes[-1] ** 2)

    @property
    def notable(self) -> bool:
        """Whether the latest shocks are likely to be of a larger kind than the history foresaw."""
        return bool(self.chances[-1] > _NOTABLE_CHANCE and self.log_sizes[-1] > np.log(_NOTABLE_MULTIPLE))
