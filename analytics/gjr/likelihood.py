"""The GJR log likelihood of standardised returns and its analytic derivatives, compiled.

The three laws are one family: Hansen's skewed t is Student's t at zero skew, and the normal at 1/ν = 0.
The start-up is that of the published GARCH benchmark: the period before the first has unit variance and shock.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from analytics.core.checks import Array

# The reactions to gains and to losses are α and α + γ, so that α + γ ≥ 0 is a plain bound.
PARAMETERS = ("constant", "ar", "omega", "gain", "loss", "beta", "inverse_nu", "skew")
_FACTORS_PER_LOG = 16
_kernel = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract", "reassoc", "arcp", "nsz"})


class _Periods(NamedTuple):
    """Each period's shock and variance, and its log density's derivatives. ``by_nu`` lacks -log(kernel)/2."""

    shock: Array
    variance: Array
    kernel: Array
    by_shock: Array
    by_variance: Array
    by_nu: Array
    by_skew: Array


@_kernel
def _sum_of_logs(values: Array) -> float:
    """One logarithm serves many factors. Their product cannot overflow, as each lies within 1e±16."""
    columns = values.size // _FACTORS_PER_LOG
    products = np.ones(columns)
    for row in range(_FACTORS_PER_LOG):
        factors = values[row * columns :]
        for i in range(columns):
            products[i] *= factors[i]
    return np.log(products).sum() + np.log(values[columns * _FACTORS_PER_LOG :]).sum()


@_kernel
def _digamma(x: float) -> float:
    """ψ(x), by its recurrence and its asymptotic series: SciPy's cannot be called from a cached kernel."""
    total = 0.0
    while x < 20:
        total -= 1 / x
        x += 1
    w = 1 / (x * x)
    return total + math.log(x) - 0.5 / x - w * (1 / 12 - w * (1 / 120 - w * (1 / 252 - w / 240)))


@_kernel
def _periods(x: Array, lagged: Array, theta: Array) -> tuple[float, _Periods]:
    """The log likelihood and its parts."""
    constant, ar, omega, gain, loss, beta, inverse_nu, skew = theta
    n = x.size
    shock = np.empty(n)
    variance = np.empty(n)
    kernel = np.empty(n)
    by_shock = np.empty(n)
    by_variance = np.empty(n)
    by_nu = np.zeros(n)
    by_skew = np.zeros(n)
    periods = _Periods(shock, variance, kernel, by_shock, by_variance, by_nu, by_skew)
    for t in range(n):
        e = shock[t] = x[t] - constant - ar * lagged[t]
        variance[t] = omega + (loss if e < 0 else gain) * e * e
    h = omega + (gain + loss) / 2 + beta
    for t in range(n):
        news = variance[t]
        variance[t] = h
        h = news + beta * h

    if inverse_nu == 0:
        squares = 0.0
        for t in range(n):
            precision = 1 / variance[t]
            square = shock[t] * shock[t] * precision
            squares += square
            kernel[t] = 1.0
            by_shock[t] = -shock[t] * precision
            by_variance[t] = (square - 1) * precision / 2
        return -(n * math.log(2 * math.pi) + _sum_of_logs(variance) + squares) / 2, periods

    # Hansen's constants a, b and c, and their derivatives in ν and the skew.
    nu = 1 / inverse_nu
    log_c = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * (nu - 2)) / 2
    log_c_nu = (_digamma((nu + 1) / 2) - _digamma(nu / 2) - 1 / (nu - 2)) / 2
    a_skew = 4 * math.exp(log_c) * (nu - 2) / (nu - 1)
    a = skew * a_skew
    a_nu = a * (log_c_nu + 1 / (nu - 2) - 1 / (nu - 1))
    b = math.sqrt(1 + 3 * skew**2 - a**2)
    b_nu = -a * a_nu / b
    b_skew = (3 * skew - a * a_skew) / b
    shrink_left = 1 / (1 - skew)
    shrink_right = 1 / (1 + skew)
    inverse_spread = 1 / (nu - 2)
    for t in range(n):
        inverse_sd = 1 / math.sqrt(variance[t])
        z = shock[t] * inverse_sd
        shrink = shrink_left if b * z + a < 0 else shrink_right
        w = (b * z + a) * shrink
        factor = kernel[t] = 1 + w * w * inverse_spread
        by_w = -(nu + 1) * w * inverse_spread / factor
        by_z = by_w * shrink * b
        by_shock[t] = by_z * inverse_sd
        by_variance[t] = -(1 + by_z * z) * inverse_sd * inverse_sd / 2
        by_nu[t] = log_c_nu + b_nu / b + by_w * (shrink * (b_nu * z + a_nu) - w * inverse_spread / 2)
        by_skew[t] = b_skew / b + by_w * shrink * (b_skew * z + a_skew - abs(w))
    return n * (log_c + math.log(b)) - (_sum_of_logs(variance) + (nu + 1) * _sum_of_logs(kernel)) / 2, periods


@_kernel
def loglikelihood(x: Array, lagged: Array, theta: Array) -> tuple[float, Array]:
    """The log likelihood of ``x`` at ``theta``, which is ordered as ``PARAMETERS``, and its gradient.

    The variance recursion is run backwards, so that one pass serves every parameter.
    """
    total, periods = _periods(x, lagged, theta)
    _, _, _, gain, loss, beta, inverse_nu, _ = theta
    # By how much the likelihood grows with the next period's variance, all later periods included.
    later = np.empty(x.size)
    carried = 0.0
    for t in range(x.size - 1, -1, -1):
        later[t] = carried
        carried = periods.by_variance[t] + beta * carried
    by_constant = by_ar = by_nu = by_skew = 0.0
    by_omega = carried
    by_gain = carried / 2
    by_loss = carried / 2
    by_beta = carried
    for t in range(x.size):
        e = periods.shock[t]
        up = 0.0 if e < 0 else e
        down = e if e < 0 else 0.0
        by_mean = -periods.by_shock[t] - 2 * later[t] * (gain * up + loss * down)
        by_constant += by_mean
        by_ar += by_mean * lagged[t]
        by_omega += later[t]
        by_gain += later[t] * up * up
        by_loss += later[t] * down * down
        by_beta += later[t] * periods.variance[t]
        by_nu += periods.by_nu[t]
        by_skew += periods.by_skew[t]
    by_inverse_nu = (_sum_of_logs(periods.kernel) / 2 - by_nu) / inverse_nu**2 if inverse_nu else 0.0
    return total, np.array([by_constant, by_ar, by_omega, by_gain, by_loss, by_beta, by_inverse_nu, by_skew])


@_kernel
def scores(x: Array, lagged: Array, theta: Array) -> Array:
    """Each period's share of the gradient, one row a period, from the variance's derivatives carried forwards."""
    periods = _periods(x, lagged, theta)[1]
    _, _, _, gain, loss, beta, inverse_nu, _ = theta
    rows = np.zeros((x.size, theta.size))
    # The derivatives of the variance in each parameter, which start as those of the first period's.
    of_constant = 0.0
    of_ar = 0.0
    of_omega = 1.0
    of_gain = 0.5
    of_loss = 0.5
    of_beta = 1.0
    for t in range(x.size):
        e = periods.shock[t]
        by_shock = periods.by_shock[t]
        by_variance = periods.by_variance[t]
        rows[t, 0] = by_variance * of_constant - by_shock
        rows[t, 1] = by_variance * of_ar - by_shock * lagged[t]
        rows[t, 2] = by_variance * of_omega
        rows[t, 3] = by_variance * of_gain
        rows[t, 4] = by_variance * of_loss
        rows[t, 5] = by_variance * of_beta
        if inverse_nu:
            rows[t, 6] = (math.log(periods.kernel[t]) / 2 - periods.by_nu[t]) / inverse_nu**2
            rows[t, 7] = periods.by_skew[t]
        up = max(e, 0.0)
        down = min(e, 0.0)
        news_slope = 2 * (gain * up + loss * down)
        of_constant = beta * of_constant - news_slope
        of_ar = beta * of_ar - news_slope * lagged[t]
        of_omega = beta * of_omega + 1
        of_gain = beta * of_gain + up * up
        of_loss = beta * of_loss + down * down
        of_beta = beta * of_beta + periods.variance[t]
    return rows
