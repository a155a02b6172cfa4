"""Find the rows that belong to a table but are dated in another way than the rest."""

import numpy as np
import pyarrow.compute as pc

from analytics.data.reading.cells.numbers import is_number
from analytics.data.reading.grid import Flags, Grid, Rows, mask, positions

_YEAR = r"^(1[6-9]|20)\d\d$"
_LIKE_DATE = r"\d{4}|^\d\d?\W\w+\W\d\d"
_FEWEST = 3  # a header or a summary may hold a year too
_COLUMNS_TRIED = 12


def _adjoining(grid: Grid, filled: Rows, is_data: Flags, date_column: int, values: Flags, pattern: str) -> Rows:
    """The rows with figures and such a date, which no title or header sets apart from the data."""
    rows = filled[~is_data[filled]]
    rows = rows[rows >= grid.header_rows]
    rows = rows[mask(pc.match_substring_regex(grid.column(date_column, rows), pattern))]
    if rows.size < _FEWEST:
        return rows[:0]
    has_figures = np.zeros(rows.size, bool)
    for j in positions(values)[:_COLUMNS_TRIED]:
        has_figures |= is_number(grid.column(j, rows))
    is_stray = np.isin(filled, rows[has_figures])
    runs = np.cumsum(~(is_stray | is_data[filled]))
    found = filled[is_stray & np.isin(runs, runs[is_data[filled]])]
    return found if found.size >= _FEWEST else found[:0]


def yearly_rows(grid: Grid, filled: Rows, is_data: Flags, date_column: int, values: Flags) -> Rows:
    """Those dated by a year alone, which statistical offices put among their quarters and months."""
    return _adjoining(grid, filled, is_data, date_column, values, _YEAR)


def rows_at_ends(grid: Grid, filled: Rows, rows: Rows, date_column: int, values: Flags) -> Rows:
    """Those just above or below a table's ``rows`` whose dates cannot be read."""
    is_inside = np.zeros(len(grid), bool)
    is_inside[rows[0] : rows[-1] + 1] = True
    return _adjoining(grid, filled, is_inside, date_column, values, _LIKE_DATE)
