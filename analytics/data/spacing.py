"""Signs of bad data in the dates: a change of frequency, and long gaps."""

import numpy as np
import pandas as pd

from analytics.core.checks import MIN_RETURNS, Array
from analytics.core.wording import MOST_LISTED, first_few, when
from analytics.data.faults import Fault
from analytics.data.frequency import LONGEST_HOLIDAY, Frequency, gaps_in_days, paired_gaps

_SECOND = 1 / 86400  # in days
_NEW_FREQUENCY = 2.8  # times the usual gap: just under the step from months to quarters
# In usual gaps. One missing month or quarter is a long gap; a missing week or a run of holidays is not.
_SLOW_SLACK = 1.8
_SLACK = 2.5


def _bar_lengths(gaps: Array, index: pd.DatetimeIndex) -> Array:
    """Each gap as the shortest of its day. Bars without a trade are often missing, and that is no other frequency."""
    days = index[1:].normalize()
    if days.is_unique:
        return gaps
    shortest = pd.Series(gaps).groupby(days).min().clip(lower=_SECOND)
    times = pd.Series(index[1:]).groupby(days)
    spans = times.max() - times.min()
    # A file that starts or ends in the thin hours of a day shows nothing else of that day.
    is_partial = (spans < spans.max() / 2) & spans.index.isin(days[[0, -1]])
    return shortest.mask(is_partial).ffill().bfill()[days].to_numpy()


def _frequency_change(gaps: Array, index: pd.Index) -> tuple[list[Fault], Array]:
    """A warning if the usual gap changes, and the gap that is usual around each observation."""
    size = max(5, min(20, gaps.size // 4), gaps.size // 5000)
    unchanged = np.full(gaps.size, np.median(gaps))
    if gaps.size < 2 * size:
        return [], unchanged
    blocks = np.median(paired_gaps(gaps)[: gaps.size // size * size].reshape(-1, size), axis=1)
    changed = np.flatnonzero(np.abs(np.log(blocks / blocks[0])) > np.log(_NEW_FREQUENCY))
    if not changed.size:
        return [], unchanged
    old = blocks[0]
    new = blocks[changed[0]]
    near = np.arange((changed[0] - 1) * size, (changed[0] + 1) * size)
    is_new = np.abs(gaps[near] - new) < np.abs(gaps[near] - old)  # on a log scale a weekend would pass for a week
    at = near[np.cumsum(np.r_[0, np.where(is_new, 1, -1)])[:-1].argmin()]
    warning = (
        f"The frequency changes around {when(index[at])}, from every {_span(old)} to every {_span(new)}. "
        "Choose a date range on one side, or resample."
    )
    widest = pd.Series(blocks).rolling(3, center=True, min_periods=1).max().to_numpy()
    fault = Fault("frequency", warning, sound_from=int(at))
    return [fault], widest[np.minimum(np.arange(gaps.size) // size, widest.size - 1)]


def spacing_faults(index: pd.DatetimeIndex, frequency: Frequency) -> list[Fault]:
    gaps = gaps_in_days(index)
    found, local = _frequency_change(_bar_lengths(gaps, index), index)
    slack = _SLOW_SLACK if frequency.name in ("monthly", "quarterly", "annual") else _SLACK
    long = np.flatnonzero(gaps > np.maximum(slack * local, LONGEST_HOLIDAY))
    if long.size:
        spans = [f"{when(index[i])} to {when(index[i + 1])}" for i in long[np.argsort(-gaps[long])][:MOST_LISTED]]
        text = f"Long gap{'s' if long.size > 1 else ''}: {first_few(spans, long.size)}. Gaps are not filled."
        after = int(long[-1]) + 1
        found.append(Fault("gap", text, sound_from=after if index.size - after > MIN_RETURNS else None))
    return found


def _span(days: float) -> str:
    for length, name in ((1, "day"), (1 / 24, "hour"), (1 / 1440, "minute"), (0, "second")):
        if days >= length * 0.99:
            count = round(days / (length or _SECOND))
            return name if count == 1 else f"{count} {name}s"
    return "instant"
