"""Sets of exceptions: the one observed, and those that right forecasts would give.

Forecasts that overlap share returns, so even right ones are exceeded in runs, and textbook p-values do not apply.
Here the overlap is simulated. Runs are longer the more a loss comes from one shock, so the shocks are Student t:
with 4 degrees of freedom, which suits markets and is cautious for normal returns, or with fewer if the outcomes jump.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import stdtrit

from analytics.core.checks import Array
from analytics.core.resampling import Seed, Words, generator, splitmix
from analytics.risk.paths import midpoints

_TABLE_BITS = 14  # shocks are looked up among 2**14 quantiles
_PILOT = 400_000  # sums simulated at once
_USUAL_DEGREES = 4.0
# The mean size of a change over its standard deviation is 0.73 under t(4), and falls as jumps take over.
_EVENNESS = (0.58, 0.66, 0.73)
_DEGREES_AT_EVENNESS = (1.5, 2.25, _USUAL_DEGREES)


@dataclass(frozen=True)
class Exceptions:
    """``count`` sets, each over ``periods`` forecasts. Set ``owner[i]`` has an exception at ``at[i]``, in order.

    ``excess`` is its loss beyond the VaR, in units of ES - VaR, and ``depth`` how far into the tail it lies, from
    0 at the VaR to 1. ``overlap`` is the distance at which two forecasts share no return.
    """

    count: int
    periods: int
    overlap: int
    owner: NDArray[np.intp]
    at: NDArray[np.intp]
    excess: Array
    depth: Array

    @property
    def starts(self) -> NDArray[np.intp]:
        return np.searchsorted(self.owner, np.arange(self.count + 1))

    def total(self, values: Array | None = None) -> Array:
        """Each set's sum of ``values``, or its number of exceptions."""
        return np.bincount(self.owner, values, self.count).astype(float)

    def earlier(self, values: Array, lag: int) -> Array:
        """For each exception, the value of the one ``lag`` periods before it, or 0 if there is none."""
        keys = self.owner * (self.periods + lag) + self.at
        found = np.searchsorted(keys, keys - lag)
        return np.where(keys[found] == keys - lag, values[found], 0.0)


def shock_tail(realised: Array, var: Array, overlap: int) -> float:
    """Degrees of freedom for the simulated shocks. Successive overlapping outcomes differ by two shocks."""
    if overlap == 1:
        return _USUAL_DEGREES
    changes = np.diff(realised) / (var[1:] if var.min() > 0 else 1)
    evenness = np.abs(changes).mean() / max(changes.std(), 1e-300)
    degrees = np.interp(evenness, _EVENNESS, _DEGREES_AT_EVENNESS)
    # Rounding to quarters keeps the cached tables few.
    return float(np.round(4 * degrees) / 4)


@cache
def _shock_table(tail: float) -> Array:
    return stdtrit(tail, midpoints(1 << _TABLE_BITS))


@njit(nogil=True, cache=True)
def _overlapping_sums(words: Words, table: Array, overlap: int) -> Array:
    shift = np.uint32(32 - _TABLE_BITS)
    sums = np.empty(words.size - overlap + 1)
    total = 0.0
    for t in range(words.size):
        total += table[words[t] >> shift]
        if t >= overlap - 1:
            sums[t - overlap + 1] = total
            total -= table[words[t - overlap + 1] >> shift]
    return sums


def simulated(periods: int, overlap: int, p: float, tail: float, draws: int, rng: Seed) -> Exceptions:
    """``draws`` sets from forecasts whose chance of an exception is exactly ``p``."""
    seed = int(generator(rng).integers(1 << 63))
    table = _shock_table(tail)

    def sums(first: int, length: int) -> Array:
        words = splitmix(seed, first, np.empty((length + overlap) // 2, np.uint64)).view(np.uint32)
        return _overlapping_sums(words, table, overlap)[:length]

    # Keep what a generous guess at the quantile lets through, then the lowest share p of all.
    generous_chance = min(1.5 * p + 0.002 * overlap**0.5, 1)
    generous = np.quantile(sums(0, _PILOT)[::8], generous_chance)
    stride = periods + overlap
    at_once = max(1, _PILOT // stride)
    places = []
    values = []
    for first in range(0, draws, at_once):
        part = sums(first * stride, min(at_once, draws - first) * stride)
        low = np.flatnonzero(part <= generous)
        low = low[low % stride < periods]  # the rest of a stride keeps one set from sharing shocks with the next
        places.append(first * stride + low)
        values.append(part[low])
    place = np.concatenate(places)
    value = np.concatenate(values)
    order = np.argsort(value)[: max(2, round(p * periods * draws))]
    beyond = value[order[-1]] - value[order]
    in_time = np.argsort(order)
    owner, at = np.divmod(place[order[in_time]], stride)
    excess = beyond / max(beyond.mean(), 1e-300)
    depth = 1 - midpoints(order.size)
    return Exceptions(draws, periods, overlap, owner, at, excess[in_time], depth[in_time])
