"""How often a series is observed, and the defaults that follow from it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

DAYS_A_YEAR = 365.25
WEEKS_A_YEAR = DAYS_A_YEAR / 7
LONGEST_HOLIDAY = 11  # days from close to close, as at the Chinese New Year
_BUSINESS_DAYS = 252
_EVERY_DAY = 365
# Five-day markets open on 235 to 261 days a year, so a count this near to the convention is the convention.
_NEAR = 0.08
_HOLIDAYS_IN_A_ROW = 7  # which a short sample may hold on top of that
_MOST_HOLIDAYS = 0.11  # as a share of a market's weekdays
_FEWEST_DAYS_TO_COUNT = 28  # in less, a weekday can be missing by chance
_TWICE_A_WEEK = 3.5  # days between observations
_INTRADAY_GAP = 0.8  # days; daily closes may be stamped at varying hours


@dataclass(frozen=True)
class Frequency:
    """``horizons`` are the usual test horizons, ``risk_horizon`` the usual VaR one, ``longest`` the plots' end.

    ``bars`` is the usual number of observations in a day of intraday data.
    """

    name: str
    period: str
    per_year: float | None
    horizons: tuple[int, ...] = (5, 10, 20)
    risk_horizon: int = 10
    longest: int = 120
    bars: float = 1

    @property
    def per_week(self) -> float | None:
        """The observations in a week that has no holiday."""
        if self.per_year is None:
            return None
        days = self.per_year / self.bars / WEEKS_A_YEAR
        whole_days = math.ceil(round(days, 1))
        if days >= (1 - _MOST_HOLIDAYS) * whole_days > 0:
            return whole_days * self.bars
        return days * self.bars


UNDATED = Frequency("undated", "period", None)
FREQUENCIES = {
    "daily": Frequency("daily", "day", _BUSINESS_DAYS),
    "weekly": Frequency("weekly", "week", 52, (2, 4, 13), 4, 52),
    "monthly": Frequency("monthly", "month", 12, (3, 6, 12), 3, 36),
    "quarterly": Frequency("quarterly", "quarter", 4, (2, 4, 8), 4, 20),
    "annual": Frequency("annual", "year", 1, (2, 3, 5), 2, 10),
}
SLOW = ("monthly", "quarterly", "annual")
_USUAL_GAPS = {"weekly": (5, 9), "monthly": (26, 35), "quarterly": (85, 97), "annual": (355, 375)}


def gaps_in_days(index: pd.Index) -> np.ndarray:
    return np.diff(index.to_numpy()) / np.timedelta64(1, "D")


def paired_gaps(gaps: np.ndarray) -> np.ndarray:
    """Each gap averaged with the next. Mondays and Tuesdays are then 3.5 days apart, and not 1 or 6 by turns."""
    if gaps.size < 2:
        return gaps
    means = (gaps[:-1] + gaps[1:]) / 2
    return np.append(means, means[-1])


def longest_usual_gap(gaps: np.ndarray) -> float:
    """A weekend comes once in six gaps or more often, and a holiday in fewer than one in ten."""
    return float(np.quantile(gaps, 0.9, method="lower"))


def _is_open(gaps: np.ndarray) -> np.ndarray:
    """False for a suspension or a hole in the data, which says nothing about how often the series is observed."""
    return gaps <= max(LONGEST_HOLIDAY, 2.5 * longest_usual_gap(gaps))


def counted_per_year(gaps: np.ndarray) -> float:
    """The actual number of observations a year, from the days between them."""
    return DAYS_A_YEAR / float(gaps[_is_open(gaps)].mean())


def _trading_days(days: np.ndarray) -> int:
    """How many such dates a year has: 252 or 365 if they are near enough, and otherwise their own count."""
    gaps = np.diff(days).astype(float)
    is_open = _is_open(gaps) if gaps.size else np.zeros(0, bool)
    if gaps[is_open].sum() < _FEWEST_DAYS_TO_COUNT:
        # Two weekend days in seven are 29%, and a Sunday in five is 20%.
        has_weekends = np.mean(~np.is_busday(days)) > 0.22
        return _EVERY_DAY if has_weekends else _BUSINESS_DAYS

    # Counting against the weekdays that it trades on makes the day on which a sample starts irrelevant.
    weekmask = np.isin(np.arange(7), pd.DatetimeIndex(days).day_of_week)
    possible = np.busday_count(days[:-1], days[1:], weekmask)[is_open].sum()
    weekdays = int(weekmask.sum())
    count = weekdays * WEEKS_A_YEAR * is_open.sum() / possible

    least = 1 - _NEAR - _HOLIDAYS_IN_A_ROW / possible
    if weekdays >= 5 and least <= count / _BUSINESS_DAYS <= 1 + _NEAR:
        return _BUSINESS_DAYS
    if weekdays == 7 and least <= count / _EVERY_DAY:
        return _EVERY_DAY
    return round(count)


def infer_frequency(index: pd.Index) -> Frequency:
    if not isinstance(index, pd.DatetimeIndex) or index.size < 2:
        return UNDATED
    gaps = gaps_in_days(index)
    typical = float(np.median(gaps))
    paired = float(np.median(paired_gaps(gaps)))
    if paired < _TWICE_A_WEEK:
        days, counts = np.unique(index.to_numpy().astype("datetime64[D]"), return_counts=True)
        if paired > _INTRADAY_GAP:
            return Frequency("daily", "day", _trading_days(days))
        bars = float(np.median(counts))
        # The Sunday evening on which currencies and futures open is no sixth day.
        sessions = days[counts >= bars / 2]
        return Frequency("intraday", "bar", _trading_days(sessions) * bars, bars=bars)
    for name, (low, high) in _USUAL_GAPS.items():
        if low <= typical <= high and paired >= _USUAL_GAPS["weekly"][0]:
            return FREQUENCIES[name]
    return Frequency("irregular", "period", counted_per_year(gaps), (2, 5, 10), 4, 40)
