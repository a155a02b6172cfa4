"""Give each row of the table its date, and put the chosen rows in order."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from analytics.core.wording import counted, when
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.date_codes import parse_date_codes
from analytics.data.reading.cells.dates import Dates, parse_clock, parse_dates, stamps
from analytics.data.reading.log import Log
from analytics.data.reading.table.date_column import text_date_columns
from analytics.data.reading.table.layout import Table
from analytics.errors import AmbiguousInputError, InputError

_FEW_CLASHES = 0.02  # of the rows; more dates with two values suggest several series


def _counts_within(table: Table, j: int, low: int, high: int) -> bool:
    return all(cell.isdecimal() and len(cell) < 5 and low <= int(cell) <= high for cell in table.sample[:, j])


def date_part_columns(table: Table) -> list[int]:
    """The year, month and perhaps day columns of a table whose dates are split, or else no columns."""
    if table.dates is not None and not table.dates.only_years:
        return []
    labels = [words.plain(field) for field in table.header.fields[:40]]
    found = []
    parts = ((words.YEAR, 1600, 2100), (words.MONTH, 1, 12), (words.DAY, 1, 31))
    for k, (pattern, low, high) in enumerate(parts):
        j = next((j for j, label in enumerate(labels) if pattern.fullmatch(label)), None)
        if not table.header.width and k < table.width - 1 and _counts_within(table, k, low, high):
            j = k
        if j is None:
            break
        found.append(j)
    return found if len(found) > 1 else []


def _part(table: Table, j: int) -> NDArray[np.int64]:
    coded = table.grid.column(j, table.rows).dictionary_encode()
    texts = [text.removesuffix(".0") for text in coded.dictionary.to_pylist()]
    numbers = [int(t) if t.isdecimal() and len(t) < 5 else words.month_number(words.plain(t)) or 0 for t in texts]
    return np.array(numbers)[coded.indices.to_numpy()]


def _from_parts(table: Table) -> Dates | None:
    if not (columns := date_part_columns(table)):
        return None
    year, month, *day = (_part(table, j) for j in columns)
    values = stamps(year, month, day[0] if day else np.ones(year.size))
    return Dates(values, "in separate columns") if np.isnat(values).mean() < 0.5 else None


def _own_date_column(table: Table, main: int, column: int) -> int:
    """Where tables stand side by side, each value belongs to the nearest date column on its left."""
    fields = table.header.fields
    headed_alike = [j for j in range(column) if fields[j] and fields[j] == fields[main]]
    left = sorted({*headed_alike, *text_date_columns(table.sample[:, :column], table.text[:, :column])})
    if not left or left[-1] == main:
        return main
    nearest = left[-1]
    first, second = sorted((main, nearest))
    values_between = table.numbers[:, first:second].any(axis=0).sum()
    seldom_repeats = len(set(table.sample[:, nearest])) > 0.8 * table.text[:, nearest].sum()
    same_header = fields[nearest] == fields[main]
    blank_between = not (table.numbers | table.text)[:, second - 1].any()
    separate_table = same_header or blank_between or main > column or values_between == 1
    return nearest if values_between and seldom_repeats and separate_table else main


def has_one_timeline(table: Table) -> bool:
    """Whether every column goes by the same dates, as it does unless tables stand side by side."""
    fields = table.header.fields
    main = table.date_column
    headed_alike = main is not None and bool(fields[main]) and fields.count(fields[main]) > 1
    return not headed_alike and set(text_date_columns(table.sample, table.text)) <= {main}


def is_bare_clock(table: Table, k: int) -> bool:
    """Whether an unlabelled column after the dates holds times such as 0930 or 093000."""
    if table.header.width or table.date_column != k - 1 or k == table.width - 1:
        return False
    times = set(table.sample[:, k])
    dates_repeat = len(set(table.sample[:, k - 1])) < len(table.sample) or len(times) < len(table.sample) / 2
    return (
        dates_repeat and len(times) >= 5 and all(re.fullmatch(r"([01]\d|2[0-3])[0-5]\d(00)?", time) for time in times)
    )


def _clock(table: Table, k: int) -> NDArray[np.timedelta64] | None:
    """The times of day in a column, if that is what it holds."""
    has_colons = ":" in table.sample[0, k]
    if not (has_colons or words.CLOCK.fullmatch(words.plain(table.header.fields[k])) or is_bare_clock(table, k)):
        return None
    cells = table.grid.column(k, table.rows)
    if k + 1 < table.width and table.sample[0, k + 1].upper() in ("AM", "PM"):
        cells = pc.binary_join_element_wise(cells, table.grid.column(k + 1, table.rows), " ")
    elif not has_colons and (digits := pc.max(pc.binary_length(cells)).as_py()) <= 6:
        cells = pc.utf8_rpad(pc.utf8_lpad(cells, 4 if digits <= 4 else 6, "0"), 6, "0")
    return parse_clock(cells)


def dating_columns(table: Table) -> set[int]:
    """Every column that holds dates, parts of dates or times of day."""
    found = {*date_part_columns(table), *text_date_columns(table.sample, table.text)}
    if table.date_column is None:
        return found
    found.add(table.date_column)
    after = table.date_column + 1
    if after < table.width and (":" in table.sample[0, after] or is_bare_clock(table, after)):
        found.add(after)
    return found


def _check_undated(table: Table) -> None:
    """A date column that cannot be read must not pass for no dates: the rows might run newest first."""
    for j, field in enumerate(table.header.fields):
        cells = [cell for cell in table.sample[:, j] if cell]
        if not cells:
            continue
        headed = words.DATE.fullmatch(words.plain(field)) and words.plain(field) != "data"
        date_shaped = all(re.fullmatch(r"\d{1,4}([-/])\d\d?\1\d{1,4}( .*)?", cell) for cell in cells)
        if (headed or date_shaped) and not pd.to_numeric(pd.Series(cells), errors="coerce").is_monotonic_increasing:
            question = f"The dates in column {table.header.names[j]!r}, such as {cells[0][:40]!r}, cannot be read."
            raise AmbiguousInputError(question, "date_order", {"none": "ignore the dates; rows run oldest first"})


def row_dates(table: Table, column: int, order: str | None) -> Dates | None:
    """The date and time of each of the table's rows, or None if it has no dates."""
    if order == "none":
        return None
    if parts := _from_parts(table):
        return parts
    if table.dates is None or table.date_column is None:
        _check_undated(table)
        return None
    j = _own_date_column(table, table.date_column, column)
    if j == table.date_column:
        dates = replace(table.dates, values=table.dates.values[table.rows])
    else:
        cells = table.grid.column(j, table.rows)
        dates = parse_date_codes(cells, named=True) or parse_dates(cells, order)
    for k in (j + 1, j - 1, j + 2):
        if 0 <= k < table.width and k != column and (clock := _clock(table, k)) is not None:
            return Dates(
                dates.values.astype("datetime64[D]") + clock, f"{dates.description}, with a time column", dates.order
            )
    return dates


def _without_repeats(series: pd.Series, keep_last: bool, log: Log) -> pd.Series:
    repeated = np.append(np.diff(series.index.asi8) == 0, False)
    if not repeated.any():
        return series
    at = np.flatnonzero(repeated)
    clashes = at[series.to_numpy()[at] != series.to_numpy()[at + 1]]
    if clashes.size:
        first = when(series.index[clashes[0]])
        if clashes.size > max(2, _FEW_CLASHES * series.size) and not keep_last:
            question = (
                f"{clashes.size:,} rows repeat a date with a different value, first on {first}, and no column "
                "tells the series apart. Add an identifier or a time column, or keep one row for each date."
            )
            raise AmbiguousInputError(question, "repeats", {"last": "keep the last value of each date"})
        log.cautions.append(
            f"{counted(clashes.size, 'date has', 'dates have')} two different values, first {first}. The later row "
            "was kept."
        )
    log.drop("repeated date", at.size)
    return series[~repeated]


def in_order(series: pd.Series, keep_last: bool, log: Log) -> pd.Series:
    """Oldest first, with one value for each date."""
    steps = np.diff(series.index.asi8)
    if (steps < 0).sum() > (steps > 0).sum():
        series = series.iloc[::-1]
        steps = -steps
        log.remarks.append("The rows run newest first, and were reversed.")
    if (steps < 0).any():
        series = series.sort_index(kind="stable")
        log.remarks.append("Some rows were out of order, and were sorted by date.")
    series = _without_repeats(series, keep_last, log)
    if series.size < 3:
        raise InputError(f"The series is too short: it has only {counted(series.size, 'distinct date')}.")
    one_a_day = np.diff(series.index.to_numpy().astype("datetime64[D]").view(np.int64)).all()
    return series.set_axis(series.index.normalize()) if one_a_day else series
