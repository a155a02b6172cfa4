"""The few returns that do most to move a moment ratio curve from zero."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import MIN_RETURNS, Array, Returns, as_returns, labels_of, standardise, whole
from analytics.core.cost import costs
from analytics.core.results import Result
from analytics.moment_ratio.curves import checked_shape, moment_ratio_curve

_USUAL_HORIZON = 10


@dataclass(frozen=True, repr=False)
class CurveSources(Result):
    """``table`` lists the returns by label, in the order in which they were left out: each one's ``position``,
    ``return``, the ``change`` that leaving it out made to the curve at ``horizon``, and the value ``remaining``.

    ``curve`` is that of all returns and ``without`` that of the rest. ``influence`` is the change that leaving out
    each return alone would make.
    """

    table: pd.DataFrame
    curve: Array
    without: Array
    influence: pd.Series
    horizon: int
    power: float

    _title = "the returns that move a curve most"
    _shows = ("power", "horizon", "table")


def _spanning(values: Array, width: int) -> Array:
    """For each return, the total of ``values`` over the windows of ``width`` that hold it."""
    return np.convolve(values, np.ones(width))


def influences(z: Array, horizon: int, power: float) -> Array:
    """The change in the curve at ``horizon`` if one return is taken out and the gap closed, the mean held fixed."""
    path = np.r_[0, np.cumsum(z)]
    singles = np.abs(z) ** power
    terms = np.abs(path[horizon:] - path[:-horizon]) ** power
    wider = path[horizon + 1 :] - path[: -horizon - 1]
    bridging = np.zeros(z.size)
    for inside in range(1, horizon):
        span = slice(inside, inside + wider.size)
        bridging[span] += np.abs(wider - z[span]) ** power
    sums = np.maximum(terms.sum() - _spanning(terms, horizon) + bridging, 1e-300)
    rest = np.maximum(singles.sum() - singles, 1e-300)
    counts = terms.size / (terms.size - 1) * (z.size - 1) / z.size
    return np.log10(sums / terms.sum() * counts) - np.log10(rest / singles.sum())


@costs("Leaving out each return", a_sum=4e-9, times=lambda _, options: options["count"], usual_horizon=_USUAL_HORIZON)
def curve_sources(
    returns: Returns, *, power: float = 2, horizon: int | None = None, count: int = 5, max_horizon: int = 100
) -> CurveSources:
    """Leave out, one after another, the returns that bring the curve at ``horizon`` furthest towards zero.

    They are chosen for that, so even noise moves some way. What matters is how much of a departure is left.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    power : float, default 2
        The power ζ of the absolute returns, above 0 and at most 2.
    horizon : int, optional
        The horizon at which the curve is read. By default 10, or the longest that a short series allows.
    count : int, default 5
        How many returns to leave out, at most 100.
    max_horizon : int, default 100
        The longest horizon, in periods. It is cut to a quarter of the sample.

    Returns
    -------
    CurveSources

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.curve_sources(ms.load_sample("sp500")).table.index[0].date())
    2008-10-13
    """
    x = as_returns(returns, minimum=MIN_RETURNS + 1)
    labels = labels_of(returns)
    count = whole(count, "The number of returns to leave out (count)", 1, min(100, x.size - MIN_RETURNS))
    power, _, longest = checked_shape(x.size - count, power, 2, max_horizon)
    if horizon is None:
        horizon = min(_USUAL_HORIZON, longest)
    horizon = whole(horizon, "The horizon", 2, longest)
    curve = moment_ratio_curve(x, power=power, max_horizon=longest)
    side = np.sign(curve[horizon - 1]) or 1.0
    kept = np.arange(x.size)
    values = [curve[horizon - 1]]
    positions = []
    for _ in range(count):
        chosen = int((side * influences(standardise(x[kept]), horizon, power)).argmin())
        positions.append(kept[chosen])
        kept = np.delete(kept, chosen)
        values.append(moment_ratio_curve(x[kept], power=power, max_horizon=horizon)[-1])
    columns = {"position": positions, "return": x[positions], "change": np.diff(values), "remaining": values[1:]}
    return CurveSources(
        table=pd.DataFrame(columns, labels[positions]),
        curve=curve,
        without=moment_ratio_curve(x[kept], power=power, max_horizon=longest),
        influence=pd.Series(influences(standardise(x), horizon, power), labels),
        horizon=horizon,
        power=power,
    )
