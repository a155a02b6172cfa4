"""The shocks of many paths, from one pool.

Each period reads the same shuffled pool from a different place. Every period then has exactly the pool's mean and
tails, which makes a quantile steadier than under independent draws, and no further random numbers are needed.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array

MAX_STEPS = 2000  # over five years of a market that never closes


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
        paths = self.order.size
        steps = self.offsets.size
        return Design(self.order, source.choice(paths, steps, replace=steps > paths))

    def shocks(self, pool: Array) -> list[Array]:
        """Each period's shocks, as views of one array."""
        shuffled = pool[self.order]
        twice = np.concatenate([shuffled, shuffled])
        return [twice[offset : offset + pool.size] for offset in self.offsets]

    def first(self, steps: int) -> "Design":
        return Design(self.order, self.offsets[:steps])


@cache
def fixed_design(paths: int) -> Design:
    """The same for every series, so that no seed moves a forecast."""
    return Design.drawn(paths, MAX_STEPS, np.random.default_rng(0))


def midpoints(count: int) -> Array:
    return (np.arange(count) + 0.5) / count


@njit(nogil=True, cache=True)
def evenly(ordered: Array, count: int) -> Array:
    """``count`` values spread evenly over the sorted ones."""
    picked = np.empty(count)
    step = ordered.size / count
    for i in range(count):
        picked[i] = ordered[int((i + 0.5) * step)]
    return picked
