"""The deepest drawdown within a horizon, on paths that end as the forecast does."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.special import ndtri

from analytics.core.checks import Array, standardise
from analytics.risk import shape, tails
from analytics.risk.calibration import Calibration, Outlook
from analytics.risk.paths import evenly, fixed_design, midpoints

PATHS = 1 << 12  # they place the 95% point to about 1%
BAD = 0.95
Totals = NDArray[np.float32]  # running sums, by period and path


class Drawdown(NamedTuple):
    median: float
    bad: float


@njit(nogil=True, cache=True, fastmath=True)
def _deepest(totals: Totals, slopes: Totals) -> Totals:
    """Of each path total + slope × time, which starts at zero."""
    peaks = np.zeros_like(slopes)
    deepest = np.zeros_like(slopes)
    for t in range(totals.shape[0]):
        row = totals[t]
        time = np.float32(t + 1)
        for i in range(slopes.size):
            value = row[i] + slopes[i] * time
            peak = max(peaks[i], value)
            peaks[i] = peak
            deepest[i] = max(deepest[i], peak - value)
    return deepest


def drawdown(totals: Totals, scale: float, ends: Array) -> Drawdown:
    """Each path moves by ``scale`` times its shocks, and is tilted so that it finishes at its entry of ``ends``."""
    slopes = (ends / scale - totals[-1]) / len(totals)
    deepest = _deepest(totals, slopes.astype(np.float32)).astype(float)
    return Drawdown(*scale * tails.quantiles(deepest, np.array([0.5, BAD])))


def forecast_totals(calibration: Calibration, longest: int) -> Totals:
    """The forecast's own shocks, through its volatility recursion and its recent autoregression."""
    pool = standardise(evenly(np.sort(shape.pool(calibration.standardised_shocks)), PATHS))
    paths = shape.level_paths(calibration.volatility.dynamics, pool)
    totals = np.empty((longest, PATHS), np.float32)
    coefficients = calibration.expected.recent.coefficients.astype(np.float32)
    for t, shocks in enumerate(fixed_design(PATHS).first(longest).shocks(pool)):
        totals[t] = paths.advance([shocks])
        for lag, coefficient in enumerate(coefficients[:t], 1):
            totals[t] += coefficient * totals[t - lag]
    return totals


def _reverting(totals: Totals, scaling: float) -> Totals:
    """The paths, pulled back to their start at the rate of an AR(1) price whose changes have this ``scaling``."""
    from scipy.optimize import brentq
    from scipy.signal import lfilter

    lags = np.arange(len(totals))
    kept = 0.0
    if scaling**2 > 1 / lags.size:
        kept = brentq(lambda kept: np.mean(kept**lags) - scaling**2, 0, 1)
    return lfilter(np.array([1, -1], np.float32), np.array([1, -kept], np.float32), totals, axis=0)


def forecast_drawdown(totals: Totals, outlook: Outlook, slow_scaling: float) -> Drawdown:
    """The paths keep their order, and end at the forecast's quantiles, so the drawdown agrees with the VaR."""
    horizon = outlook.sums.horizon
    within = totals[:horizon]
    if slow_scaling < 1:
        within = _reverting(within, slow_scaling)
    ends = np.empty(PATHS)
    ends[np.argsort(within[-1])] = outlook.latest_quantiles(midpoints(PATHS))
    return drawdown(within, outlook.scale[-1] / np.sqrt(horizon), ends)


def normal_totals(longest: int) -> Totals:
    pool = standardise(ndtri(midpoints(PATHS)))
    totals = np.array(fixed_design(PATHS).first(longest).shocks(pool), np.float32)
    for earlier, later in pairwise(totals):  # several times as fast as a cumulative sum down the rows
        later += earlier
    return totals
