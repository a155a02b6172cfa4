"""The trading day's own seasonality, which would otherwise pass for clustering and fat tails."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from analytics.core.wording import counted

_FEWEST_DAYS = 3
_PER_BIN = 40  # returns behind each time's usual size
_PATTERN_LEVEL = 0.01  # of the chi-square test that all times of day have the same size
_SMALLEST_SIZE = 0.1  # of an average bar's, so that dividing by it cannot blow a return up
_MOST_OVERNIGHT = 0.3  # of the returns; with more, there are too few bars a day to have sessions
_CLOSED = np.timedelta64(3, "h")  # a lunch break is shorter


@dataclass(frozen=True)
class TradingDay:
    """``returns`` are without the ``overnight`` ones, and divided by the ``pattern``.

    That is the usual size of a move by hour of the day, relative to an average bar's; None if none was found.
    """

    returns: pd.Series
    overnight: pd.Series
    pattern: pd.Series | None

    @property
    def summary(self) -> str:
        done = []
        if self.overnight.size:
            done.append(f"{counted(self.overnight.size, 'overnight return is', 'overnight returns are')} left out")
        if self.pattern is not None:
            done.append("each return is divided by the usual size for its time of day")
        return f"Intraday: in the tests, {', and '.join(done)}. Return and risk count every move." if done else ""


def _hours(times: pd.Index) -> np.ndarray:
    return ((times - times.normalize()) / pd.Timedelta(hours=1)).to_numpy().round(2)


def _smoothed(sizes: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """A local parabola, except where a time stands out from it, as the open or a regular announcement does."""
    from scipy.signal import savgol_filter

    window = sizes.size // 8 * 2 + 1
    if window < 5:
        return sizes
    smooth = savgol_filter(sizes, window, 2)
    return np.where(np.abs(sizes - smooth) > 3 * errors * np.maximum(smooth, 0.5), sizes, smooth)


def _sizes_by_time(returns: pd.Series) -> pd.Series | None:
    """Neighbouring times share an estimate where each has few returns. A pattern that could be chance is ignored."""
    days = returns.index.normalize()
    times, slot, counts = np.unique(_hours(returns.index), return_inverse=True, return_counts=True)
    if days.nunique() < _FEWEST_DAYS or returns.size < 2 * _PER_BIN:
        return None
    bins = np.minimum((counts.cumsum() - counts) // _PER_BIN, returns.size // _PER_BIN - 1)
    bins = np.unique(bins, return_inverse=True)[1]
    sizes = (returns - returns.median()).abs()
    # Measured against its own day, a volatile day does not outweigh the others.
    daily = sizes.groupby(days).transform("mean")
    relative = (sizes / daily).where(daily > 0, 1.0).to_numpy()
    size = np.bincount(bins[slot])
    usual = np.bincount(bins[slot], relative) / size
    spread = (relative - usual[bins[slot]]).var()
    if size.size < 2 or spread == 0:
        return None
    statistic = size @ (usual - relative.mean()) ** 2 / spread
    if chdtrc(size.size - 1, statistic) > _PATTERN_LEVEL:
        return None
    usual = np.maximum(_smoothed(usual, np.sqrt(spread / size)), _SMALLEST_SIZE)
    return pd.Series(usual[bins] / np.sqrt(np.mean(usual[bins[slot]] ** 2)), pd.Index(times, name="hour"))


def trading_day(returns: pd.Series, times: pd.Index) -> TradingDay:
    """``times`` are those of the observations, of which each return has the later."""
    gaps = np.diff(times.to_numpy())
    closed = gaps >= max(_CLOSED, 2 * np.median(gaps))
    is_overnight = np.r_[False, closed][times.get_indexer(returns.index)]
    if is_overnight.mean() > _MOST_OVERNIGHT:
        is_overnight[:] = False
    within = returns[~is_overnight]
    if (pattern := _sizes_by_time(within)) is not None:
        within = within / pattern.loc[_hours(within.index)].to_numpy()
    return TradingDay(within, returns[is_overnight], pattern)
