"""Many paths of a GJR recursion from one pool of shocks.

Each period reads the same shuffled pool from a different place. Every period then has exactly the pool's mean and
tails, which makes a quantile steadier than under independent draws, and no further random numbers are needed.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array
from analytics.gjr.model import GJR

MAX_STEPS = 1000


@dataclass(frozen=True)
class Design:
    """``order`` shuffles a pool, and period k reads it from ``offsets[k]`` on, wrapping around."""

    order: NDArray[np.intp]
    offsets: NDArray[np.intp]

    @classmethod
    def drawn(cls, paths: int, steps: int, source: np.random.Generator) -> "Design":
        return cls(source.permutation(paths), np.arange(steps)).redrawn(source)

    def redrawn(self, source: np.random.Generator) -> "Design":
        """Other offsets, which give other paths."""
        paths, steps = self.order.size, self.offsets.size
        return Design(self.order, source.choice(paths, steps, replace=steps > paths))

    def shocks(self, pool: Array) -> Array:
        """The shuffled pool, twice over so that reading needs no wrap."""
        shuffled = pool[self.order]
        return np.concatenate([shuffled, shuffled])


@cache
def fixed_design(paths: int) -> Design:
    """The same for every series, so that no seed moves a forecast."""
    return Design.drawn(paths, MAX_STEPS, np.random.default_rng(0))


def midpoints(count: int) -> Array:
    return (np.arange(count) + 0.5) / count


@njit(nogil=True, cache=True)
def evenly(ordered: Array, count: int) -> Array:
    """``count`` values spread evenly over the sorted ones."""
    picked, step = np.empty(count), ordered.size / count
    for i in range(count):
        picked[i] = ordered[int((i + 0.5) * step)]
    return picked


@njit(nogil=True, cache=True, fastmath={"contract", "nsz"}, error_model="numpy")
def _advance(
    totals: Array, variances: Array, shocks: Array, offsets: NDArray[np.intp], weights: Array, rule: Array
) -> None:
    omega, gain, loss, beta, largest_square = rule
    for k in range(offsets.size):
        z, weight = shocks[offsets[k] :], weights[k]
        for i in range(totals.size):
            totals[i] += weight * np.sqrt(variances[i]) * z[i]
            reaction = (loss if z[i] < 0 else gain) * min(z[i] * z[i], largest_square)
            variances[i] = min(omega + variances[i] * (beta + reaction), 1e200)


class Paths:
    """The summed shocks of ``count`` paths. No shock moves the variance by more than one of size ``clip`` would."""

    def __init__(self, model: GJR, variance: float, shocks: Array, count: int, clip: float = np.inf) -> None:
        self.totals, self._variances, self._shocks = np.zeros(count), np.full(count, variance), shocks
        self._rule = np.array([model.omega, model.alpha, model.alpha + model.gamma, model.beta, clip**2], float)

    def advance(self, offsets: NDArray[np.intp], weights: Array | None = None) -> Array:
        """Take one period for each offset, and return the totals, which the next call overwrites."""
        weights = np.ones(offsets.size) if weights is None else weights
        _advance(self.totals, self._variances, self._shocks, offsets, weights, self._rule)
        return self.totals
