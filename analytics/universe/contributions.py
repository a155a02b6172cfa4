"""Each holding's part in a portfolio's expected shortfall."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Array, real, standardise, whole
from analytics.core.results import Result
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.risk.calibration import MAX_HISTORY
from analytics.risk.forecast import forecast_risk
from analytics.risk.support import longest_supported
from analytics.risk.volatility import Volatility
from analytics.universe.each import Many
from analytics.universe.portfolios import holdings
from analytics.universe.weights import Weights

_FEWEST_LOSSES = 20


@dataclass(frozen=True, repr=False)
class Contributions(Result):
    """``table`` by holding: its ``weight``, its ``weight_now`` after any drift, its ``share`` of the ES, and that as a
    ``contribution`` in shares of the portfolio's value. The contributions add up to ``es``, which is
    ``forecast_risk``'s ``es_share`` for ``series``, the portfolio. The shares rest on its ``losses`` worst sums.
    ``cautions`` are the forecast's.
    """

    table: pd.DataFrame
    es: float
    horizon: int
    level: float
    losses: int
    series: ReturnSeries
    cautions: tuple[str, ...]

    _title = "each holding's part in the ES"
    _shows = ("es", "horizon", "level", "table", "cautions")


def at_todays_volatility(gains: Array, horizon: int) -> Array:
    """One holding's gains, each divided by the volatility forecast before it and multiplied by today's."""
    if not np.ptp(gains):  # as for a holding with no weight left
        return gains
    deviations = gains - gains.mean()
    volatility = Volatility.fit(standardise(gains), gains.size)
    before = volatility.over(1)[:-1]
    today = volatility.over(horizon)[-1]
    return gains.mean() + deviations * today / before


def worst_sums(gains: Array, horizon: int, level: float) -> Array:
    """The holdings' overlapping sums, in the periods in which their total is lowest."""
    path = np.vstack([np.zeros(gains.shape[1]), gains.cumsum(axis=0)])
    sums = path[horizon:] - path[:-horizon]
    in_tail = round((1 - level) * len(sums))
    fewest = round(_FEWEST_LOSSES * np.sqrt(horizon))
    count = min(max(in_tail, fewest), len(sums) // 4)
    return sums[np.argsort(sums.sum(axis=1))[:count]]


def es_contributions(
    series: Many,
    weights: Weights = None,
    *,
    rebalance: str = "period",
    horizon: int | None = None,
    level: float = 0.99,
    weights_are: str | None = None,
    capital: float | str | None = None,
    durations: Mapping[str, float] | None = None,
    yield_units: str | None = None,
) -> Contributions:
    """Split the portfolio's forecast ES by each holding's mean loss when the portfolio does worst (Euler's rule).

    Each holding's past returns are rescaled from its volatility then to its volatility now, and take today's weight.
    In a short history the tail is widened to hold twenty overlapping sums for each √horizon.

    Parameters
    ----------
    series : mapping or DataFrame
        The holdings by name, each a ReturnSeries or simple returns as decimals.
    weights : mapping, Series, one-column DataFrame, list or str, optional
        Equal by default, and negative for a short position. What they leave of the capital is cash, which may also be
        given a weight under the name "cash". Weights without names follow the order of the series. A text has a name
        and a weight on each line.
    rebalance : {"period", "monthly", "quarterly", "yearly", "never"}, default "period"
        When the holdings return to their weights: in every period, or as a calendar month, quarter or year begins.
    horizon : int, optional
        The horizon of the ES, in periods. By default the usual one for the frequency, such as 10 days.
    level : float, default 0.99
        The confidence level of the ES: 0.99 gives the mean loss in the worst 1% of outcomes.
    weights_are : {"shares", "percent", "amounts"}, optional
        Whether half of the capital is written as 0.5, as 50, or as a sum of money. By default the only plausible one.
    capital : float or {"gross", "long", "net"}, optional
        What the weights are divided by: a sum of money, long plus short, the long positions, or long minus short.
        Amounts that include a short position and no cash need it.
    durations : mapping of str to float, optional
        For each series that is a yield, the modified duration in years of the bond to hold. A text of weights may give
        it instead, as in "10Y 40% duration 8.5". The bond earns its yield, and loses duration × the yield's rise.
    yield_units : {"percent", "decimal", "bps"}, optional
        Whether a yield of 4% a year is written as 4, as 0.04 or as 400. By default percent, unless that is in doubt.

    Returns
    -------
    Contributions

    Examples
    --------
    >>> import momentscope as ms
    >>> found = ms.es_contributions(ms.load_samples(), {"S&P 500": 0.6, "WTI crude oil": 0.4})
    >>> print(abs(found.table["contribution"].sum() - found.es) < 1e-12)
    True
    """
    level = real(level, "level", 0.5, 0.9999, ends="(]")
    held = holdings(
        series,
        weights,
        rebalance,
        weights_are=weights_are,
        capital=capital,
        durations=durations,
        yield_units=yield_units,
    )
    if not held.weights_now.any():
        raise InputError("Every holding has ended at −100%, so only cash is left and there is no loss to share out.")
    gains = (held.returns * held.weights_now).to_numpy()[-MAX_HISTORY:]
    horizon = held.series.frequency.risk_horizon if horizon is None else horizon
    horizon = whole(horizon, "For a history this long, the horizon", 1, max(longest_supported(len(gains)), 1))
    forecast = forecast_risk(held.series, horizons=[horizon], levels=[level])
    es = float(forecast.table["es_share"].iloc[0])
    rescaled = np.apply_along_axis(at_todays_volatility, 0, gains, horizon)
    worst = worst_sums(rescaled, horizon, level)
    losses = -worst.mean(axis=0)
    if losses.sum() <= 0:
        raise InputError("The portfolio has gained even in its worst periods, so there is no loss to share out.")
    share = losses / losses.sum()
    columns = {"weight": held.weights, "weight_now": held.weights_now, "share": share, "contribution": es * share}
    table = pd.DataFrame(columns).rename_axis("name")
    return Contributions(table, es, horizon, level, len(worst), held.series, tuple(forecast.cautions))
