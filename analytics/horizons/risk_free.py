"""The risk-free rate that the Sharpe ratio subtracts: the one that is given, or else that of the series' own file."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from analytics.core.checks import Returns, as_numbers, real
from analytics.core.wording import when
from analytics.data.cash import CashRates
from analytics.data.plain import frequency_of, tidied
from analytics.data.series import ReturnSeries
from analytics.data.typed import number
from analytics.errors import AmbiguousInputError, InputError
from analytics.risk.position import Position

RiskFree: TypeAlias = float | str | pd.Series | ReturnSeries | None
_HIGHEST_RATE = 0.5
_LARGEST_DECIMAL = 0.05  # the median size of plain returns that are surely not in percent


class Rate(NamedTuple):
    """``value`` is what the Sharpe ratio subtracts: a year's average over the series' dates, or a period's without.

    Its ``source`` is "given", or the file's own "column", which ``column`` names. Returns that are "excess" ones need
    no rate. With "none", the ratio is only return over volatility.
    """

    value: float = 0.0
    source: Literal["given", "column", "excess", "none"] = "none"
    column: str = ""


def _dated_rates(given: pd.Series | ReturnSeries) -> CashRates:
    if isinstance(given, ReturnSeries):
        if given.in_own_unit:
            raise InputError("risk_free must be the returns of cash. Give a yield as a Series of decimals a year.")
        given = np.expm1(given.to_log().raw_returns) * (given.frequency.per_year or 1)
    rates, _ = tidied(given, are_returns=False)
    if rates.empty or not isinstance(rates.index, pd.DatetimeIndex):
        raise InputError("A Series of risk-free rates must have dates, and at least one rate.")
    sizes = np.abs(as_numbers(rates, "risk_free"))
    if np.median(sizes) >= _HIGHEST_RATE or sizes.max() >= 1:
        raise InputError(f"risk_free must hold decimals a year, but reaches {sizes.max():g}. Divide percent by 100.")
    return CashRates(rates.astype(float))


def _is_in_decimals(returns: Returns) -> bool:
    position = Position.of(returns, "long")
    if isinstance(returns, ReturnSeries):
        return position.compounds
    return bool(np.median(np.abs(position.gains(returns))) < _LARGEST_DECIMAL)


def checked_rate(given: RiskFree, *, in_decimals: bool = True) -> float | CashRates | None:
    """A number that is too large for a rate in decimals is asked about, since 4 may mean 4%."""
    if given is None:
        return None
    if isinstance(given, pd.Series | ReturnSeries):
        return _dated_rates(given)
    if isinstance(given, str) and given.endswith("%"):
        return number(given.removesuffix("%")) / 100
    rate = real(given, "risk_free")
    if in_decimals and abs(rate) >= _HIGHEST_RATE:
        answers = {f"{rate:g}%": f"the same as {rate / 100:g}", f"{100 * rate:g}%": "as a decimal"}
        raise AmbiguousInputError(f"As a decimal, a rate of {rate:g} is {rate:,.0%}.", "risk_free", answers)
    return rate


def _over_own_dates(rates: CashRates, dates: pd.Index) -> float:
    if not rates.covers(dates):
        own = rates.yearly.index
        raise InputError(
            f"The risk-free rates run from {when(own[0])} to {when(own[-1])}, and the returns from {when(dates[0])} "
            f"to {when(dates[-1])}. Give rates for all of those dates."
        )
    return rates.average_on(dates)


def rate_for(returns: Returns, risk_free: RiskFree) -> Rate:
    """Raises InputError for a bad rate, and for given rates that leave out some of the returns' dates."""
    given = checked_rate(risk_free, in_decimals=_is_in_decimals(returns))
    series = returns if isinstance(returns, ReturnSeries) else None
    if series and series.in_own_unit:
        return Rate()  # there is no capital to earn it on
    if series and series.is_excess:
        return Rate(source="excess")
    if not frequency_of(returns).per_year:
        # Only a bare number can be meant for one period. The other forms are for a year.
        return Rate(given, "given") if isinstance(given, float) and not isinstance(risk_free, str) else Rate()
    if isinstance(given, float):
        return Rate(given, "given")
    dates = series.raw_returns.index if series else tidied(returns)[0].index
    if given:
        return Rate(_over_own_dates(given, dates), "given")
    if series and series.cash and series.cash.covers(dates):
        return Rate(series.cash.average_on(dates), "column", series.cash.column)
    return Rate()
