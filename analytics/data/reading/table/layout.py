"""Find the table in a grid: its date column, its rows and its header."""

from dataclasses import dataclass, field

import numpy as np

from analytics.core.checks import Array
from analytics.core.wording import counted
from analytics.data.reading.cells.dates import Dates
from analytics.data.reading.cells.numbers import classify, is_number, rough_values
from analytics.data.reading.grid import Cells, Flags, Grid, Rows, check_shape
from analytics.data.reading.table.date_column import find_dates
from analytics.data.reading.table.headers import Header, find_header
from analytics.data.reading.table.strays import rows_at_ends, yearly_rows
from analytics.errors import InputError

STRETCH = 400  # rows on which a column is compared with its neighbours
_HEADER_ROWS = 60  # the most that titles and headers are taken to fill
_CACHED_COLUMNS = 100


@dataclass(frozen=True)
class Table:
    """``rows`` are the grid's data rows and ``sample`` the cells of some, which ``numbers`` and ``text`` classify.

    ``dates`` covers the whole grid. ``skipped`` are rows inside the table that are neither data nor blank.
    ``yearly`` rows are dated by a year alone, and ``strays`` adjoin the table with dates that cannot be read.
    ``unread`` are all other filled rows above and below it, with its header.
    """

    grid: Grid
    rows: Rows
    sample: Cells
    numbers: Flags
    text: Flags
    header: Header
    date_column: int | None
    dates: Dates | None
    skipped: Rows
    outside: int
    other_tables: int
    yearly: Rows
    strays: Rows
    unread: Rows
    _recent: dict[tuple[int, bytes], Array] = field(default_factory=dict, init=False, repr=False)

    @property
    def width(self) -> int:
        return self.sample.shape[1]

    def rough(self, column: int, rows: Rows) -> Array:
        """Some of a column's values. Every series of a wide table is compared with the same few, so they are kept."""
        key = (column, rows.tobytes())
        if key not in self._recent:
            if len(self._recent) > _CACHED_COLUMNS:
                self._recent.clear()
            self._recent[key] = rough_values(self.grid.column(column, rows))
        return self._recent[key]

    def stretch(self, column: int) -> Rows:
        """Adjoining rows on which to judge a column, from the end of the table at which it is better filled."""
        filled = self.numbers[:, column]
        half = filled.size // 2
        return self.rows[-STRETCH:] if filled[-half:].sum() >= filled[:half].sum() else self.rows[:STRETCH]


def _numeric_sample(grid: Grid, filled: Rows) -> tuple[Cells, Flags]:
    """A sample of the rows that hold numbers, and which columns hold any."""
    sample = grid.sample(filled)
    numbers = classify(sample)[0]
    if not numbers.any() and not is_number(grid.cells).any():
        example = next((cell for cell in sample[len(sample) // 2][::-1] if cell), "")
        raise InputError(
            f"The file has no numeric column: its cells are text such as {example[:40]!r}. "
            "It needs a column of prices or returns."
        )
    numeric = numbers.any(axis=1)
    if numeric.sum() >= 3:
        sample = sample[numeric]
    return sample, numbers.sum(axis=0) > 0


def _interruptions(filled: Rows, rows: Rows, is_data: Flags) -> Rows:
    others = filled[~is_data[filled]]
    return others[(others > rows[0]) & (others < rows[-1])]


def _split_tables(grid: Grid, is_data: Flags, filled: Rows, values: Flags, dates: Dates | None) -> list[Rows]:
    """Cut the data rows wherever a new header, or a title followed by dates already seen, starts another table."""
    rows = np.flatnonzero(is_data)
    between = _interruptions(filled, rows, is_data)
    if not between.size or between.size * grid.width > 2_000_000:
        return [rows]
    cells = grid.block(between)
    numbers, text = classify(cells)
    above = grid.block(filled[filled < rows[0]][-5:])
    repeats_header = np.array([(above == row).all(axis=1).any() for row in cells])
    wordy = text.any(axis=1) & ~numbers.any(axis=1) & ~repeats_header
    headed = (text[:, values] if values.any() else text).mean(axis=1) >= 0.5
    if dates is None:
        # A lone word amid numbers is a bad cell, unless a blank line sets it off.
        headed &= ~np.isin(between - 1, filled) if grid.width == 1 else text.sum(axis=1) > 1
    gaps = np.searchsorted(rows, between)
    cuts = [0]

    def dates_restart(gap: int) -> bool:
        if dates is None:
            return False
        seen = dates.values[rows[cuts[-1] : gap]]
        return bool(seen.min() <= dates.values[rows[gap]] <= seen.max())

    for gap in np.unique(gaps[wordy])[:500].tolist():
        if dates_restart(gap) or (wordy & headed)[gaps == gap].any():
            cuts.append(gap)
    return np.split(rows, cuts[1:])


def _is_numeric_header(first: Cells, date_column: int | None) -> bool:
    """A header that passes for data: words over some numeric columns, or pandas' ",0" over an index."""
    numbers, text = classify(first)
    below = numbers[1:].all(axis=0)
    if date_column is not None:
        return bool(below.any() and text[0, below].all() and max(map(len, first[0, below])) > 3)
    over_index = first[0, 0] == "" and list(first[1:, 0]) == ["0", "1", "2"]
    return over_index or bool((text[0] & below).any())


def _has_lost_its_date(grid: Grid, above: Rows, values: Flags) -> bool:
    """Whether the row over the data is data too, with fractions where a header would have names."""
    if above.size < 2:
        return False
    cells = grid.block(above[-1:])[0, values]
    return bool(cells.size and classify(cells)[0].all() and any("." in cell or "," in cell for cell in cells))


def _check_length(count: int) -> None:
    check_shape(count, spare=0)
    if count < 3:
        raise InputError(
            f"The series is too short: the file has {counted(count, 'row')} of data. It needs a longer history."
        )


def find_table(grid: Grid, date_order: str | None) -> Table:
    filled = grid.filled_rows()
    if not filled.size:
        raise InputError("The file is empty.")
    sample, values = _numeric_sample(grid, filled)
    date_column = None
    dates = None
    if date_order != "none":
        date_column, dates = find_dates(grid, sample, grid.block(filled[:_HEADER_ROWS]), date_order)
    is_data = ~np.isnat(dates.values) if dates else grid.count(is_number(grid.cells)) > 0
    is_data[: grid.header_rows] = False
    _check_length(int(is_data.sum()))

    values &= np.arange(grid.width) != date_column
    yearly = filled[:0]
    strays = filled[:0]
    if date_column is not None:
        yearly = yearly_rows(grid, filled, is_data, date_column, values)
        filled = np.setdiff1d(filled, yearly, assume_unique=True)
    tables = _split_tables(grid, is_data, filled, values, dates)
    at = next(i for i, part in enumerate(tables) if part.size >= max(map(len, tables)) / 5)
    rows = tables[at]
    floor = tables[at - 1][-1] if at else -1
    _check_length(rows.size)
    if not grid.header_rows and rows.size > 3 and _is_numeric_header(grid.block(rows[:4]), date_column):
        rows = rows[1:]
    if date_column is not None:
        strays = rows_at_ends(grid, filled, rows, date_column, values)
        filled = np.setdiff1d(filled, strays, assume_unique=True)
    sample = grid.sample(rows)
    numbers, text = classify(sample)
    above = filled[(filled > floor) & (filled < rows[0])][-_HEADER_ROWS:]
    skipped = _interruptions(filled, rows, is_data)
    if dates and above.size and above[-1] == rows[0] - 1 and _has_lost_its_date(grid, above, values):
        skipped = np.r_[above[-1], skipped]
        above = above[:-1]
    return Table(
        grid=grid,
        rows=rows,
        sample=sample,
        numbers=numbers,
        text=text,
        header=find_header(grid, above, numbers, text, date_column),
        date_column=date_column,
        dates=dates,
        skipped=skipped,
        outside=int((filled > rows[-1]).sum() + (filled <= floor).sum()),
        other_tables=len(tables) - 1,
        yearly=yearly,
        strays=strays,
        unread=filled[(filled < rows[0]) | (filled > rows[-1])],
    )
