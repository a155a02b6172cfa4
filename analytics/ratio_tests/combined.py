"""One permutation p-value for the joint ratio tests and the curves drawn beside them.

The kurtosis statistic is blurred by the sampling error of the variance ratio, so it can miss clustering that takes the
k4 curve far outside its band. Taking the best of both needs a correction, here Westfall and Young's (1993).
"""

import numpy as np

from analytics.core.checks import Array

_TINY = 1e-100


def _as_extreme(statistics: Array) -> Array:
    """For each sample, how many have a statistic at least as large. It is the p-value times the number of samples."""
    # The slack keeps exact ties from being lost to rounding.
    below = np.searchsorted(np.sort(statistics), statistics - 1e-9 * np.abs(statistics))
    return (statistics.size - below).astype(float)


def combined_p(joint: Array, curves: list[Array]) -> float:
    """Each array has a column for each horizon, a first row for the sample, and a row for each permutation.

    The joint tests have half the weight, and the upper and lower edges of the curves share the other half. The sample
    is treated as one more permutation, so the p-value is exact for independent, identically distributed returns.
    """
    edges = 2 * len(curves)
    weighted = [_as_extreme(joint.max(axis=1))]
    for curve in curves:
        later = curve[:, 1:]  # horizon 1 is the same in every order
        scores = (later - later.mean(axis=0)) / np.maximum(later.std(axis=0), _TINY)
        weighted.append(edges * _as_extreme(scores.max(axis=1)))
        weighted.append(edges * _as_extreme(-scores.min(axis=1)))
    smallest = np.min(weighted, axis=0)
    return float(np.mean(smallest <= smallest[0]))
