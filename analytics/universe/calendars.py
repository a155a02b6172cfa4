"""The returns of several series over the same periods, with none invented."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics._checks import MIN_RETURNS
from analytics.data.quality import first_few
from analytics.data.series import RESAMPLING, ReturnSeries
from analytics.errors import InputError
from analytics.wording import counted

_PERIODS = {**RESAMPLING, "annual": "Y"}
_MOST_COMPARED, _FEWEST_LOST, _LONG_ABSENCE = 60, 10, 10


@dataclass(frozen=True)
class Aligned:
    """``returns`` are simple, with a column for each series. ``notes`` say what was left out or combined."""

    returns: pd.DataFrame
    frequency: str
    notes: list[str]
    cautions: list[str]


def _at_one_frequency(series: Mapping[str, ReturnSeries], notes: list[str]) -> tuple[dict[str, ReturnSeries], str]:
    slowest = min(series.values(), key=lambda one: one.frequency.per_year or 0).frequency.name
    faster = [name for name, one in series.items() if one.frequency.name != slowest]
    if not faster or slowest not in RESAMPLING:
        if faster and "intraday" in {one.frequency.name for one in series.values()}:
            raise InputError(
                "Intraday and daily series cannot be combined. Make them all weekly, or leave one kind out."
            )
        return dict(series), slowest
    notes.append(f"Made {slowest}, to match the slowest holding: {first_few(faster[:4], len(faster))}.")
    return {name: one.resample(slowest) for name, one in series.items()}, slowest


def _log_values(name: str, one: ReturnSeries, frequency: str) -> pd.Series:
    """The log of the holding's value at each observation. One month may be stamped on its first day or its last."""
    try:
        values = np.log(one.observations) if one.kind == "prices" else one.to_log().raw_returns.cumsum()
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if one.dated and frequency in _PERIODS:
        values = values.groupby(values.index.to_period(_PERIODS[frequency])).last()
    if not (values.index.is_unique and values.index.is_monotonic_increasing):
        raise InputError(f"The dates of {name} repeat or are out of order.")
    return values


def _undated(series: Mapping[str, ReturnSeries]) -> Aligned:
    returns = {name: np.expm1(one.to_log().raw_returns.to_numpy()) for name, one in series.items()}
    if len(lengths := {values.size for values in returns.values()}) > 1 or any(s.dated for s in series.values()):
        raise InputError("Series without dates cannot be lined up, unless none has dates and all are equally long.")
    labels = [one.raw_returns.index for one in series.values()]
    counted_off = all(isinstance(own, pd.RangeIndex) and own.start <= 2 for own in labels)
    if not counted_off and not all(own.equals(labels[0]) for own in labels):
        raise InputError("These series have no dates, and their labels differ. Give them dates, or the same index.")
    return Aligned(pd.DataFrame(returns, pd.RangeIndex(1, lengths.pop() + 1, name="observation")), "undated", [], [])


def _other_days(series: Mapping[str, ReturnSeries], frequency: str) -> list[str]:
    """A warning, if the prices of one week or month are dated days apart."""
    dates = {name: one.observations.index for name, one in series.items() if one.kind == "prices"}
    if frequency not in _PERIODS or len(dates) < 2:
        return []
    into = pd.Series({n: (d - d.to_period(_PERIODS[frequency]).start_time).median().days for n, d in dates.items()})
    if (apart := into.max() - into.min()) < (2 if frequency == "weekly" else 5):
        return []
    return [
        f"The {frequency} prices of {into.idxmin()} are dated about {apart} days before those of {into.idxmax()}, and "
        "are taken to close the same period. If they do not, the holdings seem less related than they are."
    ]


def _lost_dates(series: Mapping[str, ReturnSeries], every: pd.DataFrame, frequency: str) -> pd.DataFrame:
    """Where a holding that is given as returns lacks one, and its next one does not make up for it.

    A closed market skips single days too. ``pct_change`` across a gap in prices loses two in a row or more.
    """
    given = [name for name, one in series.items() if one.kind == "returns"]
    inside = every[given].isna() & every[given].ffill().notna() & every[given].bfill().notna()
    single = inside & ~inside.shift(1, fill_value=False) & ~inside.shift(-1, fill_value=False)
    return inside if frequency in _PERIODS else inside.loc[:, ~single.any() & (inside.sum() >= _FEWEST_LOST)]


def _without(values: pd.Series, dates: pd.Index) -> pd.Series:
    """Log values as if the moves on these dates had not happened."""
    moves = values.diff().fillna(values.iloc[0])
    return moves[~moves.index.isin(dates)].cumsum()


def _limits(values: Mapping[str, pd.Series]) -> list[str]:
    """Who cuts the history short, and how many dates in between are not shared."""
    starts, ends = (pd.Series({name: v.index[end] for name, v in values.items()}) for end in (0, -1))
    notes = []
    if starts.min() < starts.max():
        notes.append(f"Left out: everything before {str(starts.max())[:10]}, when {starts.idxmax()} begins.")
    if ends.min() < ends.max():
        notes.append(f"Left out: everything after {str(ends.min())[:10]}, when {ends.idxmin()} ends.")
    return notes


def _long_absence(between: pd.DataFrame) -> list[str]:
    """A warning, if one holding's gap turns many periods of the others into a single return."""
    shared = np.flatnonzero(between.notna().all(axis=1))
    widest = np.diff(shared).argmax()
    gap = between.iloc[shared[widest] + 1 : shared[widest + 1]]
    if len(gap) < _LONG_ABSENCE:
        return []
    return [
        f"{gap.isna().sum().idxmax()} has no value from {str(gap.index[0])[:10]} to {str(gap.index[-1])[:10]}, so that "
        "whole stretch is a single return. Leave it out of the portfolio, or start later."
    ]


def aligned(series: Mapping[str, ReturnSeries]) -> Aligned:
    """Only dates that all share are kept. A move on any other date is compounded into the next shared one."""
    if not all(one.dated for one in series.values()):
        return _undated(series)
    notes: list[str] = []
    series, frequency = _at_one_frequency(series, notes)
    values = {name: _log_values(name, one, frequency) for name, one in series.items()}
    notes += _limits(values)
    every = pd.DataFrame(values)
    lost = _lost_dates(series, every, frequency)
    if (dates := lost.index[lost.any(axis=1)]).size:
        values = {name: _without(own, dates) for name, own in values.items()}
        every = pd.DataFrame(values)
        notes.append(
            f"Left out: {counted(dates.size, 'date')} on which a return is missing, most often that of "
            f"{lost.sum().idxmax()}. Prices would keep those moves."
        )
    shared = every.dropna()
    if len(shared) < 3 or len(shared) <= MIN_RETURNS < min(v.size for v in values.values()) - 1:
        raise InputError(f"The holdings share only {counted(len(shared), 'date')}. {' '.join(notes)}".strip())
    between = every.loc[shared.index[0] : shared.index[-1]]
    if skipped := len(between) - len(shared):
        absent = between.isna().sum()
        notes.append(
            f"On {counted(skipped, 'date')} not every holding has a value, most often {absent.idxmax()}. Those moves "
            "are compounded into the next shared date."
        )
    logs = shared.diff()
    # A first return counts if every holding has one, and none is known to span another stretch than the rest.
    first, began = shared.index[0], set()
    for name, own in values.items():
        at = own.index.get_loc(first)
        began |= {own.index[at - 1]} if at else set()
        logs.loc[first, name] = own.iloc[at] - (
            own.iloc[at - 1] if at else np.nan if series[name].kind == "prices" else 0
        )
    logs = logs.iloc[int(len(began) > 1 or logs.iloc[0].isna().any()) :]
    if isinstance(logs.index, pd.PeriodIndex):
        stamps = next(iter(series.values())).observations.index
        logs.index = stamps.to_series().groupby(stamps.to_period(_PERIODS[frequency])).last()[logs.index]
    cautions = _other_days(series, frequency) + (_long_absence(between) if frequency != "intraday" else [])
    return Aligned(np.expm1(logs).rename_axis("date"), frequency, notes, cautions)


def closing_hours(returns: pd.DataFrame) -> str:
    """A warning, if one holding follows another by a day, and not the other way round."""
    ranks = returns.iloc[:, :_MOST_COMPARED].rank().to_numpy()
    z = (ranks - ranks.mean(axis=0)) / np.maximum(ranks.std(axis=0), 1e-12)
    lagged = z[:-1].T @ z[1:] / len(z)
    lead = np.minimum(lagged, lagged - lagged.T)
    leader, follower = np.unravel_index(lead.argmax(), lead.shape)
    if lead.max() < max(0.12, (2.5 + np.sqrt(4 * np.log(z.shape[1]))) / np.sqrt(len(z))):
        return ""
    return (
        f"{returns.columns[follower]} follows {returns.columns[leader]} by a day (correlation "
        f"{lagged[leader, follower]:.2f}), as when markets close at different hours. That fakes autocorrelation in the "
        "portfolio, and understates its one-day risk. Weekly returns avoid most of it."
    )
