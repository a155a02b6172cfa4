"""The four curves by which a series is matched: ζ = 1, ζ = 2, and the skewness and kurtosis of its sums."""

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.horizons.curves import overlapping_moments, shape_of
from analytics.moment_ratio.curves import curves_of

CURVES = ("zeta1", "zeta2", "skewness", "kurtosis")


def four_curves(x: Array, horizon: int) -> Array:
    """A row for each of ``CURVES``, from horizon 1. They are NaN where the sums vanish."""
    with np.errstate(all="ignore"):
        z = (x - x.mean()) / x.std()
        horizons = np.arange(1, horizon + 1)
        moments = overlapping_moments(z, horizons)
        size, _, square, _, _ = moments.T * (x.size + 1 - horizons)
        return np.array([curves_of(size, x.size, 1, 2), curves_of(square, x.size, 2, 2), *shape_of(moments)])


def on_even_scale(curves: Array) -> Array:
    """A sample's skewness and kurtosis now and then take wild values, which would decide a band's width alone."""
    zeta1, zeta2, skewness, kurtosis = curves
    return np.array([zeta1, zeta2, np.arcsinh(skewness), np.log(kurtosis)])


def from_even_scale(name: str, values: pd.DataFrame) -> pd.DataFrame:
    if name == "skewness":
        return values.apply(np.sinh)
    # No law has a kurtosis below one.
    return values.clip(lower=0).apply(np.exp) if name == "kurtosis" else values
