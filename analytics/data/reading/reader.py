"""Read one series from a file, recording every guess and every row left out."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.core.wording import counted, listed
from analytics.data.flaws.answers import with_answers
from analytics.data.origin import Origin
from analytics.data.reading.bytes.containers import Book, open_file
from analytics.data.reading.bytes.frames import frame_grid
from analytics.data.reading.cells.dates import Stamps
from analytics.data.reading.grid import MAX_BYTES, Grid, Rows, check_size
from analytics.data.reading.log import Log
from analytics.data.reading.meaning.evidence import Evidence
from analytics.data.reading.meaning.risk_free import with_risk_free
from analytics.data.reading.meaning.understanding import understood
from analytics.data.reading.options import Options
from analytics.data.reading.table import stacks
from analytics.data.reading.table.columns import Choice, UnknownSeriesError, choose, list_choices
from analytics.data.reading.table.defaults import sound_column
from analytics.data.reading.table.layout import STRETCH
from analytics.data.reading.table.members import count_series
from analytics.data.reading.table.survey import Sorted
from analytics.data.reading.table.timeline import in_order, row_dates
from analytics.data.reading.table.values import drop_false_losses, read_values
from analytics.data.reading.vocabulary import Role
from analytics.data.series import ReturnSeries
from analytics.errors import InputError

File: TypeAlias = str | PathLike[str] | bytes | bytearray | IO[bytes] | IO[str]
Source: TypeAlias = File | pd.DataFrame | pd.Series
_MOST_NAMED = 8  # other tables in one message


class ConstantError(InputError):
    """The column never changes."""


def load_bytes(source: File) -> tuple[bytes, str]:
    if isinstance(source, bytes | bytearray):
        return bytes(source), ""
    if isinstance(source, str) and "\n" in source:
        return source.encode(errors="replace"), ""
    if hasattr(source, "read"):
        data = source.read(MAX_BYTES + 1)
        if isinstance(data, str):
            data = data.encode(errors="replace")
        return data, ""
    try:
        path = Path(source)
        check_size(path.stat().st_size)
        with path.open("rb") as stream:
            return stream.read(MAX_BYTES + 1), path.name
    except InputError:
        raise
    except (OSError, TypeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "it is not a path, bytes or pasted text"
        raise InputError(f"Cannot open {str(source)[:200]!r}: {reason}.") from None


def open_source(source: Source) -> tuple[Grid | Book, str]:
    """Its cells or sheets, and the name of its file if it has one."""
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        return frame_grid(source, "pandas"), ""
    data, file_name = load_bytes(source)
    return open_file(data), file_name


def _as_series(values: Array, stamps: Stamps | None, label: str, keep_last: bool, log: Log) -> tuple[pd.Series, Rows]:
    """The values that can be used, oldest first, and their positions."""
    kept = np.flatnonzero(np.isfinite(values))
    if stamps is not None:
        undated = np.isnat(stamps[kept])
        log.drop("unreadable date", undated.sum())
        kept = kept[~undated]
    if kept.size < 3:
        raise InputError(f"The series is too short: column {label!r} has {counted(kept.size, 'numeric value')}.")
    if stamps is None:
        series = pd.Series(values[kept], pd.RangeIndex(1, kept.size + 1, name="observation"))
        log.remarks.append("There are no dates, so the rows are taken to run oldest first.")
    else:
        index = pd.DatetimeIndex(stamps[kept], name="date")
        series = in_order(pd.Series(values[kept], index), keep_last, log)
        kept = kept[np.argsort(index.asi8, kind="stable")]
        if series.size < kept.size:
            kept = kept[np.append(np.diff(stamps[kept]).astype(np.int64) != 0, True)]
    return series, kept


def _names(ids: list[pd.Series]) -> str:
    """The labels of a single series, if it has several."""
    if len(ids) < 2 or ids[1].nunique() < 2:
        return ""
    return " and ".join(repr(name[:40]) for name in ids[1].unique()[:3])


def _read_table(found: Sorted, options: Options) -> ReturnSeries:
    table = found.table
    roles = found.roles
    ids = found.ids
    choice = choose(table, roles, ids, options.column)
    series = read_choice(found, choice, options)
    remarks = list(series.remarks)
    default = choice.columns[0]
    if options.column is None and (choice.identifier or list(roles.values()).count(roles[default]) > 1):
        remarks.insert(0, f"The file holds several series, and the first was read: {series.column}.")
    choices = list_choices(table, roles, ids, choice.identifier)
    set_aside = tuple(table.header.names[j] for j in sorted(roles) if roles[j] == Role.NEVER)
    among = count_series(table, roles, ids)
    return replace(series, remarks=tuple(remarks), choices=choices, set_aside=set_aside, among=among)


def read_choice(found: Sorted, choice: Choice, options: Options, *, same_dates: bool = False) -> ReturnSeries:
    table = found.table
    roles = found.roles
    dates = found.dates
    log = Log()
    keep = slice(None) if choice.rows is None else choice.rows
    rows = table.rows[keep]
    j = sound_column(table, choice.columns, roles, rows, log)
    if j != next(iter(roles)) and not same_dates:
        dates = row_dates(table, j, options.date_order)

    label = table.header.names[j]
    numbers = read_values(table, j, rows, options.decimal, log)
    drop_false_losses(table, j, roles, rows, numbers.values, log)
    stamps = dates.values[keep] if dates else None
    series, kept = _as_series(numbers.values, stamps, label, options.repeats == "last", log)
    if series.min() == series.max() and options.repair is not None:
        raise ConstantError(
            f"Column {label!r} is constant ({series.iloc[0]:g} throughout), so there is nothing to measure."
        )
    mates = partial(found.rates_below_zero, j)
    evidence = Evidence(series, table, roles, j, rows, numbers, kept[-STRETCH:], mates, options.file_name)
    chosen = f"{choice.identifier} {label}".strip()
    if not choice.identifier and (names := _names(found.ids)):
        log.remarks.append(f"The rows are labelled {names}, but no date repeats, so they were read as one series.")
    spelled_out = {
        "sheet": table.grid.how.get("sheet"),
        "column": chosen,
        "date_order": dates.order if dates else None,
        "decimal": numbers.decimal if numbers.decimal == "," else None,
    }
    unread = ReturnSeries(
        series.rename(chosen),
        "levels",
        chosen,
        name=options.file_name,
        how={**table.grid.how, "dates": dates.description if dates else "none", "decimal mark": numbers.decimal},
        options={option: value for option, value in spelled_out.items() if value},
    )
    read = understood(unread, evidence, kept, options, log)
    return with_risk_free(read, evidence, found.cash_columns, kept, options.decimal)


def _surveys(opened: Grid | Book, names: list[str], date_order: str | None) -> Iterator[Sorted]:
    """Those of the named sheets and further tables that hold numbers."""
    for name in names:
        with suppress(InputError):
            yield Sorted.of(stacks.named_grid(opened, name, date_order), date_order)


def _read_elsewhere(error: InputError, tables: Iterator[Sorted], options: Options) -> ReturnSeries | None:
    """The series from the first other table that has it. ``error`` says why the usual table does not."""
    for found in tables:
        with suppress(UnknownSeriesError, ConstantError):
            series = _read_table(found, options)
            if options.column is not None:
                return series
            caution = f"{error} The table {series.how['sheet']!r} was read instead."
            return replace(series, cautions=(caution, *series.cautions))
    return None


def _read_sheet(opened: Grid | Book, sheet: str | None, options: Options) -> ReturnSeries:
    whole, sheets = stacks.whole_sheet(opened, sheet)
    if sheet is not None and stacks.names_further_table(opened, sheet):
        grid = stacks.further_grid(whole, sheet, options.date_order)
        series = _read_table(Sorted.of(grid, options.date_order), options)
        return _with_sheets(series, sheets, [*stacks.further_tables_of(whole, options.date_order), sheet])
    found = Sorted.of(whole, options.date_order)
    further = stacks.further_tables(found.table)
    other_sheets = [name for name in sheets if name != whole.how.get("sheet")]
    try:
        return _with_sheets(_read_table(found, options), sheets, further)
    except (UnknownSeriesError, ConstantError) as error:
        is_unknown = isinstance(error, UnknownSeriesError)
        if is_unknown and sheet is None and options.column in sheets:
            # Some workbooks keep each ticker on a sheet of its own.
            return _read_sheet(opened, options.column, replace(options, column=None))
        searched = [*further, *other_sheets] if is_unknown and sheet is None else further
        if elsewhere := _read_elsewhere(error, _surveys(opened, searched, options.date_order), options):
            return _with_sheets(elsewhere, sheets, further)
        if others := [*further, *other_sheets]:
            raise type(error)(f"{error} Other sheets or tables: {listed(map(repr, others[:_MOST_NAMED]))}.") from None
        raise


def _with_sheets(series: ReturnSeries, sheets: tuple[str, ...], further: list[str]) -> ReturnSeries:
    """Offer the further tables as sheets. A file without sheets then needs a name for the way back."""
    if not further:
        return replace(series, sheets=sheets)
    names = dict.fromkeys([*(sheets or [stacks.MAIN_TABLE]), *further])
    return replace(series, sheets=tuple(names), how={"sheet": stacks.MAIN_TABLE, **series.how})


def _read(source: Source, sheet: str | None, options: Options) -> tuple[ReturnSeries, str]:
    """The series, and the name of its file if it has one."""
    try:
        opened, file_name = open_source(source)
        return _read_sheet(opened, sheet, replace(options, file_name=options.file_name or file_name)), file_name
    except MemoryError:
        raise InputError("There is not enough memory to read this file. Keep only the columns you need.") from None


def read_series(
    source: Source,
    *,
    column: str | int | None = None,
    kind: str | None = None,
    units: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    repeats: str | None = None,
    closed: str | None = None,
    name: str | None = None,
    repair: bool = True,
    fix: str | None = None,
) -> ReturnSeries:
    """Read prices, returns or levels from a path, bytes, an open file, pasted text or a pandas object.

    Each option overrides a guess.

    Raises AmbiguousInputError, naming the option that settles it, where the file can be read in more than one
    way, and InputError for anything else that is wrong. A doubt about a value is raised by the first figure that needs
    it, so a date range can avoid it.

    Parameters
    ----------
    source : path, bytes, open file, str, DataFrame or Series
        The table. A str with a line break is pasted text, and any other is a path.
    column : str or int, optional
        A column's name, a ticker or an identifier. By default the best price or return of the first series.
    kind : {"prices", "returns", "levels"}, optional
        What the numbers are. Levels, such as yields, change by plain differences.
    units : {"decimal", "percent", "bps", "gross", "money"}, optional
        The unit of given returns, in which 1% is 0.01, 1, 100 or 1.01, or else an amount of money.
    date_order : {"dmy", "mdy", "ymd", "none"}, optional
        The order of day, month and year. "none" ignores the dates, and takes the rows to run oldest first.
    decimal : {".", ","}, optional
        The decimal mark.
    sheet : str, optional
        A workbook's sheet, or a further table of the file, by a name from a series' ``sheets``.
    repeats : {"last"}, optional
        Keeps the last value of each date, where many dates have several.
    closed : {"keep", "drop"}, optional
        "keep" keeps the rows of closed days, and "drop" leaves out every row that shows no change. By default only
        weekends and holidays that were carried forward are left out.
    name : str, optional
        The series' name. By default that of the file, or else of the column.
    repair : bool, default True
        Whether sure flaws are mended, each named in ``notes``, and doubtful ones asked about. Otherwise the values
        stand as they are, with ``warnings``.
    fix : str, optional
        Answers to those questions, as ``with_answers`` takes them.

    Returns
    -------
    ReturnSeries

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.read_series("Date,Close\\n2024-01-02,100\\n2024-01-03,101\\n2024-01-04,99").kind
    'prices'
    """
    wanted = None if column is None else str(column).strip()
    if hasattr(source, "read") and not isinstance(source, pd.DataFrame | pd.Series):
        source = load_bytes(source)[0]  # an open file can be read only once
    options = Options(
        wanted, kind, units, date_order, decimal, repeats, closed, file_name=name or "", repair=bool(repair)
    )
    series, file_name = _read(source, sheet, options)
    own_sheet = series.options.get("sheet")
    read = partial(read_column, date_order=date_order, decimal=decimal, sheet=own_sheet, repeats=repeats)
    if file_name and isinstance(source, str | PathLike):
        source = Path(source)
    origin = Origin(source, read)
    return with_answers(replace(series, name=name or file_name or series.column, origin=origin), fix)


def read_column(
    source: Source,
    column: str,
    *,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    repeats: str | None = None,
) -> pd.Series:
    """One column's numbers as they stand, oldest first, such as a file's VaR forecasts.

    The errors are those of ``read_series``.

    Parameters
    ----------
    source : path, bytes, open file, str, DataFrame or Series
        The table. A str with a line break is pasted text, and any other is a path.
    column : str
        The column's name.
    date_order, decimal, sheet, repeats : optional
        As in ``read_series``.

    Returns
    -------
    Series

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.read_column("Day,Close,VaR\\n2024-01-02,10,2\\n2024-01-03,11,3\\n2024-01-04,9,4", "VaR").tolist()
    [2.0, 3.0, 4.0]
    """
    options = Options(str(column).strip(), "levels", None, date_order, decimal, repeats, "keep", repair=None)
    return _read(source, sheet, options)[0].observations
