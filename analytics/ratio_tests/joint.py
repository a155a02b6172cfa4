"""The joint ratio test on the wrapped sums of one horizon, quickly enough to run on thousands of series."""

import numpy as np

from analytics.core.checks import Array, standardise
from analytics.core.resampling import Words, resample, resampled_p
from analytics.core.sums import shuffled_moments, sum_moments
from analytics.ratio_tests.gmm import ratio_statistics

_ROUNDS = (128, 256, 640)  # permutations
_ENOUGH = 30  # permuted statistics beyond the observed one, which fix a p-value to within a fifth


def joint_test(x: Array, horizon: int, seed: int) -> tuple[float, float]:
    """The statistic and its permutation p-value. Drawing stops once that is plainly large (Besag and Clifford 1991)."""
    z = standardise(x)
    horizons = np.array([horizon])
    source = np.random.default_rng(seed)

    def shuffles(words: Words) -> Array:
        return shuffled_moments(z, words, horizons, wrap=True)

    observed = ratio_statistics(sum_moments(z, horizons, wrap=True), z, horizons)[0, 2]
    permuted = np.empty(0)
    for draws in _ROUNDS:
        moments = resample(shuffles, draws=draws, length=z.size, words=z.size, rng=source)
        permuted = np.concatenate([permuted, ratio_statistics(moments, z, horizons)[:, 0, 2]])
        if (permuted >= observed).sum() >= _ENOUGH:
            break
    return float(observed), float(resampled_p(observed, permuted))
