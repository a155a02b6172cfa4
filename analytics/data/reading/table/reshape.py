"""Turn tables whose time runs across the page into one row for each date."""

import re
from collections import Counter

import numpy as np

from analytics.data.reading.cells.dates import looks_like_date
from analytics.data.reading.cells.numbers import classify
from analytics.data.reading.grid import Cells, Grid, Rows, positions
from analytics.data.reading.table import calendars
from analytics.data.reading.table.calendars import YEAR
from analytics.errors import InputError

_MAX_CELLS = 2_000_000
_FEWEST_DATES = 10
_TOP_ROWS = 12  # among which the header is looked for
_Rows = list[list[str]]


def _runs_through_time(row: Cells) -> bool:
    cells = {cell for cell in row[:60] if cell}
    if len(cells) < _FEWEST_DATES:
        return False
    years = [int(cell) for cell in row[:60] if YEAR.fullmatch(cell)]
    consecutive_years = len(years) >= _FEWEST_DATES and set(np.diff(years)) in ({1}, {-1})
    return consecutive_years or sum(map(looks_like_date, cells)) >= max(_FEWEST_DATES, 0.7 * len(cells))


def _cells(grid: Grid, rows: Rows) -> Cells:
    if rows.size * grid.width > _MAX_CELLS:
        raise InputError("The dates run across the columns. Transpose the table so that each row is one date.")
    return grid.block(rows)


def _is_date(cell: str) -> bool:
    return bool(YEAR.fullmatch(cell)) or looks_like_date(cell)


def _first_date(header: Cells) -> int:
    return next((j for j, cell in enumerate(header) if _is_date(cell)), 0)


def _block_starts(cells: Cells, first_date: int) -> list[int]:
    """The header, and the rows that repeat it with further dates. The last block may have only one."""

    def is_header(row: Cells) -> bool:
        same_corner = first_date > 0 and list(row[:first_date]) == list(cells[0, :first_date])
        # A bare year may be a value.
        if YEAR.fullmatch(row[first_date]):
            return same_corner or _runs_through_time(row)
        return looks_like_date(row[first_date])

    return [0, *(i for i in range(1, len(cells)) if is_header(cells[i]))]


def _joined(cells: Cells) -> Cells:
    """A table that is printed in blocks, one under another, as one. Rows with the same label continue each other."""
    first_date = _first_date(cells[0])
    starts = _block_starts(cells, first_date)
    if len(starts) == 1:
        return cells
    dates: dict[str, None] = {}
    series: dict[tuple[tuple[str, ...], int], dict[str, str]] = {}
    for header, *rows in np.split(cells, starts[1:]):
        columns = [j for j in range(first_date, len(header)) if _is_date(header[j])]
        dates |= dict.fromkeys(header[columns])
        seen = Counter[tuple[str, ...]]()
        for row in (row for row in rows if any(row[columns])):
            label = tuple(row[:first_date])
            values = dict(zip(header[columns], row[columns], strict=True))
            # The same label over mostly the same dates is another series.
            while 2 * len(values.keys() & series.get((label, seen[label]), {}).keys()) > len(values):
                seen[label] += 1
            series.setdefault((label, seen[label]), {}).update(values)
            seen[label] += 1
    if len(series) * len(dates) > _MAX_CELLS:
        raise InputError("The dates run across the columns. Transpose the table so that each row is one date.")
    body = [[*label, *(values.get(date, "") for date in dates)] for (label, _), values in series.items()]
    return np.array([[*cells[0, :first_date], *dates], *body], object)


def _label_columns(cells: Cells, first_date: int) -> list[int]:
    """The columns of words before the dates, ending with the first that gives each series a name of its own."""
    series = cells[1:][classify(cells[1:, first_date:])[0].any(axis=1), :first_date]
    wordy = positions(classify(series)[1].any(axis=0)) if series.size else []
    names = next((j for j in wordy if len(set(series[:, j]) - {""}) == len(series)), None)
    return [] if names is None else [*(j for j in wordy if j != names), names]


def _from_timeline(cells: Cells) -> _Rows:
    cells = _joined(cells)
    first_date = _first_date(cells[0])
    cells[0] = [cell if re.search(r"\d", cell) or not cell else "Date" for cell in cells[0]]
    if labels := _label_columns(cells, first_date):
        # The header row that stands over the dates is the one that names the series.
        cells[0, labels] = "Attribute"
        cells[0, labels[-1]] = "Date"
        cells = cells[:, [*labels, *range(first_date, cells.shape[1])]]
    return cells.T.tolist()


def _from_calendar(grid: Grid, filled: Rows, i: int, row: Cells) -> tuple[_Rows, str] | None:
    """The rows and the layout's name, if the ``i``-th filled row is a calendar's header."""
    days_across = calendars.counts_days(row)
    if (days_across or calendars.month_columns(row)) and filled.size * grid.width <= _MAX_CELLS:
        cells = grid.block(filled)
        cells = calendars.with_days_down(cells, i) if days_across else cells
        if rows := calendars.from_days(cells, grid.how.get("sheet", "")):
            return [["Date", "Daily value"], *rows], "days by months"
    first_month = calendars.january(row)
    if first_month is not None and (rows := calendars.from_years(_cells(grid, filled[i:]), first_month)):
        return [["Date", "Monthly value"], *rows], "years down, months across"
    return None


def upright(grid: Grid) -> Grid:
    """The grid itself, unless its dates run across the columns."""
    if grid.width <= calendars.FEWEST_MONTHS:
        return grid
    filled = grid.filled_rows()
    top = grid.block(filled[:_TOP_ROWS])
    for i, row in enumerate(top):
        if found := _from_calendar(grid, filled, i, row):
            rows, layout = found
            titles = [[" ".join(title)] for title in top[:i]]
            return Grid.of_rows([*titles, *rows], {**grid.how, "layout": layout})
        across = {**grid.how, "layout": "time runs across"}
        if _runs_through_time(row):
            return Grid.of_rows(_from_timeline(_cells(grid, filled[i:])), across)
        if filled.size == 1 and classify(row)[0].sum() >= _FEWEST_DATES:
            return Grid.of_rows(_cells(grid, filled).T.tolist(), across)
    return grid
