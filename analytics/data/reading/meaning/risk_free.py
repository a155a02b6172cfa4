"""The risk-free rate that a table gives beside a series, and whether the series is in excess of it already."""

from dataclasses import replace

import pandas as pd

from analytics.data.cash import CashRates
from analytics.data.flaws.edits import PER_DECIMAL
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.shapes import like_returns
from analytics.data.reading.grid import Rows
from analytics.data.reading.log import Log
from analytics.data.reading.meaning.evidence import Evidence
from analytics.data.reading.table.values import read_values
from analytics.data.series import ReturnSeries
from analytics.errors import InputError

_FEWEST = 3  # rates
# Average rates a year. A reading above the first needs to be the only one, and one above the second is wrong.
_USUAL_RATE = 0.1
_HIGHEST_RATE = 0.2
_HIGHEST_PERCENT = 50  # of a yield in percent; an index stands higher
_MOSTLY = 0.9  # the share of its steps in which an index of cash rises
_LARGEST_YIELD_MOVE = 1  # the median step of a short yield in points, scaled to a year; a share's price moves more


def _heading(e: Evidence) -> str:
    """With any label that is merged over several columns, which only the name has."""
    return f"{e.labels} {words.plain(e.name)}"


def _is_excess(series: ReturnSeries, e: Evidence) -> bool:
    if words.EXCESS.search(_heading(e)) or any(map(words.MINUS_RATE.search, e.written_labels)):
        return True
    if series.kind != "returns":
        return False  # a price under a factor's code is that of a share or a fund
    if e.labels == "cma":  # which is also a share, unless the other factors stand beside it
        return any(words.FACTOR.search(words.plain(field)) for field in e.table.header.fields)
    sheet = e.titles[0]
    return bool(words.FACTOR.search(e.labels) or words.FACTOR.search(sheet))


def _growth_of_index(values: pd.Series, per_year: float) -> pd.Series | None:
    """The rates that the values imply, if they are those of a sum that is kept in cash."""
    if values.min() <= 0:
        return None
    rates = per_year * values.pct_change().iloc[1:]
    is_index = values.median() > _HIGHEST_PERCENT or (rates > 0).mean() > _MOSTLY
    is_steady = rates.abs().mean() < _HIGHEST_RATE and rates.mean() > rates.std() / per_year**0.5
    return rates if is_index and is_steady else None


def _readings(values: pd.Series, header: str, in_percent: bool, series: ReturnSeries) -> list[pd.Series]:
    """The rates a year that the values may stand for, the likeliest first."""
    per_year = series.frequency.per_year or 1
    unit = PER_DECIMAL["percent"] if in_percent else PER_DECIMAL.get(series.units or "", 1)
    # A rate beside returns is in their unit, unless only percent makes sense of it.
    a_year = [values / unit] if unit == PER_DECIMAL["percent"] else [values / unit, values / PER_DECIMAL["percent"]]
    a_period = [per_year * rates for rates in a_year]
    if words.A_YEAR.search(header) or per_year == 1:
        return a_year
    if words.A_PERIOD.search(header) or words.role(header) == words.Role.RETURN:
        return a_period
    return [a_period[0], *a_year]


def _yearly_rates(values: pd.Series, header: str, in_percent: bool, series: ReturnSeries) -> pd.Series | None:
    """None if the values are no rate, or may be either of two."""
    per_year = series.frequency.per_year or 1
    if like_returns(values.to_numpy()):
        return None
    if (rates := _growth_of_index(values, per_year)) is not None:
        return rates
    moves_like_a_share = values.diff().abs().median() * per_year**0.5 > _LARGEST_YIELD_MOVE
    if header == "rf" and series.kind == "prices" and moves_like_a_share:
        return None  # RF is also a share's ticker
    possible = [rates for rates in _readings(values, header, in_percent, series) if abs(rates.mean()) < _HIGHEST_RATE]
    if not possible:
        return None
    is_settled = words.A_YEAR.search(header) or len(possible) == 1 or abs(possible[0].mean()) < _USUAL_RATE
    return possible[0] if is_settled else None


def _cash_rates(series: ReturnSeries, e: Evidence, column: int, kept: Rows, decimal: str | None) -> CashRates | None:
    try:
        numbers = read_values(e.table, column, e.rows, decimal, Log())
    except InputError:
        return None  # a fault in another column is no reason to refuse this one
    values = pd.Series(numbers.values[kept], e.series.index).dropna()
    if values.size < _FEWEST:
        return None
    if series.units == "gross" and values.median() > _HIGHEST_RATE:
        values -= 1
    name = e.table.header.names[column]
    header = words.plain(name)
    in_percent = bool(numbers.percent.any() or words.PERCENT.search(header) or words.BILL_CODE.search(header))
    rates = _yearly_rates(values, header, in_percent, series)
    return None if rates is None else CashRates(rates, name)


def with_risk_free(
    series: ReturnSeries, e: Evidence, columns: list[int], kept: Rows, decimal: str | None
) -> ReturnSeries:
    """``columns`` are named like a rate. ``kept`` are the positions of the observations among the evidence's rows."""
    if series.in_own_unit:
        return series
    if _is_excess(series, e):
        return replace(series, is_excess=True)
    if not series.dated or words.REAL.search(_heading(e)):
        return series
    found = (_cash_rates(series, e, column, kept, decimal) for column in columns)
    cash = next(filter(None, found), None)
    return replace(series, cash=cash) if cash else series
