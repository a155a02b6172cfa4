"""Which model has removed the dependence? The comparison of Wong's (2020) Table 4."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from analytics.core.checks import Array, Returns, as_returns, labels_of, standardise, whole
from analytics.core.cost import costs
from analytics.core.lags import lag_sums
from analytics.core.resampling import SEED, Progress, Seed
from analytics.core.results import Result
from analytics.core.wording import when
from analytics.data.plain import tidied
from analytics.errors import InputError
from analytics.filters import FILTERS, filter_fit, filter_returns
from analytics.ratio_tests.gmm import ratio_tests

Residuals: TypeAlias = Mapping[str, ArrayLike] | pd.DataFrame | pd.Series

MODELS = ("raw", "ar", "garch", "gjr")  # the filters that the paper compares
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
    rho = lag_sums(z, k.size)[1:] / z.size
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
    gradient = fit.log_variance_gradient() if fit else None
    return _tests(residuals, horizons, draws, rng, fitted=int(name != "raw"), gradient=gradient)


def _tests(
    residuals: Array, horizons: list[int], draws: int, rng: Seed, *, fitted: int = 0, gradient: Array | None = None
) -> pd.DataFrame:
    table = ratio_tests(residuals, horizons=horizons, draws=draws, rng=rng).table
    lags = [min(h + _EXTRA_LAGS, residuals.size // 3) for h in table.index]
    boxes = [ljung_box(residuals, lags=k, fitted=fitted) for k in lags]
    maks = [li_mak(residuals, lags=k, gradient=gradient) for k in lags]
    added = ["ljung_box", "ljung_box_p", "li_mak", "li_mak_p"]
    return pd.concat([table, pd.DataFrame(np.hstack([boxes, maks]), table.index, added)], axis=1)


def _by_name(residuals: Residuals | None) -> dict[str, ArrayLike]:
    if residuals is None:
        return {}
    if isinstance(residuals, pd.Series):
        residuals = {"own" if residuals.name is None else str(residuals.name): residuals}
    if not isinstance(residuals, Mapping | pd.DataFrame):
        raise InputError("residuals must map each model's name to its residuals, as in {'EGARCH': z}.")
    return {f"{name} (own)" if name in FILTERS else str(name): values for name, values in residuals.items()}


def _own_residuals(name: str, values: ArrayLike, returns: Returns) -> Array:
    """Those on the returns' dates, if both have dates. A model with lags has none at first, so blank ends are cut."""
    called = f"residuals of “{name}”"
    labels = labels_of(returns)
    if np.ndim(values) != 1:
        return as_returns(values, name=called)
    given = values if isinstance(values, pd.Series) else pd.Series(np.asarray(values))
    present, _ = tidied(given, are_returns=False)
    if isinstance(labels, pd.DatetimeIndex) and isinstance(present.index, pd.DatetimeIndex):
        labels = labels.tz_localize(None)
        present = present[present.index.isin(labels)]
        if present.empty:
            raise InputError(f"The {called} have no date in common with the returns.")
        is_present = labels.isin(present.index)
    elif present.size > labels.size + 1:  # a column beside prices has a row more than their returns
        raise InputError(f"There are {present.size:,} {called} but only {labels.size:,} returns. Give one for each.")
    else:
        labels = given.index
        is_present = given.notna().to_numpy()
    positions = np.flatnonzero(is_present)
    before_gaps = positions[:-1][np.diff(positions) > 1]
    if before_gaps.size:
        raise InputError(
            f"The {called} have a gap after {when(labels[before_gaps[0]])}. The tests need one for every period."
        )
    return as_returns(present, name=called)


@costs("Permuting the residuals", a_return=4e-8, a_sum=2e-10, bytes_a_return=600)
def compare_filters(
    returns: ArrayLike,
    *,
    horizons: Iterable[int] = (5, 10),
    draws: int = 999,
    residuals: Residuals | None = None,
    rng: Seed = SEED,
    progress: Progress = None,
) -> FilterComparison:
    """The ratio tests, Ljung-Box and Li-Mak (at h + 10 lags) on the residuals of each of ``MODELS``, and on your own.

    The p-values treat residuals as if they were the true shocks. For the ratio tests, Wong (2020) found by simulation
    that this hardly changes their size on GARCH residuals, but gives no proof. For your own models, Ljung-Box and
    Li-Mak cannot allow for the estimated parameters, and so tend to reject too seldom.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 30, in any unit.
    horizons : whole numbers, default (5, 10)
        Those of the ratio tests, from 2 to half the sample.
    draws : int, default 999
        The number of permutations under each filter. With 0 there are only χ² p-values.
    residuals : mapping from name to array or Series, or a DataFrame or a named Series, optional
        The standardised residuals of your own models, which become further rows. Dated ones are taken on the returns'
        dates. They may be missing at either end, but not in between. A filter's name gets " (own)" added.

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
    own = {name: _own_residuals(name, values, returns) for name, values in _by_name(residuals).items()}
    names = [*MODELS, *own]
    tables = {}
    failures = {}
    for done, name in enumerate(names):
        try:
            if name in own:
                tables[name] = _tests(own[name], horizons, draws, rng)
            else:
                tables[name] = _tests_under(name, x, horizons, draws, rng)
        except InputError as error:
            if name == "raw":
                raise
            failures[name] = str(error)
        if progress:
            progress((done + 1) / len(names))
    return FilterComparison(pd.concat(tables, names=["filter"]), failures)
