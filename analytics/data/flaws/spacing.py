"""Flaws in the dates: rows at another frequency, and long gaps."""

import numpy as np
import pandas as pd

from analytics.core.checks import MIN_RETURNS, Array
from analytics.data.frequency import SLOW, Frequency, gaps_in_days, paired_gaps

_SECOND = 1 / 86400  # in days
_NEW_FREQUENCY = 2.8  # times the usual gap: just under the step from months to quarters
_EVEN = 0.2  # the most by which a regular gap differs from the usual one, as a share
_LONGEST_CLOSURE = 14  # days from close to close, for a holiday or an emergency
# In usual gaps. One missing month or quarter is a long gap; a missing week is not.
_SLOW_SLACK = 1.8
_SLACK = 2.5


def _bar_lengths(index: pd.DatetimeIndex) -> Array:
    """Each gap as the shortest of its day. Bars without a trade are often missing, and that is no other frequency."""
    gaps = gaps_in_days(index)
    if np.median(gaps) >= 1 and gaps.min() > 0.5:
        return gaps
    days = index[1:].normalize()
    shortest = pd.Series(gaps).groupby(days).min().clip(lower=_SECOND)
    times = pd.Series(index[1:]).groupby(days)
    spans = times.max() - times.min()
    # A file that starts or ends in the thin hours of a day shows nothing else of that day.
    is_partial = (spans < spans.max() / 2) & spans.index.isin(days[[0, -1]])
    return shortest.mask(is_partial).ffill().bfill()[days].to_numpy()


def _local_gaps(gaps: Array) -> Array:
    """The gap that is usual around each one."""
    size = max(5, min(20, gaps.size // 4), gaps.size // 5000)
    if gaps.size < 2 * size:
        return np.full(gaps.size, np.median(gaps))
    blocks = np.median(paired_gaps(gaps)[: gaps.size // size * size].reshape(-1, size), axis=1)
    return blocks[np.minimum(np.arange(gaps.size) // size, blocks.size - 1)]


def _change(gaps: Array, old: float, new: float) -> int:
    """The position that best parts gaps of the old length from those of the new."""
    is_new = np.abs(gaps - new) < np.abs(gaps - old)  # on a log scale a weekend would pass for a week
    return int(np.cumsum(np.r_[0, np.where(is_new, 1, -1)]).argmin())


def regular_stretch(index: pd.DatetimeIndex) -> slice:
    """The rows at the latest frequency that lasts long enough to be analysed."""
    gaps = _bar_lengths(index)
    local = _local_gaps(gaps)
    usual = local[max(local.size - MIN_RETURNS - 1, 0)] if local.size > 2 * MIN_RETURNS else np.median(local)
    alike = np.flatnonzero(np.abs(np.log(local / usual)) < np.log(_NEW_FREQUENCY))
    if not alike.size:
        return slice(0, index.size)
    start = 0
    stop = gaps.size
    if alike[0] > 0:
        start = _change(gaps[: alike[0] + MIN_RETURNS], local[max(alike[0] - MIN_RETURNS, 0)], usual)
    if alike[-1] < gaps.size - 1:
        near = max(alike[-1] - MIN_RETURNS, start)
        stop = near + _change(gaps[near:], usual, local[-1])
    # Trades come at any pace, and have no frequency to change.
    kept = gaps_in_days(index[start : stop + 1])
    if kept.size < 2 or np.mean(np.abs(kept / np.median(kept) - 1) < _EVEN) < 0.5:
        return slice(0, index.size)
    return slice(start, stop + 1)


def long_gaps(index: pd.DatetimeIndex, frequency: Frequency) -> list[int]:
    """The positions of the dates that follow a hole in the data, or lie in a stretch at a lower frequency."""
    if frequency.name == "irregular":
        return []
    gaps = gaps_in_days(index)
    usual = np.median(gaps)
    slack = _SLOW_SLACK if frequency.name in SLOW else _SLACK
    is_long = gaps > max(slack * usual, _LONGEST_CLOSURE)
    if frequency.name == "daily":
        week = 7
        is_long |= (gaps >= week) & (_local_gaps(gaps) >= week)
    return (np.flatnonzero(is_long) + 1).tolist()
