"""Residuals of simple models, on which the tests show what a model has failed to remove."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analytics.core.checks import Array, Returns, analysed, as_returns, one_of, whole
from analytics.core.cost import costs
from analytics.data.smoothing import unsmoothed
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit, fit_gjr

FILTERS = {
    "raw": "Raw returns",
    "ar": "AR(1) residuals",
    "garch": "AR(1)-GARCH normal residuals",
    "gjr": "AR(1)-GJR skewed t residuals",
    "unsmoothed": "Unsmoothed returns",
}
STANDARDISED = ("garch", "gjr")  # the filters that divide by a fitted volatility, and so leave no unit


def ar_residuals(returns: Returns, *, order: int = 1) -> Array:
    """Least-squares residuals of an autoregression with a constant; the first ``order`` returns are lost.

    ``with_dates`` gives them the returns' dates.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    order : int, default 1
        The number of lags, at most a third of the number of returns.

    Returns
    -------
    array

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.ar_residuals(ms.load_sample("sp500"), order=2).size
    5028
    """
    x = as_returns(returns)
    order = whole(order, "order", 1, x.size // 3)
    rows = sliding_window_view(x, order + 1)
    rows = rows - rows.mean(axis=0)
    past = rows[:, :-1]
    present = rows[:, -1]
    residuals = present - past @ np.linalg.lstsq(past.T @ past, past.T @ present)[0]
    if residuals.std() < 1e-7 * x.std():
        raise InputError("Each return follows exactly from earlier ones, so no residual is left to analyse.")
    return residuals


def filter_fit(returns: Returns, name: str) -> GJRFit | None:
    """The volatility model behind one of ``FILTERS``, if it has one."""
    if one_of(name, "name", FILTERS) not in STANDARDISED:
        return None
    dist = "normal" if name == "garch" else "skewt"
    return fit_gjr(analysed(returns), dist=dist, asymmetric=name == "gjr", ar=True, errors=False)


@costs("Filtering the returns", a_return=3e-6)
def filter_returns(returns: Returns, name: str) -> Array:
    """The returns under one of ``FILTERS``. All but "raw" lose the first; "garch" and "gjr" have no unit.

    ``with_dates`` gives them the returns' dates.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    name : {"raw", "ar", "garch", "gjr", "unsmoothed"}
        The filter: none, AR(1) residuals, or the standardised residuals of AR(1)-GARCH with normal innovations or of
        AR(1)-GJR with skewed t ones. "unsmoothed" undoes the averaging of appraisals or stale prices (Geltner 1993;
        Getmansky, Lo and Makarov 2004): it keeps the mean and the unit, and restores the volatility. It takes any
        clear positive autocorrelation at short lags for smoothing, and leaves other returns as they are.

    Returns
    -------
    array

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.filter_returns(ms.load_sample("sp500"), "garch").size
    5029
    """
    if fit := filter_fit(returns, name):
        return fit.std_residuals
    if name == "unsmoothed":
        return unsmoothed(returns)
    return ar_residuals(returns) if name == "ar" else as_returns(returns)
