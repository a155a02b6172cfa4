"""What each series of a list earned and risked, and who differs in that."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from analytics.core.checks import Returns, as_returns
from analytics.data.plain import frequency_of
from analytics.data.series import ReturnSeries
from analytics.horizons.past import past_record
from analytics.horizons.risk_free import Rate, RiskFree, rate_for
from analytics.stability.drawdowns import drawdowns
from analytics.universe import funds

MEASURES = ("compound_return", "mean", "volatility", "scaling", "sharpe", "drawdown")
RATE_COLUMNS = ("risk_free", "risk_free_source", "risk_free_column")  # the fields of a Rate
COLUMNS = (
    *MEASURES,
    "normal_volatility",
    "scaling_lower",
    "scaling_upper",
    "scaling_error",
    "compounds",
    *RATE_COLUMNS,
)
_FALSE_ALARM = 0.05  # the chance that any series of a uniform list is said to differ
_FEWEST = 3  # series, for their median to be something to differ from


def deepest_drawdown(returns: Returns) -> float:
    if not isinstance(returns, ReturnSeries):
        totals = np.r_[0, np.cumsum(as_returns(returns))]
        return float((np.maximum.accumulate(totals) - totals).max())
    # An interest rate has no owner to suffer its falls.
    return np.nan if returns.kind == "levels" else float(drawdowns(returns, count=1).depth.max())


def rate_columns(rate: Rate) -> dict[str, Any]:
    return dict(zip(RATE_COLUMNS, rate, strict=True))


def record_row(returns: Returns, horizon: int, risk_free: RiskFree = None) -> dict[str, Any]:
    """Those of the ``COLUMNS`` that ``by_horizon`` gives, for one series."""
    rate = rate_for(returns, risk_free)
    row = past_record(returns, [horizon], risk_free=rate.value).iloc[0]
    figures = {name: float(row[name]) for name in (*COLUMNS, *funds.COLUMNS) if name in row}
    return figures | funds.intervals(returns, row, frequency_of(returns).per_year or 1) | rate_columns(rate)


def scaling_sides(table: pd.DataFrame) -> pd.Series:
    """1 where the scaling is above the list's median by more than chance, -1 where it is below, and otherwise 0."""
    error = table["scaling_error"].astype(float)
    scaling = table["scaling"].astype(float)
    tested = (error > 0) & (scaling > 0)
    sides = pd.Series(0, table.index)
    if tested.sum() < _FEWEST:
        return sides
    logs = np.log(scaling[tested])
    # The median of n estimates has π / 2n times the variance of one.
    median_error = error[tested].median() * np.sqrt(np.pi / 2 / logs.size)
    scores = (logs - logs.median()) / np.hypot(error[tested], median_error)
    critical = -ndtri(_FALSE_ALARM / (2 * logs.size))
    sides[tested] = np.sign(scores).where(scores.abs() > critical, 0).astype(int)
    return sides


def _in_one_unit(table: pd.DataFrame) -> pd.DataFrame:
    """Shares of a position and figures a year, if any series has them, since those cannot be set beside others."""
    if table["compounds"].any():
        table = table[table["compounds"]]
    dated = table["frequency"] != "undated"
    return table[dated] if dated.any() else table


def extremes(table: pd.DataFrame) -> pd.DataFrame:
    """By measure, the ``lowest`` and ``highest`` series, and their values ``low`` and ``high``."""
    comparable = _in_one_unit(table)
    # A level has no drawdown, and its rise is nobody's return.
    held = comparable[comparable["drawdown"].notna()]
    ranked = dict.fromkeys(MEASURES, held) | {"volatility": comparable, "scaling": table}
    # A ratio that takes no rate off would beat the true Sharpe ratios unfairly.
    if (has_rate := held["risk_free_source"].fillna("none") != "none").any():
        ranked["sharpe"] = held[has_rate]
    rows = {}
    for measure, candidates in ranked.items():
        values = candidates[measure].astype(float).dropna()
        if values.nunique() > 1:
            rows[measure] = (values.idxmin(), values.min(), values.idxmax(), values.max())
    return pd.DataFrame.from_dict(rows, orient="index", columns=["lowest", "low", "highest", "high"])
