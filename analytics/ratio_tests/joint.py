"""The joint ratio test on the wrapped sums of one horizon, quickly enough to run on thousands of series."""

import numpy as np

from analytics.core.checks import Array, standardise
from analytics.core.resampling import random_words, resampled_p
from analytics.core.sums import shuffled_moments, wrapped_moments
from analytics.ratio_tests.gmm import ratio_statistics
from analytics.ratio_tests.kernels import strided_sum_moments

_BATCH = 128  # permutations
_ROUNDS = (1, 2, 5)  # batches
_ENOUGH = 30  # permuted statistics beyond the observed one, which fix a p-value to within a fifth
_SPARE_STRIDES = 7  # at least one stride in six is coprime to any length in range
_STRIDED = range(1000, 200_000)  # a shorter series has too few strides, and a longer one outruns single precision


def _permuted_moments(z: Array, horizon: int, source: np.random.Generator) -> Array:
    if z.size not in _STRIDED:
        seed = int(source.integers(1 << 63))
        horizons = np.array([horizon])
        rows = _BATCH if z.size < _STRIDED.start else 1
        batches = (random_words(seed, first, rows, z.size) for first in range(0, _BATCH, rows))
        return np.concatenate([shuffled_moments(z, words, horizons) for words in batches])
    # Reading a shuffled series in steps that are coprime to its length is another shuffle, at a fraction of the cost.
    strides = source.integers(1, z.size, _SPARE_STRIDES * _BATCH, np.int32)
    strides = strides[np.gcd(strides, z.size) == 1][:_BATCH]
    moments = strided_sum_moments(source.permutation(z).astype(np.float32), strides, horizon)
    return np.hstack([np.zeros_like(moments), moments])[:, None]


def joint_test(x: Array, horizon: int, seed: int) -> tuple[float, float]:
    """The statistic and its permutation p-value. Drawing stops once that is plainly large (Besag and Clifford 1991)."""
    z = standardise(x)
    horizons = np.array([horizon])
    source = np.random.default_rng(seed)
    observed = ratio_statistics(wrapped_moments(z, horizons), z, horizons)[0, 2]
    permuted = np.empty(0)
    for batches in _ROUNDS:
        moments = np.concatenate([_permuted_moments(z, horizon, source) for _ in range(batches)])
        permuted = np.concatenate([permuted, ratio_statistics(moments, z, horizons)[:, 0, 2]])
        if (permuted >= observed).sum() >= _ENOUGH:
            break
    return float(observed), float(resampled_p(observed, permuted))
