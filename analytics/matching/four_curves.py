"""The four curves by which a series is matched: ζ = 1, ζ = 2, and the skewness and kurtosis of its sums."""

import numpy as np
import pandas as pd
from numba import njit

from analytics.core.checks import Array
from analytics.moment_ratio.curves import curves_of

CURVES = ("zeta1", "zeta2", "skewness", "kurtosis")


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def _power_sums(path: Array, horizon: int) -> Array:
    """By horizon, the sums of the overlapping changes of ``path``, and of their sizes and second to fourth powers."""
    sums = np.empty((5, horizon))
    for h in range(1, horizon + 1):
        late = path[h:]
        first = size = second = third = fourth = 0.0
        for t in range(late.size):
            change = late[t] - path[t]
            square = change * change
            first += change
            size += abs(change)
            second += square
            third += square * change
            fourth += square * square
        for row, total in enumerate((first, size, second, third, fourth)):
            sums[row, h - 1] = total
    return sums


def four_curves(x: Array, horizon: int) -> Array:
    """A row for each of ``CURVES``, from horizon 1. They are NaN where the sums vanish."""
    with np.errstate(all="ignore"):
        z = (x - x.mean()) / x.std()
        sums = _power_sums(np.r_[0, np.cumsum(z)], horizon)
        mean, _, second, third, fourth = sums / (x.size - np.arange(horizon))
        variance = second - mean**2
        skewness = (third - 3 * mean * second + 2 * mean**3) / variance**1.5
        kurtosis = (fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4) / variance**2
        return np.array([curves_of(sums[1], x.size, 1, 2), curves_of(sums[2], x.size, 2, 2), skewness, kurtosis])


def on_even_scale(curves: Array) -> Array:
    """A sample's skewness and kurtosis now and then take wild values, which would decide a band's width alone."""
    zeta1, zeta2, skewness, kurtosis = curves
    return np.array([zeta1, zeta2, np.arcsinh(skewness), np.log(kurtosis)])


def from_even_scale(name: str, values: pd.DataFrame) -> pd.DataFrame:
    if name == "skewness":
        return values.apply(np.sinh)
    # No law has a kurtosis below one.
    return values.clip(lower=0).apply(np.exp) if name == "kurtosis" else values
