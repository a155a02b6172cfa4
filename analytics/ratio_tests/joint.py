"""The joint ratio test on the wrapped sums of one horizon, quickly enough to run on thousands of series."""

from functools import partial

import numpy as np

from analytics.core.checks import Array, standardise
from analytics.core.resampling import resample, resampled_p
from analytics.core.sums import shuffled_moments, sum_moments
from analytics.ratio_tests.gmm import ratio_statistics

_BATCH = 128  # permutations
_ROUNDS = (1, 2, 5)  # batches
_ENOUGH = 30  # permuted statistics beyond the observed one, which fix a p-value to within a fifth


def joint_test(x: Array, horizon: int, seed: int) -> tuple[float, float]:
    """The statistic and its permutation p-value. Drawing stops once that is plainly large (Besag and Clifford 1991)."""
    z = standardise(x)
    horizons = np.array([horizon])
    source = np.random.default_rng(seed)
    shuffles = partial(shuffled_moments, z, horizons=horizons, wrap=True)
    observed = ratio_statistics(sum_moments(z, horizons, wrap=True), z, horizons)[0, 2]
    permuted = np.empty(0)
    for batches in _ROUNDS:
        moments = np.concatenate(
            [resample(shuffles, draws=_BATCH, length=z.size, words=z.size, rng=source) for _ in range(batches)]
        )
        permuted = np.concatenate([permuted, ratio_statistics(moments, z, horizons)[:, 0, 2]])
        if (permuted >= observed).sum() >= _ENOUGH:
            break
    return float(observed), float(resampled_p(observed, permuted))
