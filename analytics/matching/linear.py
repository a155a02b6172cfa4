"""The linear part of a pattern: none, an AR(1), a moving average, or a price that reverts.

Each is fitted by least squares and then undone. If it is the right one, the ζ = 2 curve of what is left is flat.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.special import chdtrc

from analytics.core.checks import Array, standardise
from analytics.core.lags import lag_sums, ratio_weights
from analytics.data.processes import SMOOTHING_LAGS
from analytics.data.smoothing import fit_moving_average
from analytics.gjr.model import fading_sum

_HORIZONS = (2, 3, 4, 5, 6, 8, 11, 16, 24, 36, 60, 100)
# The likelihood ratio that independent returns pass once in a hundred. The second is larger than two parameters
# would need, because a random walk's root is biased towards reversion (Dickey and Fuller 1979).
_HURDLES = {"ar": 6.6, "reverting": 17.5}
_LAG_HURDLE = 4.0  # two standard errors: what each weight of a moving average must gain on the AR(1)
# The squares of Dickey and Fuller's 1% points, for a pull towards a level and towards a trend.
_LEVEL_HURDLE = 11.8
_TREND_HURDLE = 15.7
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


def _smoothing(z: Array) -> tuple[dict[str, float], Array]:
    """A moving average of positive weights (Getmansky, Lo and Makarov 2004), with as many as clearly help."""
    fits = [fit_moving_average(z, 1)]
    if fits[0][0][0] > 0 and _gain(z, fits[0][1]) > _HURDLES["ar"]:
        fits += [fit_moving_average(z, lags) for lags in range(2, SMOOTHING_LAGS + 1)]
    thetas, shocks = fits[0]
    for longer, after in fits[1:]:
        if _gain(shocks, after) > _LAG_HURDLE * (longer.size - thetas.size):
            thetas = longer
            shocks = after
    return {f"theta{lag}": float(theta) for lag, theta in enumerate(thetas, 1)}, shocks - shocks.mean()


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _price_squares(price: Array, thetas: Array) -> tuple[Array, Array, Array]:
    """For p(t) = φ p(t-1) + ε(t) - θ ε(t-1) and each θ: the best φ from 0 to 1, and Σε² at that φ and at φ = 1."""
    level = price[0] / (1 - thetas)
    levels = np.zeros(thetas.size)
    changes = np.zeros(thetas.size)
    level_squares = np.zeros(thetas.size)
    change_squares = np.zeros(thetas.size)
    products = np.zeros(thetas.size)
    for t in range(1, price.size):
        for k in range(thetas.size):
            change = price[t] + (thetas[k] - 1) * level[k]
            levels[k] += level[k]
            changes[k] += change
            level_squares[k] += level[k] * level[k]
            change_squares[k] += change * change
            products[k] += level[k] * change
            level[k] += change
    count = price.size - 1
    level_squares = np.maximum(level_squares - levels * levels / count, 1e-300)
    change_squares -= changes * changes / count
    products -= levels * changes / count
    slopes = np.clip(products / level_squares, -1.0, 0.0)
    return 1 + slopes, change_squares - 2 * slopes * products + slopes * slopes * level_squares, change_squares


def _best_theta(squares: Array) -> float:
    """The sum of squares can have two valleys, so a coarse search comes before the parabola through its best three."""
    best = min(max(int(squares.argmin()), 1), _THETAS.size - 2)
    low, middle, high = squares[best - 1 : best + 2]
    curvature = low - 2 * middle + high
    shift = (low - high) / (2 * curvature) if curvature > 0 else squares.argmin() - best
    return float(_THETAS[best] + min(max(shift, -1), 1) * (_THETAS[1] - _THETAS[0]))


def _price_shocks(price: Array, phi: float, theta: float) -> Array:
    smooth = fading_sum(np.r_[price[0] / (1 - theta), price[1:]], theta)
    shocks = smooth[1:] - phi * smooth[:-1]
    return shocks - shocks.mean()


def _reverting(z: Array, drift: float) -> tuple[dict[str, float], Array, float]:
    """The parameters, the shocks, and the hurdle that they have to pass. ``drift`` is the mean that ``z`` has lost.

    φ is 1 unless a pull towards a level or a trend is clear. What is then left is a bounce, as between bid and ask.
    """
    price = np.r_[0, np.cumsum(z + drift)]
    price -= price.mean()
    time = np.linspace(-1, 1, price.size)
    detrended = price - time * (time @ price) / (time @ time)
    theta = _best_theta(_price_squares(detrended, _THETAS)[2])
    bounce_shocks = _price_shocks(detrended, 1, theta)
    found = ({"phi": 1.0, "theta": theta}, bounce_shocks, _HURDLES["reverting"])
    best_margin = 0.0
    for distance, hurdle in ((price, _LEVEL_HURDLE), (detrended, _TREND_HURDLE)):
        theta = _best_theta(_price_squares(distance, _THETAS)[1])
        phi = float(_price_squares(distance, np.array([theta]))[0][0])
        shocks = _price_shocks(distance, phi, theta)
        margin = _gain(bounce_shocks, shocks) - hurdle
        if margin > best_margin:
            best_margin = margin
            found = ({"phi": phi, "theta": theta}, shocks, _HURDLES["reverting"] - _TREND_HURDLE + hurdle)
    return found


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


def linear_fits(x: Array) -> dict[str, LinearFit]:
    """By linear part, with "" for none. The residuals are those of the standardised returns."""
    z = standardise(x)
    phi = float(np.clip(z[1:] @ z[:-1] / (z[:-1] @ z[:-1]), -_LARGEST_PHI, _LARGEST_PHI))
    after_ar = np.r_[z[0] * np.sqrt(1 - phi**2), z[1:] - phi * z[:-1]]
    after_ar -= after_ar.mean()
    scaled = x / np.abs(x).max()  # so that no unit can overflow
    price, after_price, price_hurdle = _reverting(z, scaled.mean() / scaled.std())
    ar_gain = _gain(z, after_ar)
    price_gain = ar_gain + _gain(after_ar, after_price)
    weights, after_ma = _smoothing(z)
    ma_gain = ar_gain + _gain(after_ar, after_ma) - _LAG_HURDLE * len(weights)
    plain_p = _flatness_p(z, 0)
    if _reverts(price["phi"], price["theta"], min(_HORIZONS[-1], z.size // 4)):
        price_p = _flatness_p(after_price, 2)
    else:
        price_gain = min(price_gain, 0.0)
        price_p = plain_p
    return {
        "": LinearFit({}, z, 0.0, plain_p),
        "ar": LinearFit({"phi": phi}, after_ar, (ar_gain - _HURDLES["ar"]) / 2, _flatness_p(after_ar, 1)),
        "ma": LinearFit(weights, after_ma, (ma_gain - _HURDLES["ar"]) / 2, _flatness_p(after_ma, len(weights))),
        "reverting": LinearFit(price, after_price, (price_gain - price_hurdle) / 2, price_p),
    }
