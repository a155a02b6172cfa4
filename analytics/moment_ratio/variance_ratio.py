"""The classical variance ratio tests."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from analytics.core.checks import as_returns, standardise, wholes
from analytics.core.lags import lag_sums, ratio_weights
from analytics.core.results import Result
from analytics.core.sums import SQUARE, sum_moments
from analytics.errors import InputError


@dataclass(frozen=True, repr=False)
class VarianceRatios(Result):
    """``table`` by horizon: ratio, z, p, z_robust, p_robust. ``joint`` is Chow and Denning's test."""

    table: pd.DataFrame
    joint: pd.DataFrame

    _title = "Lo-MacKinlay and Chow-Denning tests"
    _shows = ("table", "joint")


def variance_ratios(
    returns: ArrayLike, *, horizons: Iterable[int] | None = None, debiased: bool = True
) -> VarianceRatios:
    """Lo and MacKinlay's (1988) overlapping tests, and Chow and Denning's (1993) largest |z|.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    horizons : iterable of int, optional
        The horizons, in periods. By default those of 2, 5, 10 and 20 that are at most a quarter of the sample.
    debiased : bool, default True
        Whether to apply the small-sample correction of the two variances.

    Returns
    -------
    VarianceRatios

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.variance_ratios(ms.load_sample("sp500")).table.loc[2, "ratio"].round(2))
    0.93
    """
    x = standardise(as_returns(returns))
    size = x.size
    if horizons is None:
        horizons = [h for h in (2, 5, 10, 20) if h <= size // 4]
    chosen = wholes(horizons, "horizon", 2, size // 2)
    h = np.array(chosen)
    ratio = sum_moments(x, h, wrap=False)[:, SQUARE] / h
    ratio *= (size - 1) / (size - h) if debiased else (size - h + 1) / size
    plain = 2 * (2 * h - 1) * (h - 1) / (3 * h)
    last = chosen[-1] - 1
    robust = ratio_weights(chosen, last) ** 2 @ lag_sums(x**2, last)[1:] / size
    if robust.min() <= 0:
        raise InputError("The series never moves twice in a row, so the robust test is undefined.")
    z, z_robust = (ratio - 1) * np.sqrt(size / np.array([plain, robust]))
    columns = {
        "ratio": ratio,
        "z": z,
        "p": 2 * ndtr(-abs(z)),
        "z_robust": z_robust,
        "p_robust": 2 * ndtr(-abs(z_robust)),
    }
    table = pd.DataFrame(columns, pd.Index(chosen, name="horizon"))
    largest = table[["z", "z_robust"]].abs().max().to_numpy()
    p = 1 - (1 - 2 * ndtr(-largest)) ** len(chosen)
    return VarianceRatios(table, pd.DataFrame({"statistic": largest, "p": p}, ["plain", "robust"]))
