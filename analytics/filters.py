"""Residuals of simple models, on which the tests show what a model has failed to remove."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analytics.core.checks import Array, Returns, as_returns, one_of, whole
from analytics.core.cost import Cost, Options, costs
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit, fit_cost, fit_gjr

FILTERS = {
    "raw": "Raw returns",
    "ar": "AR(1) residuals",
    "garch": "AR(1)-GARCH normal residuals",
    "gjr": "AR(1)-GJR skewed t residuals",
}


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
    if one_of(name, "name", FILTERS) in ("raw", "ar"):
        return None
    dist = "normal" if name == "garch" else "skewt"
    return fit_gjr(returns, dist=dist, asymmetric=name == "gjr", ar=True, errors=False)


def _cost(length: int, options: Options) -> Cost:
    return Cost() if options["name"] in ("raw", "ar") else fit_cost(length, options)


@costs(_cost)
def filter_returns(returns: Returns, name: str) -> Array:
    """The returns under one of ``FILTERS``. All but "raw" lose the first; the last two have no unit.

    ``with_dates`` gives them the returns' dates.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    name : {"raw", "ar", "garch", "gjr"}
        The filter: none, AR(1) residuals, or the standardised residuals of AR(1)-GARCH with normal innovations or of
        AR(1)-GJR with skewed t ones.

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
    return ar_residuals(returns) if name == "ar" else as_returns(returns)
