"""Leave out rows for days on which the market was closed, and the last value was carried forward."""

import numpy as np
import pandas as pd

from analytics.core.checks import closed_weekdays
from analytics.core.wording import counted
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.numbers import rough_values
from analytics.data.reading.grid import Flags, Rows
from analytics.data.reading.log import Log
from analytics.data.reading.meaning.evidence import Evidence
from analytics.data.reading.vocabulary import Role
from analytics.errors import InputError

CARRIED = "Holidays seem to be carried forward"
_MOST_HOLIDAYS = 0.08  # of all weekdays
_LONGEST_HOLIDAY = 7  # weekdays in a row; a longer run is a stale price, which is judged as a frozen feed
_FEWEST = 3  # unchanged feast days


def _in_short_runs(flags: Flags) -> Flags:
    runs = np.cumsum(np.r_[True, flags[1:] != flags[:-1]])
    return flags & (np.bincount(runs)[runs] <= _LONGEST_HOLIDAY)


def _flat_bars(e: Evidence, rows: Rows, unchanged: Flags) -> Flags | None:
    """The unchanged rows whose bar is a copy of the last, or flat with no volume. None if the file has no bars."""
    bar = [j for j, role in e.roles.items() if role == Role.OTHER_PRICE and j != e.column]
    if not 2 <= len(bar) <= 8:
        return None
    at = np.flatnonzero(unchanged)

    def read(j: int, positions: Rows) -> np.ndarray:
        return rough_values(e.table.grid.column(j, rows[positions]))

    copied = np.all([read(j, at) == read(j, at - 1) for j in bar], axis=0)
    flat = np.all([read(j, at) == read(bar[0], at) for j in bar], axis=0)
    for j in e.roles:
        if words.VOLUME.search(words.plain(e.table.header.fields[j])):
            flat &= ~(read(j, at) > 0)
    found = np.zeros_like(unchanged)
    found[at] = copied | flat
    return found


def _holidays(e: Evidence, rows: Rows, unchanged: Flags, days: pd.DatetimeIndex, filled: bool, log: Log) -> Flags:
    """Among weekdays. ``filled`` says that the file carries weekends forward."""
    none = np.zeros_like(unchanged)
    feasts = (days.day_of_year == 1) | ((days.month == 12) & (days.day == 25))
    # Without a feast day among them, the unchanged days may be no more than chance.
    fewest = 1 if filled else _FEWEST
    fills_feasts = (feasts & unchanged).sum() >= max(fewest, 0.9 * feasts.sum())
    if not (unchanged.any() and (filled or fills_feasts)):
        return none
    bars = _flat_bars(e, rows, unchanged)
    found = _in_short_runs(unchanged if bars is None else bars)
    if found.mean() > _MOST_HOLIDAYS or (bars is None and not fills_feasts):
        return none
    if bars is None and not filled:
        # Nothing tells a holiday from a day that traded and closed unchanged.
        log.cautions.append(f"{CARRIED}: {found.mean():.0%} of the days show no change, which fattens the tails.")
        return none
    return found


def _closed(e: Evidence, rows: Rows, unchanged: Flags, log: Log) -> Flags:
    days = e.series.index
    if not isinstance(days, pd.DatetimeIndex) or np.median(np.diff(days.to_numpy()[-2000:])) != np.timedelta64(1, "D"):
        return np.zeros_like(unchanged)
    closed = np.r_[False, closed_weekdays(unchanged[1:], days[1:])]
    # The first row has no change to show, so it follows its day of the week.
    closed[0] = days[0].day_of_week in days[closed].day_of_week
    rest = ~closed
    closed[rest] = _holidays(e, rows[rest], unchanged[rest], days[rest], bool(closed.any()), log)
    return closed


def open_days(e: Evidence, rows: Rows, kind: str, choice: str | None, log: Log) -> pd.Series:
    """The series without its closed days. ``rows`` has each observation's row in the grid.

    ``choice`` is "keep" for every row, or "drop" to leave out every one that shows no change.
    """
    changes = e.values[1:] if kind == "returns" else np.diff(e.values)
    unchanged = np.r_[False, changes == 0]
    if choice == "keep" or not unchanged.any():
        return e.series
    closed = unchanged if choice == "drop" else _closed(e, rows, unchanged, log)
    if (~closed).sum() < 3:
        raise InputError(f"Column {e.name!r} is too short once its unchanged rows are left out.")
    log.drop("no change" if choice else "market closed", closed.sum())
    if closed.any() and not choice:
        log.remarks.append(
            f"{counted(closed.sum(), 'row')} for weekends or holidays only carried the last value forward, and "
            "would look like calm trading days. They were left out."
        )
    return e.series[~closed]
