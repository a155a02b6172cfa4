"""The confidence interval of a forecast VaR. benchmarks/risk/ablation.py measures what each term adds."""

import numpy as np
from scipy.special import ndtri, stdtrit

from analytics.risk.calibration import DEEPEST, Calibration, Outlook, spread_variance

# The standard error is a linear approximation, which means nothing once it nears the quantile itself.
_LARGEST_RELATIVE_ERROR = 0.5
_FEWEST_DEGREES = 4  # of freedom, which bounds the multiple of a standard error that rests on one or two jumps
_POWER_LAW_MARGIN = 0.15  # on the exponent of an extrapolated tail: about half the range that it may take


def _autoregression_variance(calibration: Calibration, horizon: int) -> float:
    """The relative variance of a sum's spread that comes from estimating the autoregression."""
    autoregression = calibration.autoregression
    # Where there is autocorrelation, the scaling to expect rests on the recent returns.
    observations = calibration.expected.recent_size if autoregression.coefficients.size else calibration.known
    # Autocorrelation too weak to be chosen still counts as one unknown coefficient.
    unknown = max(autoregression.coefficients.size, 1)
    sensitivity = np.clip(autoregression.long_run_spread, 1, np.sqrt(horizon)) * (1 - 1 / horizon)
    one_period = autoregression.spread(1) ** 2 - 1
    return float(unknown * sensitivity**2 / observations + one_period / calibration.known)


def _extrapolated_margin(calibration: Calibration, outlook: Outlook, p: float, confidence: float) -> float:
    """The margin at the deepest resolved quantile, scaled up, with that of the power law beyond it."""
    quantile = abs(outlook.standard_tail(p)[0])
    deepest = abs(outlook.standard_tail(DEEPEST)[0])
    scaled_up = (quantile or 1) / (deepest or 1) * sampling_margin(calibration, outlook, DEEPEST, confidence)
    power_law = _POWER_LAW_MARGIN * np.log(DEEPEST / p) * outlook.scale[-1] * quantile
    return float(np.hypot(scaled_up, power_law))


def sampling_margin(calibration: Calibration, outlook: Outlook, p: float, confidence: float) -> float:
    """Half the width of the quantile's interval, for the history being finite."""
    if p < DEEPEST:
        return _extrapolated_margin(calibration, outlook, p, confidence)
    horizon = outlook.sums.horizon
    quantile = abs(outlook.standard_tail(p)[0])
    shock_error, influential_shocks = outlook.sums.error(p, calibration.known)

    # The spread of the sum is estimated too: by the autoregression, and directly.
    relative_variance = _autoregression_variance(calibration, horizon)
    relative_variance += outlook.spread_weight**2 * spread_variance(horizon, calibration.known)
    error = np.sqrt((outlook.widening * shock_error) ** 2 + quantile**2 * relative_variance)
    error = min(error, _LARGEST_RELATIVE_ERROR * max(quantile, outlook.widening))

    # Where jumps make the tail, the error is itself estimated from few shocks, so Student's t gives the multiple.
    degrees = max(influential_shocks / 2, _FEWEST_DEGREES)
    return float(outlook.scale[-1] * error * stdtrit(degrees, (1 + confidence) / 2))


def bounds(calibration: Calibration, outlook: Outlook, p: float, confidence: float) -> tuple[float, float]:
    """The ends of the interval for the latest VaR, from sampling error and the error of today's volatility."""
    var = -outlook.tails(p)[-1, 0]
    without_drift = var + outlook.drift_in_var(p)
    relative_margin = ndtri((1 + confidence) / 2) * calibration.volatility.error(outlook.sums.horizon)
    margin = np.hypot(sampling_margin(calibration, outlook, p, confidence), relative_margin * without_drift)
    # Errors in a spread multiply, so the interval is symmetric in its logarithm.
    spread = max(without_drift, margin)
    log_margin = margin / spread if spread else 0.0
    return float(var + spread * np.expm1(-log_margin)), float(var + spread * np.expm1(log_margin))
