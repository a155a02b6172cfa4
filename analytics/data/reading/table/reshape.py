"""Turn tables whose time runs across the page into one row for each date."""

import re

import numpy as np

from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.dates import looks_like_date
from analytics.data.reading.cells.numbers import classify
from analytics.data.reading.grid import Cells, Grid, Rows
from analytics.errors import InputError

_MAX_CELLS = 2_000_000
_YEAR = re.compile(r"(1[6-9]|20)[0-9]{2}")


def _january(row: Cells) -> int | None:
    """Where twelve month names start in a row."""
    if np.count_nonzero(row[:20]) < 13 - (row[0] == ""):
        return None
    months = [words.month_number(words.plain(cell)) for cell in row[:20]]
    return next((j for j in range(1, 9) if months[j : j + 12] == list(range(1, 13))), None)


def _runs_through_time(row: Cells) -> bool:
    cells = {cell for cell in row[:60] if cell}
    if len(cells) < 10:
        return False
    years = [int(cell) for cell in row[:60] if _YEAR.fullmatch(cell)]
    consecutive_years = len(years) >= 10 and set(np.diff(years)) in ({1}, {-1})
    return consecutive_years or sum(map(looks_like_date, cells)) >= max(10, 0.7 * len(cells))


def _from_calendar(cells: Cells, january: int) -> list[list[str]]:
    """A row for each year and a column for each month, as fund fact sheets have it."""
    rows = [["Date", "Monthly value"]]
    for row in cells[1:]:
        if _january(row) is not None and len(rows) > 1:
            break  # a second calendar, such as the benchmark's
        if year := next(filter(_YEAR.fullmatch, row[:january]), None):
            rows += [[f"{year}-{k + 1:02}-01", row[january + k]] for k in range(12)]
    # Newest year first still has January first, which is neither order.
    return [rows[0], *sorted(rows[1:], key=lambda row: row[0])]


def _cells(grid: Grid, rows: Rows) -> Cells:
    if rows.size * grid.width > _MAX_CELLS:
        raise InputError("The dates run across the columns. Transpose the table so that each row is one date.")
    return grid.block(rows)


def upright(grid: Grid) -> Grid:
    """The grid itself, unless its dates run across the columns."""
    if grid.width < 10:
        return grid
    filled = grid.filled_rows()
    top = grid.block(filled[:12])
    for i, row in enumerate(top):
        if (january := _january(row)) is not None and len(
            rows := _from_calendar(_cells(grid, filled[i:]), january)
        ) > 1:
            titles = [[" ".join(title)] for title in top[:i]]
            return Grid.of_rows([*titles, *rows], {**grid.how, "layout": "years down, months across"})
        is_timeline = _runs_through_time(row)
        if is_timeline or (filled.size == 1 and classify(row)[0].sum() >= 10):
            cells = _cells(grid, filled[i:])
            if is_timeline:
                cells[0] = [cell if re.search(r"\d", cell) or not cell else "Date" for cell in row]
            return Grid.of_rows(cells.T.tolist(), {**grid.how, "layout": "time runs across"})
    return grid
