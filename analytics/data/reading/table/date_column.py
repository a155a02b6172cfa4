"""Find the column that dates the rows."""

import re

import numpy as np

from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.date_codes import parse_date_codes
from analytics.data.reading.cells.dates import Dates, looks_like_date, parse_dates
from analytics.data.reading.cells.numbers import classify
from analytics.data.reading.grid import Cells, Flags, Grid, positions
from analytics.data.reading.vocabulary import Role

_CALENDAR_CODE = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?")


def text_date_columns(sample: Cells, text: Flags) -> list[int]:
    def holds_dates(j: int) -> bool:
        cells = sample[text[:, j], j]
        cells = cells[:: 1 + cells.size // 40]
        return sum(map(looks_like_date, cells)) >= max(2, 0.5 * cells.size)

    return [j for j in positions(text.mean(axis=0) >= 0.1) if holds_dates(j)]


def _labels(top: Cells, j: int) -> list[str]:
    """The words just above the first numbers of a column. A title alone on its line labels no column."""
    numbers, text = classify(top)
    in_table = (top != "").sum(axis=1) > 1
    first = next(iter(positions(numbers[:, j] & in_table & (numbers.sum(axis=1) > 1))), len(top))
    return [top[i, j] for i in range(max(0, first - 3), first) if text[i, j] and in_table[i]]


def _coded_dates(grid: Grid, columns: list[int], sample: Cells, top: Cells) -> tuple[int, Dates] | None:
    """The numeric column that reads as the most distinct dates."""
    found = []
    for j in columns:
        labels = _labels(top, j)
        named = any(words.names_dates(label) and len(label) < 40 for label in labels)
        is_year = any(words.YEAR.fullmatch(words.plain(label)) for label in labels)
        is_other = bool(labels) and len(labels[-1].split()) < 4 and words.role(labels[-1]) != Role.UNKNOWN
        # Valid YYYYMM or YYYYMMDD throughout is no accident, whatever stands above the column.
        is_calendar = all(_CALENDAR_CODE.fullmatch(cell) for cell in sample[1:, j])
        if (named or is_year or is_calendar or not is_other) and (dates := parse_date_codes(grid.column(j), named)):
            merit = (not dates.only_years, np.unique(dates.values).size, named)
            found.append((merit, j, dates))
    return max(found, key=lambda item: item[0])[1:] if found else None


def find_dates(grid: Grid, sample: Cells, top: Cells, order: str | None) -> tuple[int | None, Dates | None]:
    """The column and the date of every row of the grid, given a sample of rows and the first rows."""
    numbers, text = classify(sample)
    written = [j for j in text_date_columns(sample, text) if text[:, j].mean() >= 0.4]
    best = max(written, key=lambda j: len(set(sample[:, j])), default=None)
    convincing = best is not None and len(set(sample[:, best])) > 2
    several_columns = ((numbers | text).mean(axis=0) > 0.1).sum() > 1
    if not convincing and several_columns:
        numeric = positions(numbers[:, :12].mean(axis=0) > 0.5)
        if coded := _coded_dates(grid, numeric, sample, top):
            return coded
    if best is None:
        return None, None
    from_taiwan = bool(words.TAIWANESE.search(" ".join(top[:, :12].ravel())))
    return best, parse_dates(grid.column(best), order, from_taiwan=from_taiwan)
