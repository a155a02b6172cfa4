"""Find the table in a grid: its date column, its rows and its header."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from analytics.data.reading import vocabulary as words
from analytics.data.reading.date_codes import parse_date_codes
from analytics.data.reading.dates import Dates, looks_like_date, parse_dates
from analytics.data.reading.grid import Grid, Rows
from analytics.data.reading.headers import Header, find_header
from analytics.data.reading.numbers import is_missing, is_number
from analytics.errors import InputError

_SAMPLE = 150
Cells = NDArray[np.object_]


@dataclass(frozen=True)
class Table:
    """``rows`` are the grid's data rows and ``sample`` the cells of some of them.

    ``dates`` covers the whole grid. ``skipped`` are rows inside the table that are neither data nor blank.
    """

    grid: Grid
    rows: Rows
    sample: Cells
    header: Header
    date_column: int | None
    dates: Dates | None
    skipped: Rows
    outside: int
    other_tables: int


def classify(cells: Cells) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which cells are numbers, and which are other text that is not a mark for "missing"."""
    flat = pa.array(cells.ravel(), pa.string())
    numbers = is_number(flat).reshape(cells.shape)
    return numbers, ~numbers & ~is_missing(flat).reshape(cells.shape)


def _spread(rows: Rows, width: int) -> Rows:
    count = max(20, min(_SAMPLE, 200_000 // width))
    return rows[np.unique(np.linspace(0, rows.size - 1, count).astype(int))]


def text_date_columns(sample: Cells, text: NDArray[np.bool_]) -> list[int]:
    likely = np.flatnonzero(text.mean(axis=0) >= 0.1)
    counts = {int(j): sum(map(looks_like_date, sample[text[:, j], j])) for j in likely}
    return [j for j, count in counts.items() if count >= max(2, 0.5 * text[:, j].sum())]


def _find_dates(grid: Grid, sample: Cells, top: Cells, order: str | None) -> tuple[int | None, Dates | None]:
    numbers, text = classify(sample)
    named = [
        any(words.DATE.search(words.plain(cell)) for cell in top[:, j]) for j in range(min(top.shape[1], 12))
    ]
    candidates = [j for j in text_date_columns(sample, text) if text[:, j].mean() >= 0.4]
    best = max(candidates, key=lambda j: len(set(sample[:, j])), default=None)
    if best is not None and len(set(sample[:, best])) > 2:
        return best, parse_dates(grid.column(best), order)
    found = {}
    if ((numbers | text).mean(axis=0) > 0.1).sum() > 1:
        for j in np.flatnonzero(numbers[:, : len(named)].mean(axis=0) > 0.5):
            labelled = (
                any(words.role(cell) != words.Role.UNKNOWN and cell for cell in top[:3, j]) and not named[j]
            )
            is_year = any(words.YEAR.fullmatch(words.plain(cell)) for cell in top[:, j])
            if (not labelled or is_year) and (dates := parse_date_codes(grid.column(j), named[j])):
                found[int(j)] = dates
    if found:
        j = max(found, key=lambda j: (np.unique(found[j].values).size, named[j]))
        return j, found[j]
    return (None, None) if best is None else (best, parse_dates(grid.column(best), order))


def _tables(
    grid: Grid, rows: Rows, filled: Rows, values: Rows, dates: Dates | None, width: int
) -> list[Rows]:
    """Cut the data rows wherever a new header, or a title followed by dates already seen, starts another table."""
    between = np.setdiff1d(filled[(filled > rows[0]) & (filled < rows[-1])], rows, assume_unique=True)
    if not between.size or between.size * width > 2_000_000:
        return [rows]
    cells = grid.block(between, width)
    numbers, text = classify(cells)
    above = grid.block(filled[filled < rows[0]][-5:], width)
    repeats = np.array([(above == row).all(axis=1).any() for row in cells])
    wordy = text.any(axis=1) & ~numbers.any(axis=1) & ~repeats
    headed = text[:, values].mean(axis=1) >= 0.5
    if (
        dates is None and width == 1
    ):  # a lone word amid numbers is a bad cell, unless a blank line sets it off
        headed &= ~np.isin(between - 1, filled)
    elif dates is None:
        headed &= text.sum(axis=1) > 1
    gaps, cuts = np.searchsorted(rows, between), [0]
    for gap in np.unique(gaps[wordy])[:500]:
        restarts = False
        if dates is not None:
            seen = dates.values[rows[cuts[-1] : gap]]
            restarts = bool(seen.min() <= dates.values[rows[gap]] <= seen.max())
        if restarts or (wordy & headed)[gaps == gap].any():
            cuts.append(int(gap))
    return np.split(rows, cuts[1:])


def find_table(grid: Grid, date_order: str | None) -> Table:
    filled = np.flatnonzero(grid.filled())
    if not filled.size:
        raise InputError("The file is empty.")
    width = int(grid.lengths.max())
    sample = grid.block(_spread(filled, width), width)
    numbers = classify(sample)[0]
    if not numbers.any() and not is_number(grid.cells).any():
        example = next((cell for cell in sample[len(sample) // 2][::-1] if cell), "")
        raise InputError(
            f"The file has no numeric column: its cells are text such as {example[:40]!r}. "
            "It needs a column of prices or returns."
        )
    if numbers.any(axis=1).sum() >= 3:
        sample = sample[numbers.any(axis=1)]
    top = grid.block(filled[:30], width)
    date_column, dates = (
        _find_dates(grid, sample, top, None if date_order == "none" else date_order)
        if date_order != "none"
        else (None, None)
    )
    if dates is None and any(sum(map(looks_like_date, row[:60])) >= 10 for row in top[:10]):
        raise InputError(
            "The dates run across the columns. Transpose the table so that each row is one date."
        )

    is_data = ~np.isnat(dates.values) if dates else grid.count(is_number(grid.cells)) > 0
    is_data[: grid.header_rows] = False
    rows = np.flatnonzero(is_data)
    if rows.size < 3:
        raise InputError(
            f"The series is too short: the file has {rows.size} row(s) of data. It needs a longer history."
        )
    values = np.flatnonzero(classify(sample)[0].any(axis=0) & (np.arange(width) != date_column))
    tables = _tables(grid, rows, filled, values if values.size else np.arange(width), dates, width)
    at = next(i for i, part in enumerate(tables) if part.size >= max(map(len, tables)) / 5)
    rows, floor = tables[at], tables[at - 1][-1] if at else -1
    if (
        not grid.header_rows
        and rows.size > 3
        and _is_numeric_header(grid.block(rows[:4], width), date_column)
    ):
        rows = rows[1:]
    sample = grid.block(_spread(rows, width), width)
    above = filled[(filled > floor) & (filled < rows[0])][-60:]
    header = find_header(grid, above, *classify(sample), date_column)
    within = filled[(filled > rows[0]) & (filled < rows[-1])]
    skipped = within[~is_data[within]]
    outside = int((filled > rows[-1]).sum() + (filled <= floor).sum())
    return Table(grid, rows, sample, header, date_column, dates, skipped, outside, len(tables) - 1)


def _is_numeric_header(first: Cells, date_column: int | None) -> bool:
    """A header that passes for data: words over some numeric columns, or pandas' ",0" over an index."""
    numbers, text = classify(first)
    below = numbers[1:].all(axis=0)
    if date_column is not None:
        return bool(below.any() and text[0, below].all() and max(map(len, first[0, below])) > 3)
    return bool((text[0] & below).any() or (first[0, 0] == "" and list(first[1:, 0]) == ["0", "1", "2"]))
