"""The law of a sum of shocks that have the history's own shape, and how well the history pins it down."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtri

from analytics._checks import Array, standardise
from analytics.gjr.innovations import StudentT
from analytics.gjr.model import GJR
from analytics.risk.paths import Paths, evenly, fixed_design, midpoints
from analytics.risk.volatility import CLIP

PATHS = 1 << 15
# A history says nothing of losses beyond its worst, so it is joined by this many notional fat-tailed shocks.
_PRIOR_COUNT, _PRIOR = 20, StudentT(4)


@cache
def _jitter() -> Array:
    """Normal scores, so arranged that every run of neighbours covers them evenly."""
    return ndtri((0.5 + np.arange(PATHS) * (np.sqrt(5) - 1) / 2) % 1)


@cache
def _prior_quantiles() -> Array:
    return _PRIOR.ppf(midpoints(PATHS))


def pool(shocks: Array) -> Array:
    """``PATHS`` values of mean 0 and variance 1 that follow the smoothed history and the prior."""
    z = np.sort(standardise(shocks))
    notional = round(PATHS * _PRIOR_COUNT / (z.size + _PRIOR_COUNT))
    # Silverman's rule on the quartiles leaves a mass of unchanged prices sharp.
    width = 0.9 * min((z[3 * z.size // 4] - z[z.size // 4]) / 1.349, 1) * z.size**-0.2
    smoothed = (evenly(z, PATHS - notional) + width * _jitter()[notional:]) / np.hypot(1, width)
    return standardise(np.concatenate([smoothed, evenly(_prior_quantiles(), notional)]))


@dataclass(frozen=True)
class Sums:
    """Outcomes of a sum of ``horizon`` shocks over √horizon: ``rest`` before the last shock, and ``whole`` after."""

    horizon: int
    pool: Array
    rest: Array
    whole: Array

    @cached_property
    def _ordered(self) -> tuple[Array, Array, Array]:
        return np.sort(self.pool), np.sort(self.rest), np.sort(self.whole)

    def _quantile(self, p: float) -> float:
        return float(self._ordered[2][int(p * PATHS)])

    def sparsity(self, p: float) -> float:
        """How fast the quantile moves with the probability at ``p``."""
        return (self._quantile(1.5 * p) - self._quantile(0.6 * p)) / (p * math.log(1.5 / 0.6))

    def _influence(self, p: float) -> Array:
        """Each shock's pull on the ``p`` quantile: the chance that a sum which holds it falls in the tail, centred."""
        shocks, rest, _ = self._ordered
        chances = np.searchsorted(rest, self._quantile(p) - shocks[::-1] / np.sqrt(self.horizon), "right") / PATHS
        return chances - chances.mean()

    def error(self, p: float, observations: int) -> tuple[float, float]:
        """The standard error of the ``p`` quantile had the pool come from so many shocks, and how many it hangs on.

        It covers the errors in the mean, the variance and the shape at once.
        """
        squares = self._influence(p) ** 2
        error = self.horizon * self.sparsity(p) * np.sqrt(squares.mean() / observations)
        return float(error), float(observations * squares.mean() ** 2 / max((squares**2).mean(), 1e-300))


def sums(shocks: Array, dynamics: GJR, horizons: Sequence[int]) -> Iterator[Sums]:
    """Filtered historical simulation from a variance of 1, at each of the ascending ``horizons``."""
    design, values = fixed_design(PATHS), pool(shocks)
    paths, done = Paths(dynamics, 1.0, design.shocks(values), PATHS, CLIP), 0
    for horizon in horizons:
        rest = paths.advance(design.offsets[done : horizon - 1]) / np.sqrt(horizon)
        whole = paths.advance(design.offsets[horizon - 1 : horizon]) / np.sqrt(horizon)
        done = horizon
        yield Sums(horizon, values, rest, whole)
