"""Innovation laws with zero mean and unit variance, in arch's parameterisation."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from math import comb, inf
from typing import Any

import numpy as np
from scipy import special

from analytics.core.checks import Array, real


def normal_density(z: Any) -> Any:
    return np.exp(-0.5 * np.square(z)) / np.sqrt(2 * np.pi)


class Innovation(ABC):
    """What the moment recursions need of a law: its density and its moments on each side of zero."""

    @property
    @abstractmethod
    def tail(self) -> float:
        """Moments exist below this order."""

    @property
    def kink(self) -> float:
        """Where the density is not smooth, for quadrature to split at."""
        return 0.0

    @abstractmethod
    def logpdf(self, z: Array) -> Array: ...

    @abstractmethod
    def ppf(self, q: Array) -> Array: ...

    @abstractmethod
    def cdf(self, z: Array) -> Array: ...

    def sf(self, z: Array) -> Array:
        """1 - cdf, which keeps its digits far out. A skewed law has its own."""
        return self.cdf(-z)

    @abstractmethod
    def sample(self, source: np.random.Generator, size: int) -> Array: ...

    @abstractmethod
    def _halves(self, order: int) -> tuple[float, float]: ...

    def partial_moments(self, order: int) -> tuple[float, float]:
        """E[z^order; z < 0] and E[z^order; z > 0], infinite where they diverge."""
        return self._halves(order) if order < self.tail else ((-1) ** order * inf, inf)

    def moment(self, order: int) -> float:
        """E[z^order], or inf where it does not exist."""
        return sum(self._halves(order)) if order < self.tail else inf


@dataclass(frozen=True)
class Normal(Innovation):
    """The standard normal law."""

    @property
    def tail(self) -> float:
        return inf

    def logpdf(self, z: Array) -> Array:
        return -0.5 * (z**2 + np.log(2 * np.pi))

    def ppf(self, q: Array) -> Array:
        return special.ndtri(q)

    def cdf(self, z: Array) -> Array:
        return special.ndtr(z)

    def sample(self, source: np.random.Generator, size: int) -> Array:
        return source.standard_normal(size)

    def _halves(self, order: int) -> tuple[float, float]:
        half = float(2 ** (order / 2 - 1) * special.gamma((order + 1) / 2) / special.gamma(0.5))
        return (-1) ** order * half, half


@dataclass(frozen=True)
class StudentT(Innovation):
    """Student's t, scaled to unit variance.

    Parameters
    ----------
    nu : float
        The degrees of freedom ν, above 2. Moments exist below this order.
    """

    nu: float

    def __post_init__(self) -> None:
        real(self.nu, "The degrees of freedom ν (nu)", 2)

    @property
    def tail(self) -> float:
        return self.nu

    def logpdf(self, z: Array) -> Array:
        constant = -special.betaln(0.5, self.nu / 2) - 0.5 * np.log(self.nu - 2)
        return constant - (self.nu + 1) / 2 * np.log1p(z**2 / (self.nu - 2))

    def ppf(self, q: Array) -> Array:
        return special.stdtrit(self.nu, q) * np.sqrt(1 - 2 / self.nu)

    def cdf(self, z: Array) -> Array:
        return special.stdtr(self.nu, z / np.sqrt(1 - 2 / self.nu))

    def sample(self, source: np.random.Generator, size: int) -> Array:
        return source.standard_t(self.nu, size) * np.sqrt(1 - 2 / self.nu)

    def upper_moment(self, order: int, start: float = 0.0) -> float:
        """E[z^order; z > start] for start ≥ 0."""
        a = (order + 1) / 2
        b = (self.nu - order) / 2
        half = (self.nu - 2) ** (order / 2) * np.exp(special.betaln(a, b) - special.betaln(0.5, self.nu / 2)) / 2
        return float(half * (1 - special.betainc(a, b, start**2 / (start**2 + self.nu - 2))))

    def _halves(self, order: int) -> tuple[float, float]:
        half = self.upper_moment(order)
        return (-1) ** order * half, half


@dataclass(frozen=True)
class SkewT(Innovation):
    """Hansen's (1994) skewed t: two halves of a t, stretched by 1 ∓ skew and standardised.

    Parameters
    ----------
    nu : float
        The degrees of freedom ν, above 2. Moments exist below this order.
    skew : float
        Between -1 and 1. Below zero, losses have the longer tail.
    """

    nu: float
    skew: float

    def __post_init__(self) -> None:
        real(self.nu, "The degrees of freedom ν (nu)", 2)
        real(self.skew, "The skew", -1, 1)

    @cached_property
    def _parts(self) -> tuple[StudentT, float, float]:
        """The symmetric law, and the mean and deviation of its stretched form."""
        base = StudentT(self.nu)
        mean = 4 * self.skew * base.upper_moment(1)
        return base, mean, float(np.sqrt(1 + 3 * self.skew**2 - mean**2))

    @property
    def tail(self) -> float:
        return self.nu

    @property
    def kink(self) -> float:
        return -self._parts[1] / self._parts[2]

    def logpdf(self, z: Array) -> Array:
        base, mean, sd = self._parts
        y = mean + sd * z
        return np.log(sd) + base.logpdf(y / (1 + self.skew * np.sign(y)))

    def ppf(self, q: Array) -> Array:
        base, mean, sd = self._parts
        side = np.where(q < (1 - self.skew) / 2, -1, 1)
        stretch = 1 + self.skew * side
        # Measured from its own end, a tiny chance keeps its digits.
        beyond = np.where(side < 0, q, 1 - q)
        return (-side * stretch * base.ppf(beyond / stretch) - mean) / sd

    def cdf(self, z: Array) -> Array:
        base, mean, sd = self._parts
        y = mean + sd * z
        stretch = 1 + self.skew * np.sign(y)
        beyond = stretch * base.cdf(-np.abs(y) / stretch)
        return np.where(y == 0, (1 - self.skew) / 2, np.where(y < 0, beyond, 1 - beyond))

    def sf(self, z: Array) -> Array:
        return SkewT(self.nu, -self.skew).cdf(-z)

    def sample(self, source: np.random.Generator, size: int) -> Array:
        base, mean, sd = self._parts
        stretch = np.where(source.random(size) < (1 - self.skew) / 2, self.skew - 1, self.skew + 1)
        return (stretch * np.abs(base.sample(source, size)) - mean) / sd

    def _halves(self, order: int) -> tuple[float, float]:
        # Mirrored so that the skew is positive, z > 0 lies within the longer half of the stretched law.
        base, mean, sd = self._parts
        shift = abs(mean)
        long = 1 + abs(self.skew)
        short = 1 - abs(self.skew)
        total = upper = 0.0
        for k in range(order + 1):
            weight = comb(order, k) * (-shift) ** (order - k) / sd**order
            total += weight * base.upper_moment(k) * (long ** (k + 1) + short * (-short) ** k)
            upper += weight * base.upper_moment(k, shift / long) * long ** (k + 1)
        if self.skew >= 0:
            return total - upper, upper
        return (-1) ** order * upper, (-1) ** order * (total - upper)


def quadrature(dist: Innovation, step: float = 1 / 12) -> tuple[Array, Array]:
    """Nodes z and log weights for E[f(z)]: double-exponential rules split at zero and at the kink."""
    t = np.arange(-3.5, 4.25, step)
    reach = np.exp(np.pi / 2 * np.sinh(t))
    log_width = np.log(step * reach * np.pi / 2 * np.cosh(t))
    low, high = sorted((0.0, dist.kink))
    nodes = [low - reach, high + reach]
    widths = [log_width, log_width]
    if high - low > 1e-12:
        t = np.arange(-3, 3.01, 2 * step)
        inner = np.pi / 2 * np.sinh(t)
        nodes.append((low + high) / 2 + (high - low) / 2 * np.tanh(inner))
        widths.append(np.log(step * (high - low) * np.pi / 2 * np.cosh(t) / np.cosh(inner) ** 2))
    z = np.concatenate(nodes)
    return z, np.concatenate(widths) + dist.logpdf(z)
