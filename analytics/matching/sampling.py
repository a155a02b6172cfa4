"""Samples of each kind of shock, with each parameter's range cut into cells.

Every sample has its own parameters, drawn within its cell, and all cells share their random numbers.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.data.processes import BURN_IN, LEAST_OMEGA, log_variance_shock, stable_from
from analytics.matching.features import Samples

Span = tuple[float, float]
Drawn = Mapping[str, NDArray[np.floating]]
CLUSTERED = ("arch", "garch", "garch_t", "sv")
_STUDENT_WEIGHTS = (1 / 30, 0.06, 0.09, 0.12, 0.15, 0.18, 0.21, 0.245, 0.28, 0.32, 0.37, 0.42, 1 / 2.1)  # 1/ν
_UNIFORM_BLURS = (0.0, 0.0, 0.25, 0.55)
_STABLE_INDICES = (1.1, 1.25, 1.4, 1.55, 1.7, 1.8, 1.9, 1.96)
_ARCH_REACTIONS = (0.08, 0.15, 0.25, 0.37, 0.5, 0.65, 0.82, 1.0)
_GARCH_WEIGHTS = (0.05, 0.13, 0.21, 0.3, 0.42)
_GARCH_REACTIONS = (0.02, 0.04, 0.07, 0.11, 0.17, 0.3, 0.55)
_GARCH_MEMORIES = (0.0, 0.55, 0.82, 0.93, 0.975, 0.992, 0.9995)  # β ÷ (1 - α)
_SV_PERSISTENCES = (0.4, 0.75, 0.9, 0.96, 0.985, 0.998)
_SV_SPREADS = (0.15, 0.25, 0.37, 0.52, 0.72, 1.0, 1.5)


@dataclass(frozen=True)
class Draw:
    """One cell's samples in columns, and each one's parameters. "garch_t" is the process "garch" with fat shocks."""

    process: str
    parameters: Drawn
    samples: Samples


@njit(nogil=True, cache=True, fastmath=True)
def garch_paths(shocks: Samples, alpha: Samples, beta: Samples, asymmetry: Samples) -> Samples:
    """The reaction is α(1 + asymmetry) to a loss and α(1 - asymmetry) to a gain."""
    paths = np.empty_like(shocks)
    variance = np.ones(alpha.size, np.float32)
    omega = np.maximum(np.float32(1) - alpha - beta, np.float32(LEAST_OMEGA))
    for t in range(shocks.shape[0]):
        for k in range(alpha.size):
            z = shocks[t, k]
            paths[t, k] = np.sqrt(variance[k]) * z
            variance[k] = omega[k] + variance[k] * (beta[k] + alpha[k] * z * (z - asymmetry[k] * abs(z)))
    return paths[BURN_IN:]


@njit(nogil=True, cache=True, fastmath=True)
def _unit_autoregressions(shocks: Samples, phi: Samples) -> Samples:
    paths = np.empty_like(shocks)
    level = shocks[-1].copy()
    weight = np.sqrt(np.float32(1) - phi * phi)
    for t in range(shocks.shape[0]):
        for k in range(phi.size):
            level[k] = phi[k] * level[k] + weight[k] * shocks[t, k]
            paths[t, k] = level[k]
    return paths


class Sampler:
    """``width`` samples of ``length`` for every cell."""

    def __init__(self, length: int, width: int, source: np.random.Generator) -> None:
        shape = (length + BURN_IN, width)
        self._source = source
        self._width = width
        self._uniform = np.clip(source.random(shape, np.float32), 1e-6, 1 - 1e-6)
        self._exponential = np.maximum(source.standard_exponential(shape, np.float32), np.float32(1e-7))
        self._cosine, self._sine = (turn(np.float32(2 * np.pi) * self._uniform) for turn in (np.cos, np.sin))

    def _within(self, span: Span) -> Samples:
        return self._source.uniform(*span, self._width).astype(np.float32)

    def _student(self, weight: Samples) -> Samples:
        """Bailey's (1994) polar form, at unit variance, for weights 1/ν. It is Box and Muller's as they go to zero."""
        weight = np.maximum(weight, np.float32(1e-3))
        return self._cosine * np.sqrt(np.expm1(2 * weight * self._exponential) * ((1 - 2 * weight) / weight))

    def _independent(self, normal: Samples) -> Iterator[Draw]:
        kept = slice(BURN_IN, None)
        signs = np.sign(normal[kept])
        uniform = self._uniform[kept]
        exponential = self._exponential[kept]
        yield Draw("normal", {}, normal[kept])
        yield Draw("laplace", {}, signs * exponential)
        yield Draw("bernoulli", {}, signs)
        flat = np.float32(np.sqrt(12)) * (self._source.random(uniform.shape, np.float32) - np.float32(0.5))
        for blur in map(self._within, pairwise(_UNIFORM_BLURS)):
            yield Draw("uniform", {"blur": blur}, np.sqrt(1 - blur) * flat + np.sqrt(blur) * normal[kept])
        for weight in map(self._within, pairwise(_STUDENT_WEIGHTS)):
            yield Draw("student", {"nu": 1 / weight}, self._student(weight)[kept])
        angle = np.float32(np.pi) * (uniform - np.float32(0.5))
        for index in map(self._within, pairwise(_STABLE_INDICES)):
            yield Draw("stable", {"index": index}, stable_from(angle, exponential, index))

    def _clustered(self, normal: Samples) -> Iterator[Draw]:
        # Every cell spans all asymmetries, which the leverage feature then tells apart. Its α is the mean reaction.
        nothing = np.zeros(self._width, np.float32)
        asymmetry = self._within((-1, 1))
        for alpha in map(self._within, pairwise(_ARCH_REACTIONS)):
            parameters = {"alpha": alpha, "gamma": 2 * alpha * asymmetry}
            yield Draw("arch", parameters, garch_paths(normal, alpha, nothing, asymmetry))
        for weight in (nothing, *map(self._within, pairwise(_GARCH_WEIGHTS))):
            name = "garch_t" if weight.any() else "garch"
            shocks = self._student(weight)
            for reactions, memories in product(pairwise(_GARCH_REACTIONS), pairwise(_GARCH_MEMORIES)):
                alpha = self._within(reactions)
                beta = self._within(memories) * (1 - alpha)
                parameters = {"alpha": alpha, "gamma": 2 * alpha * asymmetry, "beta": beta, "tail": weight}
                yield Draw(name, parameters, garch_paths(shocks, alpha, beta, asymmetry))
        other = self._sine[BURN_IN:] * np.sqrt(2 * self._exponential[BURN_IN:])
        news = np.sqrt(1 - asymmetry**2) * other - asymmetry * normal[BURN_IN - 1 : -1]
        for phi in map(self._within, pairwise(_SV_PERSISTENCES)):
            levels = _unit_autoregressions(news, phi)
            for sd in map(self._within, pairwise(_SV_SPREADS)):
                parameters = {"phi": phi, "sd": sd, "gamma": asymmetry * log_variance_shock(phi, sd)}
                yield Draw("sv", parameters, np.exp(sd * levels) * normal[BURN_IN:])

    def __iter__(self) -> Iterator[Draw]:
        normal = self._cosine * np.sqrt(2 * self._exponential)
        yield from self._independent(normal)
        yield from self._clustered(normal)
