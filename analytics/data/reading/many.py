"""Read every series of one or more files, opening each file once."""

import re
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import pandas as pd

from analytics.core.resampling import Progress, stage
from analytics.data.flaws.answers import with_answers
from analytics.data.reading.bytes.containers import Book
from analytics.data.reading.grid import Grid
from analytics.data.reading.options import Options
from analytics.data.reading.reader import Source, open_source, read_choice
from analytics.data.reading.table import stacks
from analytics.data.reading.table.members import members
from analytics.data.reading.table.omissions import omissions
from analytics.data.reading.table.survey import Sorted
from analytics.data.reading.table.timeline import has_one_timeline
from analytics.data.series import ReturnSeries
from analytics.data.series_set import SeriesSet, TooManyError, check_count, free_name
from analytics.errors import InputError

_SUFFIXES = re.compile(r"(\.(csv|tsv|tab|txt|dat|prn|xlsx|xlsm|xls|ods|parquet|pq|dta|json|zip|gz))+$", re.I)
_FURTHER = "A further table of a file is read only when it is chosen as the sheet."


@dataclass
class _Collector:
    options: Options
    series: dict[str, ReturnSeries] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)

    def name(self, wanted: str, qualifier: str = "") -> str:
        return free_name(wanted, qualifier, self.series, self.failures)

    def leave_out(self, wanted: str, qualifier: str, reason: str) -> None:
        self.left_out[free_name(wanted, qualifier, self.series, self.failures, self.left_out)] = reason

    def add_series(self, found: Sorted, title: str, file_name: str, progress: Progress) -> None:
        """A table's only series goes by ``title``, since its column is seldom called more than "Close"."""
        chosen = members(found.table, found.roles, found.ids)
        same_dates = has_one_timeline(found.table)
        options = replace(self.options, file_name=file_name or title)
        check_count(len(self.series) + len(self.failures) + len(chosen))
        for done, (label, choice) in enumerate(chosen.items(), 1):
            name = self.name(title if title and len(chosen) == 1 else label, title)
            try:
                series = read_choice(found, choice, options, same_dates=same_dates)
                self.series[name] = replace(series, name=file_name or name, among=len(chosen))
            except InputError as error:
                self.failures[name] = str(error)
            if progress:
                progress(done / len(chosen))
        omitted = omissions(found.table, found.roles, found.ids, chosen)
        for label, cause in omitted.failures.items():
            self.failures[self.name(label, title)] = cause
        for label, reason in omitted.left_out.items():
            self.leave_out(label, title, reason)

    def add_table(self, grid: Grid, title: str, file_name: str, progress: Progress) -> None:
        """The further tables are often the same series again, so they are read only while none has been."""
        date_order = self.options.date_order
        found = Sorted.of(grid, date_order)
        before = len(self.series)
        self.add_series(found, title, file_name, progress)
        for name in stacks.further_tables(found.table):
            if len(self.series) > before:
                self.leave_out(name, title, _FURTHER)
                continue
            try:
                further = stacks.further_grid(grid, name, date_order)
                self.add_series(Sorted.of(further, date_order), name, file_name, None)
            except TooManyError:
                raise
            except InputError as error:
                self.failures[self.name(name, title)] = str(error)

    def add_source(self, source: Source, given_name: str, sheet: str | None, progress: Progress) -> None:
        """Raises InputError unless some table in it can be read."""
        opened, file_name = open_source(source)
        file_name = given_name or file_name
        stem = file_name if isinstance(source, pd.Series | pd.DataFrame) else _SUFFIXES.sub("", file_name)
        sheets = _wanted_sheets(opened, sheet)
        check_count(len(sheets))
        failed: dict[str, InputError] = {}
        for done, name in enumerate(sheets):
            title = str(name) if len(sheets) > 1 else stem
            try:
                grid = stacks.named_grid(opened, name, self.options.date_order)
                self.add_table(grid, title, file_name, stage(progress, done, len(sheets)))
            except TooManyError:
                raise
            except InputError as error:
                failed[title] = error
        if len(failed) == len(sheets):
            raise next(iter(failed.values()))
        for title, cause in failed.items():
            self.failures[self.name(title, "sheet")] = str(cause)


def _wanted_sheets(opened: Grid | Book, sheet: str | None) -> Sequence[str | None]:
    if sheet is not None or not isinstance(opened, Book):
        return [sheet]
    filled = [name for name, found in opened.sheets.items() if found.height]
    return filled if len(filled) > 1 else [None]


def read_many(
    source: Source | Sequence[Source] | Mapping[str, Source],
    *,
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
    progress: Progress = None,
) -> SeriesSet:
    """Read every series of a wide or long table, of each sheet of a workbook, or of several files.

    Each is read as ``read_series`` would read it alone, on its own dates. Of a ticker's open, close and volume, only
    the best is taken.

    Parameters
    ----------
    source : path, bytes, open file, str, DataFrame or Series, or a list or mapping of those
        The table or tables. A mapping's keys serve as file names. The other options apply to every series.
    kind, units, date_order, decimal, repeats, closed, repair, fix : optional
        As in ``read_series``.
    sheet : str, optional
        The one sheet or further table to read. By default every sheet is read.
    name : str, optional
        The file name of a single source. By default its own, if it has one.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    SeriesSet
        A mapping from name to ``ReturnSeries``. A series, or one of several files, that cannot be read is in its
        ``failures``. Every other column, identifier and further table is in its ``left_out``, with the reason.
        InputError is raised only if a single source cannot be read at all, or beyond 5,000 series.

    Examples
    --------
    >>> import momentscope as ms
    >>> found = ms.read_many("Date,A,B\\n2024-01-02,10.5,7\\n2024-01-03,10.2,7\\n2024-01-04,10.6,7\\n")
    >>> list(found), list(found.failures)
    (['A'], ['B'])
    """
    found = _Collector(Options(None, kind, units, date_order, decimal, repeats, closed, repair=bool(repair)))
    if isinstance(source, Generator):
        source = list(source)
    try:
        if not isinstance(source, Mapping | list | tuple):
            found.add_source(source, name or "", sheet, progress)
            return with_answers(SeriesSet(found.series, found.failures, found.left_out), fix)
        check_count(len(source))
        named = source.items() if isinstance(source, Mapping) else ((_file_name(one), one) for one in source)
        for done, (file_name, one) in enumerate(named):
            try:
                found.add_source(one, str(file_name), sheet, stage(progress, done, len(source)))
            except TooManyError:
                raise
            except InputError as error:
                found.failures[found.name(str(file_name) or f"File {done + 1}")] = str(error)
    except MemoryError:
        raise InputError("There is not enough memory to read these series. Split the list.") from None
    return with_answers(SeriesSet(found.series, found.failures, found.left_out), fix)


def _file_name(source: Source) -> str:
    is_path = isinstance(source, PathLike) or (isinstance(source, str) and "\n" not in source)
    return Path(source).name if is_path else ""  # type: ignore[arg-type]
