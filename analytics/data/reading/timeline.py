"""Give each row of the table its date, and put the chosen rows in order."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from analytics.data.quality import when
from analytics.data.reading import vocabulary as words
from analytics.data.reading.dates import Dates, parse_clock, parse_dates, stamps
from analytics.data.reading.layout import Table, classify, text_date_columns
from analytics.errors import AmbiguousInputError, InputError


def _from_parts(table: Table) -> Dates | None:
    """Dates split over year, month and day columns."""
    parts = []
    for pattern in (words.YEAR, words.MONTH, words.DAY):
        j = next((j for j, f in enumerate(table.header.fields) if pattern.fullmatch(words.plain(f))), None)
        if j is None:
            break
        coded = table.grid.column(j, table.rows).dictionary_encode()
        texts = [text.removesuffix(".0") for text in coded.dictionary.to_pylist()]
        numbers = [
            int(t) if t.isdecimal() and len(t) < 5 else words.month_number(words.plain(t)) or 0 for t in texts
        ]
        parts.append(np.array(numbers)[coded.indices.to_numpy()])
    if len(parts) < 2:
        return None
    values = stamps(parts[0], parts[1], parts[2] if len(parts) > 2 else np.ones(table.rows.size))
    return Dates(values, "in separate columns") if np.isnat(values).mean() < 0.5 else None


def _own_date_column(table: Table, column: int) -> int | None:
    """Where tables stand side by side, each value belongs to the nearest date column on its left."""
    numbers, text = classify(table.sample)
    main = table.date_column
    left = [j for j in text_date_columns(table.sample, text) if j < column]
    if main is None or not left or left[-1] == main:
        return main
    first, second = sorted((main, left[-1]))
    apart = (
        numbers[:, first:second].any() and len(set(table.sample[:, left[-1]])) > 0.8 * text[:, left[-1]].sum()
    )
    own = (
        table.header.fields[left[-1]] == table.header.fields[main]
        or not (numbers | text)[:, second - 1].any()
    )
    return (
        left[-1]
        if apart and (own or main > column or numbers[:, first:second].any(axis=0).sum() == 1)
        else main
    )


def row_dates(table: Table, column: int, order: str | None) -> Dates | None:
    """The date and time of each of the table's rows, or None if it has no dates."""
    if order == "none":
        return None
    if table.dates is None or table.dates.description == "years":
        if parts := _from_parts(table):
            return parts
    if table.dates is None:
        _check_undated(table)
        return None
    j = _own_date_column(table, column)
    assert j is not None
    dates = Dates(table.dates.values[table.rows], table.dates.description)
    if j != table.date_column:
        dates = parse_dates(table.grid.column(j, table.rows), order)
    for k in (k for k in (j + 1, j - 1, j + 2) if 0 <= k < table.sample.shape[1] and k != column):
        cells = pa.array(table.sample[:, k], pa.string())
        if ":" in table.sample[0, k] or words.plain(table.header.fields[k]) in (
            "time",
            "zeit",
            "uhrzeit",
            "hora",
        ):
            cells = table.grid.column(k, table.rows)
            if k + 1 < table.sample.shape[1] and table.sample[0, k + 1].upper() in ("AM", "PM"):
                cells = pc.binary_join_element_wise(cells, table.grid.column(k + 1, table.rows), " ")
            elif (short := pc.max(pc.binary_length(cells)).as_py()) <= 6 and ":" not in table.sample[0, k]:
                cells = pc.utf8_rpad(pc.utf8_lpad(cells, 4 if short <= 4 else 6, "0"), 6, "0")
            if (clock := parse_clock(cells)) is not None:
                return Dates(
                    dates.values.astype("datetime64[D]") + clock, f"{dates.description}, with a time column"
                )
    return dates


def _check_undated(table: Table) -> None:
    """A date column that cannot be read must not pass for no dates: the rows might run newest first."""
    for j, field in enumerate(table.header.fields):
        cells = [cell for cell in table.sample[:, j] if cell]
        label = words.plain(field)
        if cells and words.DATE.fullmatch(label) and label != "data":
            values = pd.to_numeric(pd.Series(cells), errors="coerce")
            if not values.is_monotonic_increasing:
                question = f"The dates in column {field!r}, such as {cells[0][:40]!r}, cannot be read."
                raise AmbiguousInputError(
                    question, "date_order", {"none": "ignore the dates; rows run oldest first"}
                )


def in_order(
    series: pd.Series, keep_last: bool, dropped: dict[str, int]
) -> tuple[pd.Series, list[str], list[str]]:
    """Oldest first with one value for each date. Returns the series, remarks and cautions."""
    remarks, cautions = [], []
    steps = np.diff(series.index.to_numpy()).astype(np.int64)
    if (steps < 0).sum() > (steps > 0).sum():
        series, steps = series.iloc[::-1], -steps
        remarks.append("The rows run newest first, and were reversed.")
    if (steps < 0).any():
        series = series.sort_index(kind="stable")
        remarks.append("Some rows were out of order, and were sorted by date.")
    repeated = series.index.duplicated(keep="last")
    if repeated.any():
        at = np.flatnonzero(repeated)
        clashes = at[series.to_numpy()[at] != series.to_numpy()[at + 1]]
        if clashes.size:
            first = when(series.index[clashes[0]])
            if clashes.size > max(2, 0.02 * series.size) and not keep_last:
                question = (
                    f"{clashes.size:,} rows repeat a date with a different value, first on {first}, and no column "
                    "tells the series apart. Add an identifier or a time column, or keep one row for each date."
                )
                raise AmbiguousInputError(question, "repeats", {"last": "keep the last value of each date"})
            cautions.append(
                f"{clashes.size:,} date(s) have two different values, first {first}. The later row was kept."
            )
        dropped["repeated date"] = int(repeated.sum())
        series = series[~repeated]
    if series.size < 3:
        raise InputError(f"The series is too short: it has only {series.size} distinct date(s).")
    days = series.index.normalize()
    if days.is_unique:
        series = series.set_axis(days)
    return series, remarks, cautions
