"""One form for every method's loss tail, from which VaR, ES and the tests of ES all follow.

A tail is a row of 1 + ``SLICES`` returns: the quantile at p, then the mean of each equally likely slice below
it, worst first.
"""

from functools import lru_cache

import numpy as np
from numba import njit
from scipy.special import ndtri

from analytics.core.checks import Array
from analytics.gjr.law import tail_rule

SLICES = 16
_PROBE_STRIDE = 32
_PROBE_SPARE = 6


def slice_edges(p: float) -> Array:
    """The probability at each slice's upper end."""
    return p * np.arange(1, SLICES + 1) / SLICES


def depths(p: float) -> Array:
    """The probability that each entry of a tail stands for."""
    return np.concatenate([[p], slice_edges(p) - p / SLICES / 2])


@lru_cache(maxsize=16)
def score_rule(p: float) -> tuple[Array, Array]:
    """Normal scores, and the matrix that turns a law's quantiles at them into its tail."""
    deepest, weights = tail_rule(p / SLICES)
    # All slices but the worst are so narrow that their middle is their mean.
    scores = np.concatenate([deepest, ndtri(np.delete(depths(p), 1))])
    middles = np.eye(scores.size)[deepest.size :]
    worst_slice = np.pad(weights, (0, SLICES))
    matrix = np.insert(middles, 1, worst_slice, axis=0)
    return scores, matrix


def value_at_risk(tails: Array) -> Array:
    return -tails[..., 0]


def expected_shortfall(tails: Array) -> Array:
    return -tails[..., 1:].mean(axis=-1)


def chance_below(tails: Array, realised: Array, p: float) -> Array:
    """Each forecast's chance of an outcome below the realised one, to within a slice; p if it is not in the tail."""
    return p * (tails[:, 1:] <= realised[:, None]).mean(axis=1)


@njit(nogil=True, cache=True)
def of_sorted(lowest: Array, size: int, p: float) -> Array:
    """The k-th lowest of ``size`` outcomes is exceeded by a new one with chance k / (size + 1)."""
    tail = np.zeros(1 + SLICES)
    rank = min(max(p * (size + 1) - 1, 0), lowest.size - 1)
    below = int(rank)
    tail[0] = lowest[below] + (rank - below) * (lowest[min(below + 1, lowest.size - 1)] - lowest[below])
    width = p * size / SLICES
    for k in range(SLICES):
        start = k * width
        end = (k + 1) * width
        for i in range(int(start), min(int(end) + 1, lowest.size)):
            tail[1 + k] += min(lowest[i], tail[0]) * (min(i + 1, end) - max(i, start)) / width
    return tail


@njit(nogil=True, cache=True)
def _at_most(outcomes: Array, limit: float) -> Array:
    kept = np.empty(outcomes.size + 1)
    count = 0
    for outcome in outcomes:
        kept[count] = outcome
        count += outcome <= limit
    return kept[:count]


def lowest(outcomes: Array, needed: int) -> Array:
    """The ``needed`` lowest or more, in order. Sorting only what lies below a generous guess saves most of the work."""
    probe = np.sort(outcomes[::_PROBE_STRIDE])
    generous_rank = 2 * needed // _PROBE_STRIDE + _PROBE_SPARE
    below = _at_most(outcomes, probe[min(generous_rank, probe.size - 1)])
    return np.sort(below if below.size >= needed else outcomes)


def of_sample(outcomes: Array, p: float) -> Array:
    return of_sorted(lowest(outcomes, int(p * (outcomes.size + 1)) + 2), outcomes.size, p)


def quantiles(outcomes: Array, chances: Array) -> Array:
    """By the rank rule of ``of_sorted``."""
    return np.interp(chances * (outcomes.size + 1) - 1, np.arange(outcomes.size), np.sort(outcomes))
