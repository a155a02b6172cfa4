"""Autocorrelations of powers of returns (Ibragimov, Pedersen and Skrobotov 2020, eqs. 3.11-3.15)."""

from collections.abc import Sequence

import numpy as np

from analytics.core.checks import Array
from analytics.errors import InputError


def power_pair(x: Array, power: float, signed: bool) -> tuple[Array, Array]:
    """The series now and the series to lag: (r, sign(r)|r|^power) if signed, else |r|^power twice."""
    size = np.abs(x) ** power
    return (x, np.sign(x) * size) if signed else (size, size)


def _centred(now: Array, past: Array, covariance: bool, where: str) -> tuple[Array, Array]:
    now_size = now @ now
    past_size = past @ past
    now = now - now.sum() / now.size
    past = past - past.sum() / past.size
    now_spread = now @ now
    past_spread = past @ past
    if now_spread <= 1e-24 * now_size or past_spread <= 1e-24 * past_size:
        raise InputError(
            f"The returns do not vary in {where}, so their correlation is undefined. Use fewer groups, a lower "
            "frequency or a period in which the series moves."
        )
    if covariance:
        return now, past
    return now / np.sqrt(now_spread / now.size), past / np.sqrt(past_spread / past.size)


def lagged(now: Array, past: Array, lags: Sequence[int], covariance: bool, where: str = "size") -> Array:
    now, past = _centred(now, past, covariance, where)
    return np.array([now[lag:] @ past[:-lag] for lag in lags]) / now.size


def by_group(now: Array, past: Array, lags: Sequence[int], covariance: bool, groups: int) -> Array:
    """``lagged`` in each run of consecutive observations, with its own means and variances."""
    edges = np.arange(groups + 1) * now.size // groups
    parts = (slice(edges[j], edges[j + 1]) for j in range(groups))
    return np.array(
        [lagged(now[s], past[s], lags, covariance, f"group {j} of {groups}") for j, s in enumerate(parts, 1)]
    )


def _influence(now: Array, past: Array, lag: int, covariance: bool) -> Array:
    products = now[lag:] * past[:-lag]
    if covariance:
        return products
    return products - products.sum() / now.size * (now[lag:] ** 2 + past[:-lag] ** 2) / 2


def _hac_error(influence: Array, length: int) -> float:
    from arch.covariance.kernel import Bartlett

    scale = influence.std()
    variance = np.asarray(Bartlett(influence / scale).cov.long_run).item() if scale > 0 else 0.0
    return float(scale * np.sqrt(max(variance, 0.0) / length))


def hac_errors(now: Array, past: Array, lags: Sequence[int], covariance: bool) -> Array:
    """Standard errors of ``lagged`` by the delta method, with Newey and West's (1994) automatic bandwidth."""
    now, past = _centred(now, past, covariance, "size")
    return np.array([_hac_error(_influence(now, past, lag, covariance), now.size) for lag in lags])


def hac_error_of_sum(now: Array, past: Array, weights: Array, covariance: bool) -> float:
    """The same for a weighted sum of the first lags."""
    now, past = _centred(now, past, covariance, "size")
    shared = now.size - weights.size
    terms = [_influence(now, past, lag, covariance)[-shared:] for lag in range(1, weights.size + 1)]
    return _hac_error(weights @ np.array(terms), now.size)
