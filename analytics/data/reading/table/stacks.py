"""The further tables of a file or sheet, and the names by which ``sheet=`` opens them."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from analytics.data.reading.bytes.containers import Book
from analytics.data.reading.cells.numbers import is_number
from analytics.data.reading.grid import Flags, Grid, Rows, mask
from analytics.data.reading.table.layout import Table, find_table
from analytics.data.reading.table.reshape import upright
from analytics.errors import InputError

MAIN_TABLE = "Main table"
_YEARLY = "Yearly rows"
_PART = re.compile(rf"(lines (?P<first>[0-9]{{1,8}})-(?P<last>[0-9]{{1,8}})|{_YEARLY})$")
_FEWEST_ROWS = 10  # a shorter table is a summary
_COLUMNS_TRIED = 30
_LONGEST_TITLE = 50


def _hold_data(grid: Grid, rows: Rows) -> Flags:
    """Whether each row has a number, or a date with nothing beside it."""
    found = mask(pc.match_substring_regex(grid.column(0, rows), r"^\d+[-/.]\w+[-/.]\d"))
    for j in range(min(grid.width, _COLUMNS_TRIED)):
        found = found | is_number(grid.column(j, rows))
    return found


def _title(grid: Grid, heading: Rows) -> str:
    """The last line above a table that is a single cell."""
    lines = [list(filter(None, cells)) for cells in grid.block(heading[-3:])] if heading.size else []
    titles = [cells[0] for cells in lines if len(cells) == 1]
    return " ".join(titles[-1].split())[:_LONGEST_TITLE] if titles else ""


def _stacked(table: Table) -> list[str]:
    rows = table.unread
    if rows.size < _FEWEST_ROWS:
        return []
    is_data = _hold_data(table.grid, rows)
    is_below = rows > table.rows[0]
    # A table ends where words follow its figures, or where the main table begins.
    ends = (is_data[:-1] & ~is_data[1:]) | (is_below[:-1] != is_below[1:])
    cuts = np.flatnonzero(ends) + 1
    names = []
    for own, data in zip(np.split(rows, cuts), np.split(is_data, cuts), strict=True):
        if data.sum() >= _FEWEST_ROWS:
            title = _title(table.grid, own[~data]) or "Table"
            names.append(f"{title}, lines {own[0] + 1}-{own[-1] + 1}")
    return names


def further_tables(table: Table) -> list[str]:
    """The names of the tables above and below this one, and of the yearly rows within it."""
    names = [*([_YEARLY] if table.yearly.size else []), *_stacked(table)]
    sheet = table.grid.how.get("sheet")
    return [f"{sheet}: {name}" for name in names] if sheet else names


def further_tables_of(grid: Grid, date_order: str | None) -> list[str]:
    with suppress(InputError):
        return further_tables(find_table(upright(grid), date_order))
    return []


def names_further_table(opened: Grid | Book, sheet: str | None) -> bool:
    is_sheet = isinstance(opened, Book) and sheet in opened.sheets
    return not is_sheet and bool(_PART.search(str(sheet)))


def whole_sheet(opened: Grid | Book, sheet: str | None) -> tuple[Grid, tuple[str, ...]]:
    """The sheet that is asked for or that holds the table asked for, and the names of all sheets."""
    if not isinstance(opened, Book):
        return opened, ()
    if names_further_table(opened, sheet):
        holders = [name for name in opened.sheets if str(sheet).startswith(f"{name}: ")]
        sheet = max(holders, key=len, default=None)
    return opened.grid(sheet)


def further_grid(whole: Grid, name: str, date_order: str | None) -> Grid:
    """One of the ``further_tables`` alone. Its lines keep their numbers."""
    grid = upright(whole)
    lines = _PART.search(name)
    if lines and lines["first"]:
        rows = np.arange(len(grid))[max(int(lines["first"]) - 1, 0) : int(lines["last"])]
    else:
        table = find_table(grid, date_order)
        heading = table.unread[table.unread < table.rows[0]]
        rows = np.r_[heading, table.yearly] if table.yearly.size else table.yearly
    if not rows.size:
        raise InputError(f"The file has no table {name!r}.")
    return replace(grid.only(rows), how={**grid.how, "sheet": name})


def named_grid(opened: Grid | Book, sheet: str | None, date_order: str | None) -> Grid:
    """The sheet or further table that goes by this name, or the default."""
    whole = whole_sheet(opened, sheet)[0]
    return further_grid(whole, str(sheet), date_order) if names_further_table(opened, sheet) else whole
