"""Dated values at a lower frequency."""

import pandas as pd

from analytics.core.wording import counted
from analytics.data.frequency import FREQUENCIES, Frequency, gaps_in_days, longest_usual_gap
from analytics.errors import InputError

RESAMPLING = {"weekly": "W-SUN", "monthly": "M", "quarterly": "Q"}


def _slack(index: pd.DatetimeIndex, old: Frequency, new: str) -> pd.Timedelta:
    """The days by which a full period's data may fall short of its ends, for closed weekdays and a holiday."""
    days = index.normalize().unique()
    longest = longest_usual_gap(gaps_in_days(days)) if days.size > 1 else 1
    if old.name not in ("daily", "intraday"):
        return pd.Timedelta(days=longest + 1)
    closed = longest - 1
    if closed > 0 and new != "weekly":
        closed += 1  # a holiday may adjoin the weekend
    return pd.Timedelta(days=closed)


def resampled(values: pd.Series, old: Frequency, new: str, how: str) -> tuple[pd.Series, bool]:
    """Each period's "last" value, "sum" or "compound" return, and whether a partly covered end was left out."""
    if (old.per_year or 0) < (FREQUENCIES[new].per_year or 0):
        raise InputError(f"The series is {old.name}, so it cannot be made {new}.")
    index = values.index
    periods = index.to_period(RESAMPLING[new])
    result = (1 + values).groupby(periods).prod() - 1 if how == "compound" else values.groupby(periods).agg(how)
    result.index = pd.DatetimeIndex(index.to_series().groupby(periods).last(), name=index.name)
    if old.name == "monthly":
        late_start = index[0].month % 3 != 1
        early_end = index[-1].month % 3 != 0
    else:
        slack = _slack(index, old, new)
        late_start = index[0].normalize() - periods[0].start_time > slack
        early_end = periods[-1].end_time.normalize() - index[-1].normalize() > slack
    is_ruin = values.iloc[-1] == {"last": 0, "compound": -1}.get(how)  # which holds to the period's end
    whole = result.iloc[int(late_start and how != "last") : result.size - int(early_end and not is_ruin)]
    if whole.size < 3:
        raise InputError(f"The series is too short to be made {new}: it covers {counted(whole.size, 'full period')}.")
    return whole, whole.size < result.size
