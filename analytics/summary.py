"""Descriptive statistics, and the tests of shape in Fiorentini and Sentana's (2018) Table 2."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from analytics.core.checks import as_returns, standardise, with_nights
from analytics.core.results import Result

_SD_PER_IQR = 0.74  # 1/1.349, as for the normal law


@dataclass(frozen=True, repr=False)
class Summary(Result):
    """``robust_sd`` is 0.74 × the interquartile range, which equals ``sd`` for normal returns.

    ``symmetry_p`` tests the mean of z³ - 3z by its own t-ratio, so fat tails alone do not trip it.
    ``kurtosis_p`` tests normality against fat tails, one-sided.
    """

    count: int
    mean: float
    sd: float
    robust_sd: float
    minimum: float
    maximum: float
    skewness: float
    kurtosis: float
    symmetry_p: float
    kurtosis_p: float

    _title = "descriptive statistics"
    _shows = ("count", "mean", "sd", "minimum", "maximum", "skewness", "kurtosis", "symmetry_p", "kurtosis_p")


def summarise(returns: ArrayLike) -> Summary:
    """The moments and extremes of the returns, with tests of symmetry and of normal kurtosis.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.

    Returns
    -------
    Summary

    Examples
    --------
    >>> import momentscope as ms
    >>> round(ms.summarise(ms.load_sample("sp500")).kurtosis)
    11
    """
    x = as_returns(with_nights(returns))
    z = standardise(x)
    hermite = z * (z * z - 3)
    kurtosis = float(np.mean((z * z) ** 2))
    return Summary(
        count=x.size,
        mean=float(x.mean()),
        sd=float(x.std(ddof=1)),
        robust_sd=float(_SD_PER_IQR * np.ptp(np.quantile(x, [0.25, 0.75]))),
        minimum=float(x.min()),
        maximum=float(x.max()),
        skewness=float(hermite.mean()),
        kurtosis=kurtosis,
        symmetry_p=float(2 * ndtr(-np.sqrt(x.size) * abs(hermite.mean()) / max(hermite.std(), 1e-12))),
        kurtosis_p=float(ndtr(-(kurtosis - 3) * np.sqrt(x.size / 24))),
    )
