"""Uniform bands around resampled curves (Groenendijk, Lucas and de Vries 1998, eqs. 14-18)."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array, band_level

_TINY = 1e-100


@njit(nogil=True, cache=True)
def _spread(curves: Array, mean: Array) -> tuple[Array, Array, Array]:
    """The sd, and each draw's lowest and highest score. NumPy would make four copies of the draws for this."""
    draws, points = curves.shape
    sd = np.zeros(points)
    minima = np.empty(draws)
    maxima = np.empty(draws)
    for draw in range(draws):
        for n in range(1, points):
            sd[n] += (curves[draw, n] - mean[n]) ** 2
    for n in range(1, points):
        sd[n] = np.sqrt(sd[n] / draws)
    for draw in range(draws):
        low = np.inf
        high = -np.inf
        for n in range(1, points):
            score = (curves[draw, n] - mean[n]) / max(sd[n], _TINY)
            low = min(low, score)
            high = max(high, score)
        minima[draw] = low
        maxima[draw] = high
    return sd, minima, maxima


@dataclass(frozen=True)
class UniformBand:
    """What a band at any level needs from the draws: their mean, spread and standardised extremes.

    The first point of a curve is the same in every draw and takes no part.
    """

    mean: Array
    sd: Array
    minima: Array
    maxima: Array

    @classmethod
    def of(cls, curves: Array) -> "UniformBand":
        mean = curves.mean(axis=0)
        sd, minima, maxima = _spread(np.ascontiguousarray(curves), mean)
        return cls(mean, sd, np.sort(minima), np.sort(maxima))

    def limits(self, level: float) -> tuple[Array, Array]:
        """Edges that a share of at most (1 - level)/2 of the draws cross anywhere, on each side."""
        level = band_level(level)
        k = int((1 - level) * len(self.minima) / 2 + 1e-9)
        return self.mean + self.minima[k] * self.sd, self.mean + self.maxima[-1 - k] * self.sd

    def p_value(self, curve: Array) -> float:
        """The smallest 1 - level at which ``curve`` leaves the band; never below 2/draws."""
        return min(self.p_below(curve), self.p_above(curve))

    def p_below(self, curve: Array) -> float:
        """As ``p_value``, for the lower edge alone. ``curve`` may stop short of the last horizon."""
        return self._share(self.minima <= self._scores(curve).min())

    def p_above(self, curve: Array) -> float:
        return self._share(self.maxima >= self._scores(curve).max())

    def _scores(self, curve: Array) -> Array:
        return (curve[1:] - self.mean[1 : curve.size]) / np.maximum(self.sd[1 : curve.size], _TINY)

    @staticmethod
    def _share(further: NDArray[np.bool_]) -> float:
        return float(min(1.0, 2 * max(further.sum(), 1) / further.size))
