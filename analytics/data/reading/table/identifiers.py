"""Find the columns that say which series each row of a long table belongs to."""

import unicodedata
from itertools import combinations

import numpy as np
import pandas as pd

from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.dates import Dates, Stamps
from analytics.data.reading.table.layout import Table
from analytics.data.reading.vocabulary import Role

_FEW_REPEATS = 0.05  # of the dates; with more, the table is taken to hold several series
_LONG_BREAK = np.timedelta64(90, "D")


def _holds_codes(table: Table, j: int) -> bool:
    if table.text[:, j].mean() > 0.3:
        return True
    return all(cell.lstrip("'").removesuffix(".0").isdecimal() for cell in table.sample[:, j])


def _spelled_alike(cells: pd.Series, dates: Dates | None) -> pd.Series:
    """Give one spelling to names that differ only in case, width or a full stop, unless they share dates."""
    spellings: dict[str, list[str]] = {}
    for name in cells.value_counts().index:
        spellings.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), []).append(name)
    doubtful = [names for names in spellings.values() if len(names) > 1]
    if dates is None or not doubtful:
        return cells
    rows = cells.groupby(cells).indices
    usual: dict[str, str] = {}
    for commonest, *others in doubtful:
        taken = dates.values[rows[commonest]]
        usual |= {name: commonest for name in others if not np.isin(dates.values[rows[name]], taken).any()}
    return cells.map(usual).fillna(cells) if usual else cells


def _read(table: Table, columns: list[int], dates: Dates | None) -> list[pd.Series]:
    """Those of the columns whose values recur."""
    found = []
    for j in columns:
        cells = table.grid.column(j, table.rows).to_pandas().str.lstrip("'")
        cells = cells.str.replace("\u00a0", " ").str.replace(r"\s\s+", " ", regex=True)
        if cells.nunique() <= cells.size / 3:
            cells = _spelled_alike(cells, dates)
            found.append(cells.str.removesuffix(".0") if table.numbers[:, j].all() else cells)
    return found


def _repeats(stamps: Stamps, *ids: pd.Series) -> float:
    """The share of rows whose date and identifiers have been seen before."""
    if not ids:
        return float((np.diff(np.sort(stamps.view(np.int64), kind="stable")) == 0).mean())
    return float(pd.concat([pd.Series(stamps), *ids], axis=1).duplicated().mean())


def _joined(stamps: Stamps, candidates: list[pd.Series], allowed: float) -> pd.Series | None:
    """One identifier from two or three columns that only together tell the series apart."""
    for group in (*combinations(candidates[:6], 2), *combinations(candidates[:5], 3)):
        if _repeats(stamps, *group) < allowed:
            return group[0].str.cat(list(group[1:]), sep=" ")
    return None


def _overlap(stamps: Stamps, ids: pd.Series) -> bool:
    """Whether different identifiers share dates. A renamed ticker may have both names on a day or two."""
    return (_repeats(stamps) - _repeats(stamps, ids)) * stamps.size > 2.5


def _far_apart(stamps: Stamps, ids: pd.Series) -> bool:
    """Whether every change of identifier comes with a break of months, which no change of name does."""
    order = np.argsort(stamps, kind="stable")
    gaps = np.diff(stamps[order])
    changes = np.diff(pd.factorize(ids)[0][order]) != 0
    return bool((gaps[changes] > max(_LONG_BREAK, 5 * np.median(gaps))).all())


def _latest(stamps: Stamps, ids: pd.Series) -> pd.Series:
    """One identifier for every row of a series whose name has changed or was mistyped."""
    return pd.Series(ids.iloc[int(stamps.view(np.int64).argmax())], ids.index)


def identifiers(table: Table, dates: Dates | None) -> list[pd.Series]:
    """Each row's identifiers: first the one that defines the series, then others that a user may ask by."""
    labels = [words.plain(field) for field in table.header.fields]
    codes = [j for j in range(table.width) if j != table.date_column and _holds_codes(table, j)]
    headed = [j for j in codes if words.IDENTIFIER.search(labels[j])]
    # A permanent code outlasts a change of ticker, and a ticker a change of name.
    headed.sort(key=lambda j: (not words.PERMANENT_ID.search(labels[j]), not words.TICKER.search(labels[j])))
    named = _read(table, headed[:4], dates)
    if dates is None:
        return named
    repeats = _repeats(dates.values)
    if repeats < _FEW_REPEATS:
        if not named or named[0].nunique() == 1:
            return named
        several = _overlap(dates.values, named[0]) or _far_apart(dates.values, named[0])
        return named if several else [_latest(dates.values, named[0]), *named]

    unexplained = [j for j in codes if j not in headed and words.role(labels[j]) in (Role.UNKNOWN, Role.NEVER)]
    candidates = [ids for ids in named + _read(table, unexplained[:20], dates) if ids.nunique() > 1]
    allowed = repeats / 10  # a key explains nine in ten of the repeated dates
    if keys := [ids for ids in candidates if _repeats(dates.values, ids) < allowed]:
        return keys + [ids for ids in named if not any(ids is key for key in keys)]
    joined = _joined(dates.values, candidates, allowed)
    return named if joined is None else [joined]
