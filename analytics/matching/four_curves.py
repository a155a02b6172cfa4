"""The four curves by which a series is matched: ζ = 1, ζ = 2, and the skewness and kurtosis of its sums."""

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.core.sums import SIZE, SQUARE, shape_of, sum_moments
from analytics.moment_ratio.curves import curves_of_means

CURVES = ("zeta1", "zeta2", "skewness", "kurtosis")


def four_curves(x: Array, horizon: int) -> Array:
    """A row for each of ``CURVES``, from horizon 1. They are NaN where the sums vanish."""
    with np.errstate(all="ignore"):
        z = (x - x.mean()) / x.std()
        moments = sum_moments(z, np.arange(1, horizon + 1), wrap=True)
        zeta1 = curves_of_means(moments[:, SIZE], power=1, alpha=2)
        zeta2 = curves_of_means(moments[:, SQUARE], power=2, alpha=2)
        return np.array([zeta1, zeta2, *shape_of(moments)])


def on_even_scale(curves: Array) -> Array:
    """A sample's skewness and kurtosis now and then take wild values, which would decide a band's width alone."""
    zeta1, zeta2, skewness, kurtosis = curves
    return np.array([zeta1, zeta2, np.arcsinh(skewness), np.log(kurtosis)])


def from_even_scale(name: str, values: pd.DataFrame) -> pd.DataFrame:
    if name == "skewness":
        return values.apply(np.sinh)
    # No law has a kurtosis below one.
    return values.clip(lower=0).apply(np.exp) if name == "kurtosis" else values
