"""How often a series is observed, and the defaults that follow from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Frequency:
    """``horizons`` are the usual test horizons, ``risk_horizon`` the usual VaR one, ``longest`` the plots' end."""

    name: str
    period: str
    per_year: float | None
    horizons: tuple[int, ...] = (5, 10, 20)
    risk_horizon: int = 10
    longest: int = 120


UNDATED = Frequency("undated", "period", None)
FREQUENCIES = {
    "daily": Frequency("daily", "day", 252),
    "weekly": Frequency("weekly", "week", 52, (2, 4, 13), 4, 52),
    "monthly": Frequency("monthly", "month", 12, (3, 6, 12), 3, 36),
    "quarterly": Frequency("quarterly", "quarter", 4, (2, 4, 8), 4, 20),
    "annual": Frequency("annual", "year", 1, (2, 3, 5), 2, 10),
}
_USUAL_GAPS = {"weekly": (5, 9), "monthly": (26, 35), "quarterly": (85, 97), "annual": (355, 375)}


def gaps_in_days(index: pd.Index) -> np.ndarray:
    return np.diff(index.to_numpy()) / np.timedelta64(1, "D")


def infer_frequency(index: pd.Index) -> Frequency:
    if not isinstance(index, pd.DatetimeIndex) or index.size < 2:
        return UNDATED
    gaps = gaps_in_days(index)
    typical = float(np.median(gaps))
    if typical < 3.5:
        days = index.to_numpy().astype("datetime64[D]")
        trading_days = 365 if np.mean(~np.is_busday(days)) > 0.22 else 252
        if typical > 0.8:
            return Frequency("daily", "day", trading_days)
        bars = np.median(np.unique(days, return_counts=True)[1])
        return Frequency("intraday", "bar", float(trading_days * bars))
    for name, (low, high) in _USUAL_GAPS.items():
        if low <= typical <= high:
            return FREQUENCIES[name]
    return Frequency("irregular", "period", 365.25 / float(gaps.mean()), (2, 5, 10), 4, 40)
