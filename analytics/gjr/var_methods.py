"""The GJR model's methods for VaR and ES, assembled once for ``gjr_risk`` and for the backtest.

A tail is a row of returns: the quantile at p, then the mean of each equally likely slice below it, worst first.
With one slice, that is minus the VaR and minus the ES.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from analytics.core.checks import Array
from analytics.errors import InputError
from analytics.gjr.innovations import normal_density
from analytics.gjr.johnson import match_moments

RISK_METHODS = {
    "sqrt_time": "Square root of time",
    "normal": "Normal",
    "cornish_fisher": "Cornish-Fisher",
    "johnson_su": "Johnson SU",
    "simulation": "Simulation",
    "iid_bootstrap": "Residual bootstrap",
    "block_bootstrap": "Block bootstrap",
    "exact": "Exact law",
}
Tail = tuple[Any, Any]  # a quantile and the mean below it, for one probability or for each of an array
_EVENLY = np.linspace(0, 1, 50)


def normal_tail(mean: float, variance: float, p: Any) -> Tail:
    z = ndtri(p)
    sd = np.sqrt(variance)
    return mean + sd * z, mean - sd * normal_density(z) / p


def cornish_fisher_tail(mean: float, variance: float, skewness: float, kurtosis: float, p: Any) -> Tail:
    """Raises InputError where the expansion is not increasing from far in the tail to the centre."""
    if not (math.isfinite(skewness) and math.isfinite(kurtosis)):
        raise InputError("Cornish-Fisher needs a finite skewness and kurtosis.")
    # The expansion's coefficients of the first three Hermite polynomials.
    first = 1 - skewness**2 / 36
    second = skewness / 6
    third = (kurtosis - 3) / 24 - skewness**2 / 18
    # The ES depends on the whole tail, so the slope is checked down to a hundredth of its probability.
    span = ndtri(np.max(p) / 100) * _EVENLY
    slopes = first + 2 * second * span + 3 * third * (span * span - 1)
    if slopes.min() <= 0:
        raise InputError("The Cornish-Fisher quantiles turn back on themselves at this skewness and kurtosis.")
    z = ndtri(p)
    sd = np.sqrt(variance)
    quantile = first * z + second * (z * z - 1) + third * z * (z * z - 3)
    below = -normal_density(z) * (first + second * z + third * (z * z - 1)) / p
    return mean + sd * quantile, mean + sd * below


def johnson_tail(mean: float, variance: float, skewness: float, kurtosis: float, p: Any) -> Tail:
    law = match_moments(mean, variance, skewness, kurtosis)
    return law.tail(p) if law else normal_tail(mean, variance, p)


FORMULAS = {"cornish_fisher": cornish_fisher_tail, "johnson_su": johnson_tail}


def sliced_tail(formula: Callable[..., Tail], moments: Sequence[float], p: float, slices: int) -> Array:
    """``formula(*moments, chances)`` gives the quantile at each chance, and the mean below it."""
    counts = np.arange(1, slices + 1)
    quantiles, means = formula(*moments, p * counts / slices)
    totals = means * counts
    return np.concatenate([quantiles[-1:], totals[:1], totals[1:] - totals[:-1]])


def over_horizon(method: str, horizon: int, first_period: Any, whole_horizon: Any) -> Any:
    """The drift or standard deviation that a method assumes. The square-root rule scales the first period's."""
    return np.sqrt(horizon) * first_period if method == "sqrt_time" else whole_horizon


class Assembled(NamedTuple):
    """Tails in the order of ``RISK_METHODS``, and the reason for each formula that the exact law stands in for."""

    tails: dict[str, Array]
    failures: dict[str, str]


def assemble(
    *,
    horizon: int,
    p: float,
    next_variance: float,
    moments: Sequence[float],
    innovation: Array,
    exact: Array,
    simulated: Mapping[str, Array],
) -> Assembled:
    """Every method's tail of the sum over ``horizon`` periods, without its drift.

    ``moments`` are the sum's variance, skewness and kurtosis. ``innovation`` is the tail of one shock, ``exact``
    that of the exact law, and ``simulated`` holds those of the methods that run paths. Each caller computes these
    three as finely as it can afford.
    """
    slices = exact.size - 1
    tails = {
        "sqrt_time": np.sqrt(horizon * next_variance) * innovation,
        "normal": sliced_tail(normal_tail, (0.0, moments[0]), p, slices),
        "exact": exact,
        **simulated,
    }
    failures = {}
    for method, formula in FORMULAS.items():
        try:
            tails[method] = sliced_tail(formula, (0.0, *moments), p, slices)
        except InputError as error:
            tails[method] = exact
            failures[method] = str(error)
    return Assembled({method: tails[method] for method in RISK_METHODS if method in tails}, failures)
