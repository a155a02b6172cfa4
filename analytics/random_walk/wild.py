"""Statistics of the autocorrelations, and their wild bootstrap (Kim 2006, 2009)."""

import numpy as np
from numba import njit

from analytics.core.checks import Array, standardise
from analytics.core.lags import lag_sums, ratio_weights
from analytics.core.resampling import Seed, Words, resample, two_sided_p

PORTMANTEAU_LAGS = 10
# A bootstrap sample has a short bandwidth, and the weights beyond this lag move its statistic by about 0.1%.
AUTOMATIC_LAGS = 64
_ANDREWS_BANDWIDTH = 1.3221  # Andrews' (1991) constant for the quadratic spectral kernel
_SWITCH = 2.4  # Escanciano and Lobato's q, at which the penalty changes from BIC's to AIC's


@njit(nogil=True, cache=True)
def flipped_correlations(z: Array, words: Words, last: int) -> Array:
    """Autocorrelations of lags 1..last, with the sign of each return chosen by one random bit."""
    found = np.empty((words.shape[0], last))
    sample = np.empty(z.size)
    for draw in range(words.shape[0]):
        for t in range(z.size):
            bit = (words[draw, t // 32] >> (t % 32)) & 1
            sample[t] = z[t] * (1.0 - 2.0 * bit)
        sums = lag_sums(sample - sample.mean(), last)
        found[draw] = sums[1:] / max(sums[0], 1e-300)
    return found


def all_correlations(z: Array) -> Array:
    spectrum = np.fft.rfft(z, 2 * z.size)
    sums = np.fft.irfft(spectrum.real**2 + spectrum.imag**2)[: z.size]
    return sums[1:] / sums[0]


def correlation_variances(z: Array, last: int) -> Array:
    """Each autocorrelation's variance, whatever the volatility does. Flipping signs does not change it."""
    return lag_sums(z * z, last)[1:] / (z @ z) ** 2


def robust_z(correlations: Array, variances: Array, horizons: list[int]) -> Array:
    """Lo and MacKinlay's (1988) heteroskedasticity-robust statistic at each horizon."""
    weights = ratio_weights(horizons, variances.size)
    return correlations[..., : variances.size] @ weights.T / np.sqrt(np.maximum(weights**2 @ variances, 1e-300))


def automatic(correlations: Array, slope: Array, length: int) -> Array:
    """Choi's (1999) statistic for each row: quadratic spectral weights, with a bandwidth from the AR(1) slope."""
    slope = np.clip(slope, -0.999, 0.999)
    bandwidth = np.maximum(_ANDREWS_BANDWIDTH * (4 * slope**2 * length / (1 - slope) ** 4) ** 0.2, 1e-3)
    angle = 1.2 * np.pi * np.arange(1, correlations.shape[1] + 1) / bandwidth[:, None]
    weights = 3 / angle**2 * (np.sin(angle) / angle - np.cos(angle))
    return np.sqrt(length / bandwidth / 2) * 2 * (weights * correlations).sum(axis=1)


def portmanteau(correlations: Array, variances: Array, length: int) -> Array:
    """Escanciano and Lobato's (2009) robust sum for each row, over as many lags as their switching rule picks."""
    lags = np.arange(1, min(PORTMANTEAU_LAGS, length // 4) + 1)
    terms = correlations[:, : lags.size] ** 2 / np.maximum(variances[: lags.size], 1e-300) * (1 - lags / length)
    sums = terms.cumsum(axis=1)
    penalty = np.where(terms.max(axis=1) <= _SWITCH * np.log(length), np.log(length), 2.0)
    chosen = (sums - penalty[:, None] * lags).argmax(axis=1)
    return sums[np.arange(len(sums)), chosen]


def slope_p(returns: Array, longest: int, draws: int, rng: Seed) -> float:
    """The two-sided p-value of the slope of log variance ratios on log horizons, from 1 to ``longest``.

    That is the ζ = 2 curve's scaling slope less 1, apart from the sample's ends. Flipping signs keeps any clustering,
    and gives each draw the downward bias that a short sample's slope has.
    """
    z = standardise(returns)
    horizons = list(range(1, longest + 1))
    drawn = resample(
        lambda words: flipped_correlations(z, words, longest),
        draws=draws,
        length=z.size,
        words=z.size // 32 + 1,
        rng=rng,
    )
    correlations = np.vstack([all_correlations(z)[:longest], drawn])
    ratios = 1 + correlations @ ratio_weights(horizons, longest).T
    slopes = np.polyfit(np.log(horizons), np.log(ratios.T), 1)[0]
    return two_sided_p(slopes[0], slopes[1:])
