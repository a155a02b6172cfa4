"""On which dates each of several holdings has a value.

A table of every date by every holding can take gigabytes when their time stamps differ, so none is ever built.
"""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

# A market counts as closed at a time when it trades this rarely, which allows for the odd special session.
_RARELY = 0.1
_FEWEST_REPEATS = 3  # of a weekday or a time of day, before its absence is a habit
_FEWEST_LOST = 10  # fewer missing returns than this may be a run of holidays
_MONDAY = 0
_FRIDAY = 4
_SATURDAY = 5
_SUNDAY = 6
# pct_change over a weekend's empty rows also loses the return of the day after it.
_WEEKENDS_WITH_A_LOST_DAY = ({_SATURDAY, _SUNDAY, _MONDAY}, {_FRIDAY, _SATURDAY, _SUNDAY}, {_SUNDAY, _MONDAY})


def _usually_absent(slots: np.ndarray, present: np.ndarray) -> np.ndarray:
    """The slots, such as days of the week, that keep coming round without a value."""
    repeats = np.bincount(slots)
    filled = np.bincount(slots[present], minlength=repeats.size)
    return np.flatnonzero((repeats >= _FEWEST_REPEATS) & (filled < _RARELY * repeats))


class Timetable:
    """``dates`` are those on which any holding has a value, in order.

    Parameters
    ----------
    own_dates : mapping from name to index
        Each holding's dates or periods, in order.
    bankrupt : collection of str
        The holdings that end worthless, and so have a known value on every later date.
    """

    def __init__(self, own_dates: Mapping[str, pd.Index], bankrupt: Collection[str]) -> None:
        first, *others = own_dates.values()
        self.dates = first.append(others).unique().sort_values()
        self._positions = {name: self.dates.get_indexer(own) for name, own in own_dates.items()}
        self._bankrupt = bankrupt

    @cached_property
    def is_shared(self) -> np.ndarray:
        """For each date, whether every holding's value is known."""
        known = np.zeros(self.dates.size, int)
        for name, positions in self._positions.items():
            known[positions] += 1
            if name in self._bankrupt:
                known[positions[-1] + 1 :] += 1
        return known == len(self._positions)

    def most_absent(self, start: int, stop: int) -> str:
        """The holding that has the fewest values on ``dates[start:stop]``."""

        def known(name: str) -> int:
            positions = self._positions[name]
            count = positions.searchsorted(stop) - positions.searchsorted(start)
            if name in self._bankrupt:
                count += max(stop - max(start, positions[-1] + 1), 0)
            return int(count)

        return min(self._positions, key=known)

    @cached_property
    def _weekdays(self) -> np.ndarray:
        return self.dates.day_of_week.to_numpy()

    @cached_property
    def _times_of_day(self) -> np.ndarray:
        return pd.factorize(self.dates - self.dates.normalize())[0]

    def _span(self, name: str) -> tuple[slice, np.ndarray]:
        """From a holding's first date to its last, and whether it has a value on each."""
        positions = self._positions[name]
        present = np.zeros(positions[-1] - positions[0] + 1, bool)
        present[positions - positions[0]] = True
        return slice(positions[0], positions[-1] + 1), present

    def days_off(self, name: str) -> set[int]:
        """The days of the week on which a holding's market is closed while another's is open."""
        span, present = self._span(name)
        days = set(_usually_absent(self._weekdays[span], present).tolist())
        return set() if days in _WEEKENDS_WITH_A_LOST_DAY else days

    def lost(self, name: str, frequency: str) -> np.ndarray:
        """The positions of the dates on which a holding's return is missing, and its next does not make up for it.

        The return after a weekend or a night spans it, and so does that after a holiday. Holidays often come singly,
        whereas ``pct_change`` across a gap in prices loses two returns in a row or more.
        """
        span, present = self._span(name)
        if present.all() or isinstance(self.dates, pd.PeriodIndex):
            return span.start + np.flatnonzero(~present)
        is_open = ~np.isin(self._weekdays[span], list(self.days_off(name)))
        if frequency == "intraday":
            times = self._times_of_day[span]
            is_open &= ~np.isin(times, _usually_absent(times[is_open], present[is_open]))
        open_positions = np.flatnonzero(is_open | present)
        missing = ~present[open_positions]
        is_single = missing[1:-1] & ~missing[:-2] & ~missing[2:]
        if is_single.any() or missing.sum() < _FEWEST_LOST:
            return np.zeros(0, int)
        return span.start + open_positions[missing]
