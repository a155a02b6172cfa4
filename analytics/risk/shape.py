"""The law of a sum of shocks that have the history's own shape, and how well the history pins it down."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
from numba import njit

from analytics.core.checks import Array, standardise
from analytics.gjr.innovations import StudentT
from analytics.gjr.model import GJR
from analytics.gjr.simulation import Paths
from analytics.risk.paths import evenly, fixed_design, midpoints
from analytics.risk.tails import lowest, of_sorted

PATHS = 1 << 15  # enough for about 33 outcomes beyond 99.9%
# The slope of the quantile function at p is measured between these multiples of p.
_SLOPE_FROM = 0.6
_SLOPE_TO = 1.5
# A history says nothing of losses beyond its worst, so it is joined by this many notional fat-tailed shocks.
_PRIOR_COUNT = 20
_PRIOR = StudentT(4)  # about the tail of daily market returns


@cache
def _prior_quantiles() -> Array:
    return _PRIOR.ppf(midpoints(PATHS))


def pool(shocks: Array) -> Array:
    """``PATHS`` values of mean 0 and variance 1 that follow the history and the prior."""
    z = np.sort(standardise(shocks))
    notional = round(PATHS * _PRIOR_COUNT / (z.size + _PRIOR_COUNT))
    prior = evenly(_prior_quantiles(), notional)
    # One crash can make most of the history's variance, so the prior is never larger on average than the history.
    prior *= min(np.abs(z).mean() / np.abs(_prior_quantiles()).mean(), 1)
    return standardise(np.concatenate([evenly(z, PATHS - notional), prior]))


@njit(nogil=True, cache=True)
def _counts_up_to(ordered: Array, limits: Array) -> Array:
    """How many of the sorted values are at most each of the ascending limits, in one pass over both."""
    counts = np.empty(limits.size)
    count = 0
    for i, limit in enumerate(limits):
        while count < ordered.size and ordered[count] <= limit:
            count += 1
        counts[i] = count
    return counts


@dataclass(frozen=True)
class _Pool:
    """Every horizon shares it, and so sorts it once at most."""

    values: Array

    @cached_property
    def ordered(self) -> Array:
        return np.sort(self.values)


@dataclass(frozen=True)
class Sums:
    """Outcomes of a sum of ``horizon`` shocks over √horizon: ``rest`` before the last shock, and ``whole`` after."""

    horizon: int
    pool: _Pool
    rest: Array
    whole: Array
    _sorted_tails: list[Array] = field(default_factory=list)

    @cached_property
    def _ordered_rest(self) -> Array:
        return self.rest if self.horizon == 1 else np.sort(self.rest)

    def _lowest(self, needed: int) -> Array:
        """The longest sorted tail so far serves every level that it reaches."""
        if not self._sorted_tails or self._sorted_tails[-1].size < needed:
            self._sorted_tails.append(lowest(self.whole, needed))
        return self._sorted_tails[-1]

    def tail(self, p: float) -> Array:
        return of_sorted(self._lowest(int(p * (PATHS + 1)) + 2), PATHS, p)

    def _quantile(self, p: float) -> float:
        rank = int(p * PATHS)
        return float(self._lowest(rank + 1)[rank])

    def sparsity(self, p: float) -> float:
        """How fast the quantile moves with the probability at ``p``."""
        rise = self._quantile(_SLOPE_TO * p) - self._quantile(_SLOPE_FROM * p)
        return rise / (p * math.log(_SLOPE_TO / _SLOPE_FROM))

    def _influence(self, p: float) -> Array:
        """Each shock's pull on the ``p`` quantile: the chance that a sum which holds it falls in the tail, centred."""
        limits = self._quantile(p) - self.pool.ordered[::-1] / np.sqrt(self.horizon)
        chances = _counts_up_to(self._ordered_rest, limits) / PATHS
        return chances - chances.mean()

    def error(self, p: float, observations: int) -> tuple[float, float]:
        """The standard error of the ``p`` quantile from so many shocks, and the effective number that decide it.

        It covers the errors in the mean, the variance and the shape at once.
        """
        squares = self._influence(p) ** 2
        error = self.horizon * self.sparsity(p) * np.sqrt(squares.mean() / observations)
        effective = observations * squares.mean() ** 2 / max((squares**2).mean(), 1e-300)
        return float(error), float(effective)


def level_paths(dynamics: GJR, shocks: Array) -> Paths:
    """A path for each of the pooled ``shocks``, whose expected variance starts at 1 and stays there.

    The model's own ω does that only for symmetric shocks. With others, the variance of a
    persistent model would drain away over a long horizon, or build up. The paths are never more persistent than it.
    """
    reaction = float(np.mean((dynamics.alpha + dynamics.gamma * (shocks < 0)) * shocks**2))
    beta = max(min(dynamics.beta, dynamics.persistence - reaction), 0)
    omega = max(1 - beta - reaction, dynamics.omega)
    return Paths(replace(dynamics, omega=omega, beta=beta), 1.0, shocks.size)


def sums(shocks: Array, dynamics: GJR, horizons: Sequence[int]) -> Iterator[Sums]:
    """Filtered historical simulation from a variance of 1, at each of the ascending ``horizons``."""
    shared = _Pool(pool(shocks))
    periods = fixed_design(PATHS).first(horizons[-1]).shocks(shared.values)
    paths = level_paths(dynamics, shared.values)
    done = 0
    for horizon in horizons:
        rest = paths.advance(periods[done : horizon - 1]) / np.sqrt(horizon)
        whole = paths.advance(periods[horizon - 1 : horizon]) / np.sqrt(horizon)
        done = horizon
        yield Sums(horizon, shared, rest, whole)
