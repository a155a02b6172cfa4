"""Which model has removed the dependence? The comparison of Wong's (2020) Table 4."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from analytics.core.checks import Array, as_returns, standardise, whole
from analytics.core.cost import Cost, Options, costs
from analytics.core.resampling import SEED, Progress, Seed
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.filters import FILTERS, filter_fit, filter_returns
from analytics.ratio_tests.gmm import permutation_cost, ratio_tests

_BYTES_A_RETURN = 600  # as benchmarks.memory measures it
_EXTRA_LAGS = 10  # Ljung-Box and Li-Mak look this far beyond the horizon, as in the paper


@dataclass(frozen=True, repr=False)
class FilterComparison(Result):
    """``table`` is indexed by (filter, horizon). ``failures`` says why any filter is missing from it."""

    table: pd.DataFrame
    failures: dict[str, str]

    _title = "what each filter leaves"
    _shows = ("table", "failures")


def ljung_box(returns: ArrayLike, *, lags: int = 10, fitted: int = 0) -> tuple[float, float]:
    """Ljung and Box's (1978) statistic and p-value; ``fitted`` AR terms come off the degrees of freedom."""
    z = standardise(as_returns(returns))
    k = np.arange(1, whole(lags, "lags", fitted + 1, z.size - 2) + 1)
    rho = np.array([z[lag:] @ z[:-lag] for lag in k]) / z.size
    statistic = z.size * (z.size + 2) * (rho**2 / (z.size - k)).sum()
    return float(statistic), float(chdtrc(lags - fitted, statistic))


def li_mak(residuals: ArrayLike, *, lags: int = 10, gradient: Array | None = None) -> tuple[float, float]:
    """Li and Mak's (1994) test for ARCH left in standardised residuals, and its χ²(lags) p-value.

    This is the regression form (Lundbergh and Teräsvirta 2002): lagged squares are first cleared of
    ``gradient``, the derivatives of log variance, which allows for the estimated GARCH parameters.
    """
    squares = as_returns(standardise(as_returns(residuals)) ** 2, name="squared residuals")
    lags = whole(lags, "lags", 1, squares.size // 2)
    past = sliding_window_view(squares[:-1], lags)
    present = squares[lags:] - squares[lags:].mean()
    known = np.ones((present.size, 1))
    if gradient is not None:
        reach = np.abs(gradient).max(axis=0)
        acts = reach > 0  # γ has no effect if no shock before the last is negative
        known = np.column_stack([known, gradient[lags:, acts] / reach[acts]])
    past = past - known @ np.linalg.lstsq(known, past)[0]
    cross = past.T @ present
    statistic = cross @ np.linalg.lstsq(past.T @ past, cross)[0] / max(present.var(), 1e-300)
    return float(statistic), float(chdtrc(lags, statistic))


def _tests_under(name: str, x: Array, horizons: list[int], draws: int, rng: Seed) -> pd.DataFrame:
    fit = filter_fit(x, name)
    residuals = fit.std_residuals if fit else filter_returns(x, name)
    table = ratio_tests(residuals, horizons=horizons, draws=draws, rng=rng).table
    lags = [min(h + _EXTRA_LAGS, residuals.size // 3) for h in table.index]
    gradient = fit.log_variance_gradient() if fit else None
    boxes = [ljung_box(residuals, lags=k, fitted=int(name != "raw")) for k in lags]
    maks = [li_mak(residuals, lags=k, gradient=gradient) for k in lags]
    added = ["ljung_box", "ljung_box_p", "li_mak", "li_mak_p"]
    return pd.concat([table, pd.DataFrame(np.hstack([boxes, maks]), table.index, added)], axis=1)


def _cost(length: int, options: Options) -> Cost:
    one = permutation_cost(length, options)
    return Cost(one.label, 4 * one.seconds + 1e-5 * length, one.work, memory=_BYTES_A_RETURN * length)


@costs(_cost)
def compare_filters(
    returns: ArrayLike,
    *,
    horizons: Iterable[int] = (5, 10),
    draws: int = 999,
    rng: Seed = SEED,
    progress: Progress = None,
) -> FilterComparison:
    """The ratio tests, Ljung-Box and Li-Mak (at h + 10 lags) on the residuals of each of ``FILTERS``.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 30, in any unit.
    horizons : whole numbers, default (5, 10)
        Those of the ratio tests, from 2 to half the sample.
    draws : int, default 999
        The number of permutations under each filter. With 0 there are only χ² p-values.

    Returns
    -------
    FilterComparison

    Examples
    --------
    >>> import momentscope as ms
    >>> len(ms.compare_filters(ms.load_sample("sp500"), draws=0).table)
    8
    """
    x = as_returns(returns)
    horizons = list(horizons)
    tables = {}
    failures = {}
    for done, name in enumerate(FILTERS):
        try:
            tables[name] = _tests_under(name, x, horizons, draws, rng)
        except InputError as error:
            if name == "raw":
                raise
            failures[name] = str(error)
        if progress:
            progress((done + 1) / len(FILTERS))
    return FilterComparison(pd.concat(tables, names=["filter"]), failures)
