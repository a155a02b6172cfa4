"""The Johnson SU distribution with four given moments (Tuenter 2001)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from analytics.core.checks import real
from analytics.errors import InputError

_NORMAL = 1e-9


@dataclass(frozen=True)
class JohnsonSU:
    """x = loc + scale · sinh((z - a)/b) for standard normal z, as in SciPy."""

    a: float
    b: float
    loc: float
    scale: float

    def tail(self, probability: Any) -> tuple[Any, Any]:
        """The quantile at ``probability`` and the mean below it."""
        z = ndtri(probability)
        a = self.a
        b = self.b
        below = np.exp(0.5 / b**2) * (np.exp(-a / b) * ndtr(z - 1 / b) - np.exp(a / b) * ndtr(z + 1 / b)) / 2
        return self.loc + self.scale * np.sinh((z - a) / b), self.loc + self.scale * below / probability


def _lognormal_excess(e: float) -> float:
    return e * (16 + e * (15 + e * (6 + e)))


def match_moments(mean: float, variance: float, skewness: float, kurtosis: float) -> JohnsonSU | None:
    """The parameters, or None at the normal point. Works in e = exp(1/b²) - 1 to keep digits near it."""
    for name, value in (("skewness", skewness), ("kurtosis", kurtosis)):
        if value == np.inf:
            raise InputError(f"No Johnson SU distribution fits, because the {name} does not exist.")
    mean = real(mean, "mean")
    sd = np.sqrt(real(variance, "variance", 0))
    beta1 = real(skewness, "skewness") ** 2
    excess = real(kurtosis, "kurtosis", 1, 1e100, ends="[)") - 3
    if abs(excess) < _NORMAL and beta1 < _NORMAL**2 * 1e3:
        return None

    def m(e: float) -> float:
        inner = max((_lognormal_excess(e) - excess) / (6 + e * (4 + e)), 0.0)
        return 2 * inner / (2 + math.sqrt(4 + 2 * inner))

    def shortfall(e: float) -> float:
        part = m(e)
        return (e - part) * (e + 3 + part / 2) ** 2 - beta1

    solve: dict[str, Any] = {"xtol": 1e-300, "rtol": 1e-15, "maxiter": 500}
    low = high = 0.0
    if excess > 0:
        high = float(np.expm1(np.log1p(2 * excess / (2 + np.sqrt(4 + 2 * excess))) / 2))
        low = brentq(lambda e: _lognormal_excess(e) - excess, 0, high, **solve)
    if excess <= 0 or shortfall(low) <= 0:
        line = 3 + _lognormal_excess(4 * np.sinh(np.arcsinh(abs(skewness) / 2) / 3) ** 2)
        raise InputError(
            f"No Johnson SU distribution has skewness {skewness:.4g} and kurtosis {kurtosis:.4g}: with that "
            f"skewness the kurtosis must be above {line:.4g}, the lognormal line. Use the exact law instead."
        )
    e = high if shortfall(high) >= 0 else brentq(shortfall, low, high, **solve)
    # e = m + gap, and only the larger part is safe to take as a difference.
    gap = beta1 / (e + 3 + m(e) / 2) ** 2
    spread = e - gap if gap < e / 2 else max(m(e), 1e-16 * e)
    b = 1 / np.sqrt(np.log1p(e))
    sign = np.sign(skewness)
    shift = np.arcsinh(np.sqrt((e + 2) / (2 * (e + 1)) * gap / spread))
    return JohnsonSU(-sign * shift * b, b, mean - sign * sd * np.sqrt(gap) / e, sd / e * np.sqrt(2 * spread / (e + 2)))


def johnson_su(mean: float, variance: float, skewness: float, kurtosis: float) -> Any:
    """The frozen SciPy Johnson SU with these moments (normal kurtosis = 3), or the normal at its limit.

    Raises InputError on or below the lognormal line, where no such distribution exists.

    Parameters
    ----------
    mean : float
        The mean.
    variance : float
        The variance, above 0.
    skewness : float
        The third central moment over the cubed standard deviation.
    kurtosis : float
        The fourth central moment over the squared variance, which is 3 for the normal law.

    Returns
    -------
    A frozen SciPy distribution

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.johnson_su(0, 1, -0.5, 6).stats("k").round(6))
    3.0
    """
    from scipy import stats

    found = match_moments(mean, variance, skewness, kurtosis)
    if found is None:
        return stats.norm(mean, np.sqrt(variance))
    return stats.johnsonsu(found.a, found.b, loc=found.loc, scale=found.scale)
