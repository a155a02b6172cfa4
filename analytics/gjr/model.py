"""The GJR-GARCH(1,1) model and the expectations of its variance multiplier."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from math import comb, inf, isfinite, log
from typing import Any

import numpy as np
from numba import njit

from analytics.core.checks import Array, one_of, real
from analytics.errors import InputError
from analytics.gjr.innovations import Innovation, Normal, SkewT, StudentT

LAWS: Mapping[str, type[Innovation]] = {"normal": Normal, "t": StudentT, "skewt": SkewT}
LAW_NAMES = {"normal": "normal", "t": "Student t", "skewt": "skewed t"}
_EQUATION = ("mu", "omega", "alpha", "gamma", "beta")


@njit(nogil=True, cache=True)
def fading_sum(terms: Array, decay: float) -> Array:
    sums = np.empty(terms.size)
    total = 0.0
    for t in range(terms.size):
        sums[t] = total = terms[t] + decay * total
    return sums


@dataclass(frozen=True)
class GJR:
    """r = μ + √h z, and next period's variance is ω + h a(z) with a(z) = β + (α + γ 1{z < 0}) z².

    This is arch's parameterisation; Alexander, Lazar and Stanescu (2021) write λ for γ.

    Parameters
    ----------
    mu : float
        The mean return μ.
    omega : float
        The variance's constant ω, above 0.
    alpha : float
        The reaction α to a squared shock, at least 0.
    gamma : float
        The further reaction γ to a negative shock, at least -α.
    beta : float
        The weight β of the last variance, at least 0.
    dist : Normal, StudentT or SkewT, default Normal()
        The law of the innovation z.
    """

    mu: float
    omega: float
    alpha: float
    gamma: float
    beta: float
    dist: Innovation = field(default_factory=Normal)

    def __post_init__(self) -> None:
        real(self.mu, "mu (μ)")
        real(self.omega, "omega (ω)", 0)
        real(self.alpha, "alpha (α)", 0, ends="[)")
        real(self.gamma, "gamma (γ)")
        real(self.alpha + self.gamma, "alpha + gamma (α + γ)", 0, ends="[)")
        real(self.beta, "beta (β)", 0, ends="[)")
        if not isinstance(self.dist, Innovation):
            raise InputError("dist must be Normal(), StudentT(nu) or SkewT(nu, skew).")

    @property
    def parameters(self) -> dict[str, float]:
        shape: Any = self.dist
        return {name: getattr(self, name) for name in _EQUATION} | asdict(shape)

    def with_parameters(self, **values: float) -> "GJR":
        """A copy with some of ``parameters`` changed."""
        for name in values:
            one_of(name, "A parameter of this model", self.parameters)
        shape: Any = self.dist
        dist = replace(shape, **{k: v for k, v in values.items() if k not in _EQUATION})
        return GJR(*(values.get(name, getattr(self, name)) for name in _EQUATION), dist=dist)  # type: ignore[misc, arg-type]

    def multiplier(self, z: Array) -> Array:
        return self.beta + (self.alpha + self.gamma * (z < 0)) * z**2

    def shock_moment(self, a: int, z: int = 0) -> float:
        """E[(a(z) - β)^a z^z] from partial moments, which is right for skewed laws too; inf if none."""
        sides = zip((self.alpha + self.gamma, self.alpha), self.dist.partial_moments(2 * a + z), strict=True)
        terms = [slope**a * moment for slope, moment in sides if slope**a]
        return sum(terms) if all(map(isfinite, terms)) else inf

    def expectation(self, a: int, z: int = 0) -> float:
        """E[a(z)^a z^z], or inf where it does not exist."""
        weights = {k: comb(a, k) * self.beta ** (a - k) for k in range(a + 1)}
        return sum(weight * self.shock_moment(k, z) for k, weight in weights.items() if weight)

    @cached_property
    def persistence(self) -> float:
        """φ = E[a], the share of a variance shock that survives one period."""
        return self.expectation(1)

    @property
    def stationary(self) -> bool:
        """Whether variance has a long-run level. An optimiser stops a hair either side of the boundary."""
        return self.persistence < 1 - 1e-6

    @property
    def mean_reverting(self) -> bool:
        """Stationary by a margin that a sample could show: a shock halves within some 7,000 periods."""
        return self.persistence <= 0.9999

    @property
    def skewed(self) -> bool:
        """Whether aggregated returns have a source of skewness: leverage or skewed innovations."""
        return bool(self.gamma or self.dist.kink)

    @property
    def half_life(self) -> float:
        """Periods until half of a variance shock has gone; inf if it never does."""
        return inf if not self.stationary else log(0.5) / log(max(self.persistence, 1e-300))

    @property
    def long_run_variance(self) -> float:
        return inf if not self.stationary else self.omega / (1 - self.persistence)

    def variance_path(self, residuals: Array, first: float) -> Array:
        """The variance of each period given the residuals before it; one longer than ``residuals``."""
        news = self.omega + (self.alpha + self.gamma * (residuals < 0)) * residuals**2
        return fading_sum(np.concatenate([[first], news]), float(self.beta))


def checked_model(model: Any) -> GJR:
    """The model itself, or that of a fit. A fit is known by its attribute, since its module imports this one."""
    found = getattr(model, "model", model)
    if not isinstance(found, GJR):
        raise InputError("model must be a GJR, or a fit such as fit_gjr(returns).")
    return found
