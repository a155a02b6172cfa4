"""The returns of several series over the same periods, with none invented."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import MIN_RETURNS
from analytics.core.wording import counted, first_few
from analytics.data.resampling import RESAMPLING
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.universe.bankruptcy import split_off_ruin, with_ruins
from analytics.universe.timetable import Timetable

_PERIODS = {**RESAMPLING, "annual": "Y"}
_MOST_COMPARED = 60  # holdings, in the search for different closing hours
_LEAST_LEAD = 0.12  # a smaller correlation with another holding's last return earns no warning, however sure
_LONG_ABSENCE = 10  # periods: longer than a market's holidays


@dataclass(frozen=True)
class Aligned:
    """Each frame has a column for each series. ``notes`` say what was left out or combined.

    ``values`` are log prices, levels or running totals, and ``moves`` their changes. ``ruins`` has the row of
    ``moves`` at which a series loses everything.
    """

    values: pd.DataFrame
    moves: pd.DataFrame
    ruins: dict[str, int]
    frequency: str
    notes: list[str]
    cautions: list[str]

    @cached_property
    def returns(self) -> pd.DataFrame:
        """Simple ones."""
        return with_ruins(np.expm1(self.moves), self.ruins)


def _at_one_frequency(series: Mapping[str, ReturnSeries], notes: list[str]) -> tuple[dict[str, ReturnSeries], str]:
    slowest = min(series.values(), key=lambda one: one.frequency.per_year or 0).frequency.name
    faster = [name for name, one in series.items() if one.frequency.name != slowest]
    if not faster or slowest not in RESAMPLING:
        if faster and "intraday" in {one.frequency.name for one in series.values()}:
            raise InputError(
                "Intraday and daily series cannot be combined. Make them all weekly, or leave one kind out."
            )
        return dict(series), slowest
    notes.append(f"Made {slowest}, to match the slowest series: {first_few(faster, len(faster))}.")
    return {name: one.resample(slowest) for name, one in series.items()}, slowest


def _log_values(name: str, one: ReturnSeries, frequency: str) -> pd.Series:
    """The log of the holding's value, or its level. One month may be stamped on its first day or its last."""
    try:
        values = one.to_log().changes.cumsum() if one.kind == "returns" else one.observations
        values = np.log(values) if one.kind == "prices" else values
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if one.dated and frequency in _PERIODS:
        values = values.groupby(values.index.to_period(_PERIODS[frequency])).last()
    if not (values.index.is_unique and values.index.is_monotonic_increasing):
        raise InputError(f"The dates of {name} repeat or are out of order.")
    return values


def _undated(series: Mapping[str, ReturnSeries], ruins: Mapping[str, Any]) -> Aligned:
    labels = {name: one.raw_returns.index for name, one in series.items()}
    longest = max(labels.values(), key=len)
    ends_early = any(own.size < longest.size for name, own in labels.items() if name not in ruins)
    if ends_early or any(one.dated for one in series.values()):
        raise InputError("Series without dates cannot be lined up, unless none has dates and all are equally long.")
    counted_off = all(isinstance(own, pd.RangeIndex) and own.start <= 2 for own in labels.values())
    if not counted_off and not all(own.equals(longest[: own.size]) for own in labels.values()):
        raise InputError("These series have no dates, and their labels differ. Give them dates, or the same index.")
    paths = {}
    for name, one in series.items():
        path = _log_values(name, one, "undated").to_numpy()
        path = np.r_[0, path] if one.kind == "returns" else path
        paths[name] = np.pad(path, (0, longest.size + 1 - path.size), "edge")
    values = pd.DataFrame(paths).rename_axis("observation")
    return Aligned(values, values.diff().iloc[1:], {name: labels[name].size - 1 for name in ruins}, "undated", [], [])


def _other_days(series: Mapping[str, ReturnSeries], frequency: str) -> list[str]:
    """A warning, if the prices of one week or month are dated days apart."""
    dates = {name: one.observations.index for name, one in series.items() if one.kind == "prices"}
    if frequency not in _PERIODS or len(dates) < 2:
        return []
    into = pd.Series({n: (d - d.to_period(_PERIODS[frequency]).start_time).median().days for n, d in dates.items()})
    apart = into.max() - into.min()
    least_days = 2 if frequency == "weekly" else 5
    if apart < least_days:
        return []
    return [
        f"The {frequency} prices of {into.idxmin()} are dated about {apart} days before those of {into.idxmax()}, and "
        "are taken to close the same period. If they do not, the series seem less related than they are."
    ]


def _lost_dates(series: Mapping[str, ReturnSeries], table: Timetable, frequency: str, notes: list[str]) -> pd.Index:
    """The dates on which a holding that is given as returns has lost one."""
    is_lost = np.zeros(table.dates.size, bool)
    counts = {}
    for name, one in series.items():
        if one.kind == "returns":
            positions = table.lost(name, frequency)
            is_lost[positions] = True
            counts[name] = positions.size
    if is_lost.any():
        notes.append(
            f"Left out: {counted(is_lost.sum(), 'date')} on which a return is missing, most often that of "
            f"{pd.Series(counts).idxmax()}. Prices would keep those moves."
        )
    return table.dates[is_lost]


def _without(values: pd.Series, dates: pd.Index) -> pd.Series:
    """Log values as if the moves on these dates had not happened."""
    moves = values.diff().fillna(values.iloc[0])
    return moves[dates.get_indexer(moves.index) < 0].cumsum()


def _limits(values: Mapping[str, pd.Series], bankrupt: Collection[str]) -> list[str]:
    """Who cuts the history short. A bankrupt holding does not, since its later value is known."""
    starts = pd.Series({name: own.index[0] for name, own in values.items()})
    ends = pd.Series({name: own.index[-1] for name, own in values.items()})
    living_ends = ends.drop(list(bankrupt))
    notes = []
    if starts.min() < starts.max():
        notes.append(f"Left out: everything before {str(starts.max())[:10]}, when {starts.idxmax()} begins.")
    if living_ends.size and living_ends.min() < ends.max():
        notes.append(f"Left out: everything after {str(living_ends.min())[:10]}, when {living_ends.idxmin()} ends.")
    return notes


def _check_shared(table: Timetable, values: Mapping[str, pd.Series], notes: list[str]) -> None:
    count = int(table.is_shared.sum())
    shortest = min(own.size for own in values.values())
    cut_too_short = count <= MIN_RETURNS < shortest - 1  # each holding alone would have been long enough
    if count >= 3 and not cut_too_short:
        return
    words = [f"The series share only {counted(count, 'date')}." if count else "The series share no date."]
    first_to_end = min(values, key=lambda name: values[name].index[-1])
    last_to_begin = max(values, key=lambda name: values[name].index[0])
    end = values[first_to_end].index[-1]
    start = values[last_to_begin].index[0]
    if end < start:
        words.append(
            f"{first_to_end} ends on {str(end)[:10]}, before {last_to_begin} begins on {str(start)[:10]}. Choose "
            "series whose histories overlap."
        )
    else:
        words += notes
    if isinstance(table.dates, pd.DatetimeIndex) and not table.dates.is_normalized:
        words.append("Times of day must match too. If they differ, round them, or make the series weekly.")
    raise InputError(" ".join(words))


def _skipped_dates(table: Timetable) -> list[str]:
    shared = np.flatnonzero(table.is_shared)
    skipped = shared[-1] - shared[0] + 1 - shared.size
    if not skipped:
        return []
    return [
        f"On {counted(skipped, 'date')} not every series has a value, most often "
        f"{table.most_absent(shared[0], shared[-1])}. Those moves are compounded into the next shared date."
    ]


def _long_absence(table: Timetable) -> list[str]:
    """A warning, if one holding's gap turns many periods of the others into a single return."""
    shared = np.flatnonzero(table.is_shared)
    widest = np.diff(shared).argmax()
    start = shared[widest] + 1
    stop = shared[widest + 1]
    gap = table.dates[start:stop]
    if gap.size < _LONG_ABSENCE:
        return []
    return [
        f"{table.most_absent(start, stop)} has no value from {str(gap[0])[:10]} to {str(gap[-1])[:10]}, so that "
        "whole stretch is a single return. Leave it out, or start later."
    ]


def _first_moves(
    series: Mapping[str, ReturnSeries], values: Mapping[str, pd.Series], table: Timetable, frequency: str
) -> list[float] | None:
    """The log returns on the first shared date, if every holding has one and none is known to span another stretch."""
    first = table.dates[table.is_shared.argmax()]
    starters = [name for name, own in values.items() if own.index[0] == first]
    if any(series[name].kind != "returns" for name in starters):
        return None
    # A weekday series that starts on a Monday starts with the weekend's move, so the others must too.
    spanned = set.intersection(*map(table.days_off, starters)) if starters and frequency == "daily" else set()
    moves = []
    began = set()
    for name, own in values.items():
        before = own.index.searchsorted(first) - 1
        while spanned and before >= 0 and own.index[before].day_of_week in spanned:
            before -= 1
        if before >= 0:
            began.add(own.index[before])
            moves.append(own[first] - own.iloc[before])
        elif series[name].kind != "returns":
            return None
        else:
            moves.append(own[first])
    return moves if len(began) <= 1 else None


def _check_held_before(ruins: Mapping[str, Any], start: Any) -> None:
    """``start`` is the first date on which a fall would count."""
    for name, date in ruins.items():
        if date < start:
            raise InputError(
                f"{name} is worth nothing from {str(date)[:10]}, before the portfolio's first return. Leave it out, or "
                "leave out the holdings that begin later."
            )


def _period_ends(periods: pd.PeriodIndex, series: Mapping[str, ReturnSeries]) -> pd.Index:
    """A date for each period: that of the first holding which has one in it."""
    ends: dict[pd.Period, pd.Timestamp] = {}
    for one in series.values():
        stamps = one.observations.index
        ends = dict(zip(stamps.to_period(periods.freq), stamps, strict=True)) | ends
        if all(period in ends for period in periods):
            break
    return pd.DatetimeIndex([ends[period] for period in periods])


def _dated(series: Mapping[str, ReturnSeries], ruins: Mapping[str, Any]) -> Aligned:
    notes: list[str] = []
    series, frequency = _at_one_frequency(series, notes)
    if frequency in _PERIODS:
        ruins = {name: date.to_period(_PERIODS[frequency]) for name, date in ruins.items()}
    values = {name: _log_values(name, one, frequency) for name, one in series.items()}
    notes += _limits(values, ruins)
    table = Timetable({name: own.index for name, own in values.items()}, ruins)
    if table.is_shared.sum() >= 3 and (lost := _lost_dates(series, table, frequency, notes)).size:
        values = {name: _without(own, lost) for name, own in values.items()}
        table = Timetable({name: own.index for name, own in values.items()}, ruins)
    _check_shared(table, values, notes)
    notes += _skipped_dates(table)

    shared = table.dates[table.is_shared]
    _check_held_before(ruins, shared[0])
    # Filling forward reaches only the dates after a bankruptcy.
    on_shared = pd.DataFrame({name: own.reindex(shared, method="ffill") for name, own in values.items()})
    logs = on_shared.diff()
    if first_moves := _first_moves(series, values, table, frequency):
        logs.iloc[0] = first_moves
    else:
        _check_held_before({name: date for name, date in ruins.items() if date == shared[0]}, shared[1])
        logs = logs.iloc[1:]
    rows = {name: logs.index.searchsorted(date) for name, date in ruins.items()}
    dates = _period_ends(shared, series) if isinstance(shared, pd.PeriodIndex) else shared
    dates = dates.rename("date")
    cautions = _other_days(series, frequency)
    if frequency != "intraday" and not any(one.mends for one in series.values()):  # which leaves that return out
        cautions += _long_absence(table)
    return Aligned(on_shared.set_axis(dates), logs.set_axis(dates[-len(logs) :]), rows, frequency, notes, cautions)


def aligned(series: Mapping[str, ReturnSeries]) -> Aligned:
    """Only dates that all share are kept. A move on any other date is compounded into the next shared one.

    A holding that ends at -100% does not end the others: its later returns are zero.
    """
    before_ruin = {}
    ruins = {}
    for name, one in series.items():
        before_ruin[name], date = split_off_ruin(name, one)
        if date is not None:
            ruins[name] = date
    line_up = _dated if all(one.dated for one in series.values()) else _undated
    return line_up(before_ruin, ruins)


def closing_hours(returns: pd.DataFrame, weights: pd.Series) -> tuple[int, str]:
    """If one holding follows another by a day, and not the other way round: the direction that fakes, and a warning."""
    ranks = returns.iloc[:, :_MOST_COMPARED].rank().to_numpy()
    z = (ranks - ranks.mean(axis=0)) / np.maximum(ranks.std(axis=0), 1e-12)
    lagged = z[:-1].T @ z[1:] / len(z)
    lead = np.minimum(lagged, lagged - lagged.T)
    leader, follower = np.unravel_index(lead.argmax(), lead.shape)
    # The largest of k² normal scores is near √(4 ln k). The limit is 2.5 standard errors beyond that.
    by_chance = (2.5 + np.sqrt(4 * np.log(z.shape[1]))) / np.sqrt(len(z))
    if lead.max() < max(_LEAST_LEAD, by_chance):
        return 0, ""
    names = returns.columns[[leader, follower]]
    direction = 1 if weights[names].prod() > 0 else -1
    effect = "persist, and understates" if direction > 0 else "reverse, and overstates"
    return direction, (
        f"{names[1]} follows {names[0]} by a day (correlation {lagged[leader, follower]:.2f}), as when markets close "
        f"at different hours. That makes the portfolio seem to {effect} its one-day risk. Weekly returns avoid most "
        "of it."
    )
