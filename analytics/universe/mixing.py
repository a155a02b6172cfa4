"""The allocator's question: what a share of a series does to a benchmark's risk, beside the same share in cash."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Returns, real, whole
from analytics.core.cost import costs
from analytics.core.results import Result
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.horizons.past import past_record
from analytics.horizons.risk_free import Rate, RiskFree, rate_for
from analytics.risk.forecast import forecast_risk
from analytics.risk.support import check_supported
from analytics.universe.pair import Pair, paired


@dataclass(frozen=True, repr=False)
class Mix(Result):
    """``table`` has a row for the benchmark ``alone``, with a ``share`` of the ``series``, and with that in ``cash``.

    What was: the ``compound_return`` and the ``volatility`` a year, measured at the ``horizon``, and the
    ``worst_year``, which is NaN without dates. ``es`` is the forecast at that horizon and ``level``. All are shares of
    the capital. Cash earns the rate ``risk_free``.
    """

    table: pd.DataFrame
    share: float
    horizon: int
    level: float
    risk_free: Rate

    _title = "a benchmark with a share of the series, or of cash"
    _shows = ("share", "horizon", "level", "table")


def _as_series(pair: Pair, simple: pd.Series) -> ReturnSeries:
    spacing = pair.first.spacing or pair.second.spacing
    return ReturnSeries(np.log1p(simple), "returns", "Mix", units="decimal", spacing=spacing and pair.frequency.name)


def _risk(book: ReturnSeries, horizon: int, level: float) -> dict[str, float]:
    year = round(book.frequency.per_year or 0)
    past = past_record(book, sorted({horizon, year or 1}))
    forecast = forecast_risk(book, horizons=[horizon], levels=[level]).table.iloc[0]
    return {
        "compound_return": past.loc[horizon, "compound_return"],
        "volatility": past.loc[horizon, "volatility"],
        "worst_year": past.loc[year, "worst_share"] if year else np.nan,
        "es": forecast["es_share"],
    }


@costs("Mixing the two", fixed=0.1, a_return=3e-6)
def mix(
    series: Returns,
    benchmark: Returns,
    *,
    share: float = 0.2,
    horizon: int | None = None,
    level: float = 0.99,
    risk_free: RiskFree = None,
) -> Mix:
    """The risk of a benchmark, with a share moved into a series or into cash, and rebalanced in every period.

    Raises InputError if the two cannot be lined up, or one holds levels or money.

    Parameters
    ----------
    series, benchmark : ReturnSeries, or log returns as decimals
    share : float, default 0.2
        Of the capital, above 0 and up to 1.
    horizon : int, optional
        Of the volatility and the ES, in the periods that the two share. By default 10 days, or 3 months.
    level : float, default 0.99
        The confidence level of the ES.
    risk_free : float, str, Series or ReturnSeries, optional
        What cash earns, as in ``by_horizon``. By default the rate in the series' file, or else nothing.

    Returns
    -------
    Mix

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.mix(ms.load_sample("wti"), ms.load_sample("sp500")).table.index.tolist()
    ['alone', 'series', 'cash']
    """
    share = real(share, "share", 0, 1, ends="(]")
    pair = paired(series, benchmark)
    for name, one in zip(pair.names, (pair.first, pair.second), strict=True):
        if one.in_own_unit:
            raise InputError(f"{name} holds levels or money, so no share of the capital can be put in it.")
    horizon = pair.frequency.risk_horizon if horizon is None else whole(horizon, "horizon", 1)
    check_supported(horizon, len(pair.moves), pair.frequency.period)

    own, other = (np.expm1(pair.moves[name]) for name in pair.names)
    shared_dates = pair.first.cut(*pair.values.index[[0, -1]]) if pair.first.dated else pair.first
    rate = rate_for(shared_dates, risk_free)
    interest = rate.value / (pair.frequency.per_year or 1)
    kept = (1 - share) * other
    books = {"alone": other, "series": kept + share * own, "cash": kept + share * interest}
    rows = {name: _risk(_as_series(pair, simple), horizon, level) for name, simple in books.items()}
    return Mix(pd.DataFrame.from_dict(rows, orient="index"), share, horizon, level, rate)
