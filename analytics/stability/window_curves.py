"""Four curves in each of many overlapping windows, and the band that chance allows each of them."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.bands import UniformBand
from analytics.core.checks import Array, standardise
from analytics.core.resampling import Words, random_words, resample
from analytics.core.sums import SIZE, SQUARE, shuffled_moments, sum_moments
from analytics.ratio_tests.gmm import scaled_cumulants

Positions = NDArray[np.int64]
CURVES = ("zeta1", "zeta2", "k3", "k4")
_NORMAL_DRAWS = 999
_KEPT_WORDS = 1 << 22  # 16 MB of random words; more are drawn afresh for each window


@njit(nogil=True, cache=True)
def flipped_variances(x: Array, words: Words, starts: Positions, window: int, horizons: Positions) -> Array:
    """By draw, window and horizon, the variance of the window's wrapped sums, once random bits flip the signs.

    A draw flips the whole stretch once. The sums that fit within a window are then a difference of running totals.
    """
    found = np.empty((words.shape[0], starts.size, horizons.size))
    path = np.zeros(x.size + 1)
    squares = np.zeros(x.size + 2)
    for draw in range(words.shape[0]):
        for t in range(x.size):
            bit = (words[draw, t // 32] >> (t % 32)) & 1
            path[t + 1] = path[t] + x[t] * (1.0 - 2.0 * bit)
        for i, h in enumerate(horizons):
            total = 0.0
            count = window - h + 1
            for t in range(x.size - h + 1):
                total += (path[t + h] - path[t]) ** 2
                squares[t + 1] = total
            for j, start in enumerate(starts):
                end = start + window
                window_squares = squares[start + count] - squares[start]
                for late in range(1, h):
                    wrapped = (path[end] - path[end - late]) + (path[start + h - late] - path[start])
                    window_squares += wrapped**2
                drift = h * (path[end] - path[start]) / window
                found[draw, j, i] = window_squares / window - drift**2
    return found


def _log_ratio(means: Array, horizons: Positions, power: float) -> Array:
    floored = np.maximum(means, 1e-12 * np.abs(means).max() + 1e-300)
    return np.log10(floored / floored[..., :1]) - power / 2 * np.log10(horizons)


@dataclass(frozen=True)
class WindowCurves:
    """What all windows of one length share: the band of a normal random walk, and the shuffles."""

    window: int
    horizons: Positions
    draws: int
    level: float
    seed: int
    normal_band: tuple[Array, Array]
    shuffles: Words | None

    @classmethod
    def prepare(cls, window: int, horizons: Positions, draws: int, level: float, seed: int) -> "WindowCurves":
        def sizes(seeds: Words) -> Array:
            samples = np.random.default_rng(seeds[0]).standard_normal((len(seeds), window))
            return np.array([sum_moments(standardise(sample), horizons, wrap=True)[:, SIZE] for sample in samples])

        drawn = resample(sizes, draws=_NORMAL_DRAWS, length=window, words=4, rng=seed)
        band = UniformBand.of(_log_ratio(drawn, horizons, 1)).limits(level)
        shuffles = random_words(seed, 0, draws, window) if draws * window <= _KEPT_WORDS else None
        return cls(window, horizons, draws, level, seed, band, shuffles)

    def _shuffled_moments(self, z: Array) -> Array:
        if self.shuffles is not None:
            return shuffled_moments(z, self.shuffles, self.horizons, wrap=True)
        rows = (random_words(self.seed, draw, 1, self.window) for draw in range(self.draws))
        return np.concatenate([shuffled_moments(z, words, self.horizons, wrap=True) for words in rows])

    def compute(self, x: Array, starts: Positions) -> Array:
        """By window, (value, lower, upper), curve and horizon. A window in which nothing moves is NaN."""
        stretch = x[starts[0] : starts[-1] + self.window]
        offsets = starts - starts[0]
        bits = random_words(self.seed + 1, 0, self.draws, stretch.size // 32 + 1)
        flipped = flipped_variances(stretch - stretch.mean(), bits, offsets, self.window, self.horizons)
        found = np.full((starts.size, 3, len(CURVES), self.horizons.size), np.nan)
        for i, offset in enumerate(offsets):
            part = stretch[offset : offset + self.window]
            if np.ptp(part) <= 1e-9 * np.abs(part).max():
                continue
            z = standardise(part)
            moments = sum_moments(z, self.horizons, wrap=True)
            own = scaled_cumulants(moments, self.horizons, 1.0)
            shuffled = scaled_cumulants(self._shuffled_moments(z), self.horizons, 1.0)
            variance_band = UniformBand.of(_log_ratio(flipped[:, i], self.horizons, 2))
            found[i, :, 0] = _log_ratio(moments[:, SIZE], self.horizons, 1), *self.normal_band
            found[i, :, 1] = _log_ratio(moments[:, SQUARE], self.horizons, 2), *variance_band.limits(self.level)
            for k, name in ((2, "k3"), (3, "k4")):
                found[i, :, k] = own[name], *UniformBand.of(shuffled[name]).limits(self.level)
        return found
