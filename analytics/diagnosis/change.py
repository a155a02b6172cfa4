"""A series that has changed, so that answers about the whole of it may no longer hold."""

import numpy as np

from analytics.core.checks import MIN_RETURNS as FEWEST_TO_FILTER, Array
from analytics.robust_tests import clustering_of_sizes, move_sizes
from analytics.stability.breaks import find_breaks
from analytics.stability.changes import MIN_RETURNS
from analytics.stability.lone_step import Step


def lone_shift(x: Array, level: float, seed: int) -> Step | None:
    """The last change in autocorrelation, if the moves do not cluster once each regime has its own autoregression.

    One autoregression for all regimes leaves correlated residuals, whose sizes pass for clustering.
    """
    if x.size < MIN_RETURNS:
        return None
    regimes = find_breaks(x, properties=["autocorrelation"], rng=seed).regimes
    parts = np.split(x, regimes["start"].to_numpy()[1:])
    if len(parts) == 1 or any(part.size < FEWEST_TO_FILTER or np.ptp(part) == 0 for part in parts):
        return None
    within = clustering_of_sizes([move_sizes(part) for part in parts], seed)
    if within.p <= level:
        return None
    last = regimes.iloc[-1]
    return Step(int(last["start"]), float(last["p"]), within.p)


def latest_change(x: Array, name: str, seed: int) -> int | None:
    """The position since which a property has stayed as it is, if it has changed at all."""
    if x.size < MIN_RETURNS:
        return None
    regimes = find_breaks(x, properties=[name], rng=seed).regimes
    start = int(regimes["start"].iloc[-1])
    return start or None
