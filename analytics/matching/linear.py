"""The linear part of a pattern: none, an AR(1), or a price that reverts.

Each is fitted by least squares and then undone. If it is the right one, the ζ = 2 curve of what is left is flat.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.special import chdtrc

from analytics.core.checks import Array
from analytics.core.lags import lag_sums, ratio_weights

_HORIZONS = (2, 3, 4, 5, 6, 8, 11, 16, 24, 36, 60, 100)
# The likelihood ratio that independent returns pass once in a hundred. The second is larger than two parameters
# would need, because a random walk's root is biased towards reversion (Dickey and Fuller 1979).
_HURDLES = {"ar": 6.6, "reverting": 17.5}
_THETAS = np.linspace(-0.4, 0.9, 14)  # the coarse search, in steps of 0.1
_LARGEST_PHI = 0.95  # keeps an AR(1) fit stationary
_LEAST_VARIANCE = 0.1  # of an autocorrelation, as a share of its variance under independence
_REVERTED = 0.9  # the variance ratio below which a price counts as reverting


@dataclass(frozen=True)
class LinearFit:
    """``score`` is the log weight against having no linear part, and ``p`` tests the residuals' ζ = 2 curve."""

    parameters: dict[str, float]
    residuals: Array
    score: float
    p: float


def _flatness_p(residuals: Array, fitted: int) -> float:
    """A Wald test of the variance ratios, whose covariance allows for any clustering and any tails."""
    horizons = [h for h in _HORIZONS if h <= max(4, residuals.size // 8)]
    last = horizons[-1] - 1
    sums = lag_sums(residuals, last)
    weights = ratio_weights(horizons, last)
    if sums[0] <= 0:
        return 0.0
    # Demeaning lowers each autocorrelation by about 1/T.
    excess = weights @ (sums[1:] / sums[0] + 1 / residuals.size)
    variances = lag_sums(residuals**2, last)[1:] / sums[0] ** 2
    variances = np.maximum(variances, _LEAST_VARIANCE / residuals.size)
    distance = excess @ np.linalg.solve((weights * variances) @ weights.T, excess)
    return float(chdtrc(len(horizons) - fitted, distance))


@njit(nogil=True, cache=True)
def _price_shocks(price: Array, theta: float) -> tuple[float, Array]:
    """For p(t) = φ p(t-1) + ε(t) - θ ε(t-1) with this θ: the best φ from 0 to 1, and the shocks."""
    smooth = np.empty(price.size)
    last = price[0] / (1 - theta)
    for t in range(price.size):
        last = price[t] + theta * last
        smooth[t] = last
    now = smooth[1:] - smooth[1:].mean()
    past = smooth[:-1] - smooth[:-1].mean()
    phi = min(max((now * past).sum() / max((past * past).sum(), 1e-300), 0.0), 1.0)
    return phi, now - phi * past


def _reverting(z: Array) -> tuple[dict[str, float], Array]:
    price = np.r_[0, np.cumsum(z)]
    time = np.linspace(-1, 1, z.size + 1)
    price = price - price.mean() - time * (time @ price) / (time @ time)

    def squares(theta: float) -> float:
        shocks = _price_shocks(price, theta)[1]
        return float(shocks @ shocks)

    # The sum of squares can have two valleys, so a coarse search comes before the parabola through its best three.
    values = np.array([squares(theta) for theta in _THETAS])
    best = int(np.clip(values.argmin(), 1, _THETAS.size - 2))
    low, middle, high = values[best - 1 : best + 2]
    curvature = low - 2 * middle + high
    shift = (low - high) / (2 * curvature) if curvature > 0 else values.argmin() - best
    theta = float(_THETAS[best] + np.clip(shift, -1, 1) * (_THETAS[1] - _THETAS[0]))
    phi, shocks = _price_shocks(price, theta)
    return {"phi": phi, "theta": theta}, shocks


def _reverts(phi: float, theta: float, horizon: int) -> bool:
    """Whether the variance ratio has fallen below one by ``horizon``. A negative θ can otherwise mimic persistence."""
    spans = np.array([1, horizon])
    spread = 2 * (1 - 2 * theta * phi + theta**2) * np.cumsum(phi ** np.arange(horizon))[spans - 1] / (1 + phi)
    first, last = (spread + 2 * theta * phi ** (spans - 1)) / spans
    return bool(last < _REVERTED * first)


def _gain(before: Array, after: Array) -> float:
    """The likelihood ratio of two sets of residuals, less as much as clustering inflates it."""
    change = (before - after) ** 2
    if change.sum() <= 0 or after @ after <= 0:
        return 0.0
    inflation = max(1.0, *(change @ e**2 / (change.sum() * np.mean(e**2)) for e in (before, after)))
    return float(before.size * np.log((before @ before) / (after @ after)) / inflation)


def linear_fits(z: Array) -> dict[str, LinearFit]:
    """By linear part, with "" for none, for standardised returns."""
    phi = float(np.clip(z[1:] @ z[:-1] / (z[:-1] @ z[:-1]), -_LARGEST_PHI, _LARGEST_PHI))
    after_ar = np.r_[z[0] * np.sqrt(1 - phi**2), z[1:] - phi * z[:-1]]
    after_ar -= after_ar.mean()
    price, after_price = _reverting(z)
    ar_gain = _gain(z, after_ar)
    price_gain = ar_gain + _gain(after_ar, after_price)
    if _reverts(price["phi"], price["theta"], min(_HORIZONS[-1], z.size // 4)):
        price_p = _flatness_p(after_price, 2)
    else:
        price_gain = min(price_gain, 0.0)
        price_p = _flatness_p(z, 0)
    return {
        "": LinearFit({}, z, 0.0, _flatness_p(z, 0)),
        "ar": LinearFit({"phi": phi}, after_ar, (ar_gain - _HURDLES["ar"]) / 2, _flatness_p(after_ar, 1)),
        "reverting": LinearFit(price, after_price, (price_gain - _HURDLES["reverting"]) / 2, price_p),
    }
