"""A series that has changed: a step in variance that passes for clustering, and answers that no longer hold."""

from dataclasses import dataclass

import numpy as np

from analytics import robust_tests
from analytics.core.checks import Array
from analytics.stability.breaks import BREAK_LEVEL, find_breaks
from analytics.stability.changes import MIN_RETURNS
from analytics.stability.volatility import size_step, volatility_change


@dataclass(frozen=True)
class Step:
    """``p`` is the step's own, and ``clustering_p`` that of any clustering on either side of it."""

    at: int
    p: float
    clustering_p: float


def lone_step(x: Array, level: float, seed: int, sizes: Array | None = None) -> Step | None:
    """A step in variance, if there is a clear one and the ``sizes`` of the moves do not cluster on either side."""
    if x.size < MIN_RETURNS:
        return None
    sizes = robust_tests.move_sizes(x) if sizes is None else sizes
    rest = robust_tests.clustering_of_sizes(np.split(sizes, [size_step(sizes)]), seed)
    if rest.p <= level:
        return None
    change = volatility_change(x, seed)
    return Step(change.at, change.p, rest.p) if change.p <= BREAK_LEVEL else None


def latest_change(x: Array, name: str, seed: int) -> int | None:
    """The position since which a property has stayed as it is, if it has changed at all."""
    if x.size < MIN_RETURNS:
        return None
    return int(find_breaks(x, properties=[name], rng=seed).regimes["start"].iloc[-1]) or None
