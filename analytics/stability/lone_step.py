"""A single step in variance, which passes for volatility clustering."""

from dataclasses import dataclass

import numpy as np

from analytics.core.checks import Array
from analytics.robust_tests import clustering_of_sizes, move_sizes
from analytics.stability.breaks import BREAK_LEVEL
from analytics.stability.changes import MIN_RETURNS
from analytics.stability.volatility import size_step, volatility_change


@dataclass(frozen=True)
class Step:
    """``p`` is the step's own, and ``clustering_p`` that of any clustering on either side of it."""

    at: int
    p: float
    clustering_p: float


def lone_step(x: Array, level: float, seed: int, sizes: Array | None = None) -> Step | None:
    """A clear step in variance, if the ``sizes`` of the moves cluster over the whole sample but on neither side of it.

    ``level`` is the significance level of the tests for clustering.
    """
    if x.size < MIN_RETURNS:
        return None
    if sizes is None:
        sizes = move_sizes(x)
    overall = clustering_of_sizes([sizes], seed)
    if overall.p > level:
        return None
    either_side = clustering_of_sizes(np.split(sizes, [size_step(sizes)]), seed)
    if either_side.p <= level:
        return None
    change = volatility_change(x, seed)
    if change.p > BREAK_LEVEL:
        return None
    return Step(change.at, change.p, either_side.p)
