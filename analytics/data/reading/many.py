"""Read every series of one or more files, opening each file once."""

import re
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path

import pandas as pd

from analytics._resampling import Progress, stage
from analytics.data.reading.bytes.containers import Book, open_file
from analytics.data.reading.bytes.frames import frame_grid
from analytics.data.reading.grid import Grid
from analytics.data.reading.reader import Options, Sorted, Source, load_bytes, read_choice
from analytics.data.reading.table.members import empty_members, members
from analytics.data.reading.table.timeline import has_one_timeline
from analytics.data.series import ReturnSeries
from analytics.data.series_set import SeriesSet, TooManyError, check_count, free_name
from analytics.errors import InputError

_SUFFIXES = re.compile(r"(\.(csv|tsv|tab|txt|dat|prn|xlsx|xlsm|xls|ods|parquet|pq|dta|json|zip|gz))+$", re.I)


@dataclass
class _Collector:
    options: Options
    series: dict[str, ReturnSeries] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    def name(self, wanted: str, qualifier: str = "") -> str:
        return free_name(wanted, qualifier, self.series, self.failures)

    def add_table(self, grid: Grid, title: str, file_name: str, progress: Progress) -> None:
        """A table's only series goes by ``title``, since its column is seldom called more than "Close"."""
        found = Sorted.of(grid, self.options.date_order)
        chosen, same_dates = members(found.table, found.roles, found.ids), has_one_timeline(found.table)
        check_count(len(self.series) + len(self.failures) + len(chosen))
        for done, (label, choice) in enumerate(chosen.items(), 1):
            name = self.name(title if title and len(chosen) == 1 else label, title)
            try:
                series = read_choice(found, choice, self.options, same_dates=same_dates)
                self.series[name] = replace(series, name=file_name or name, among=len(chosen))
            except InputError as error:
                self.failures[name] = str(error)
            if progress:
                progress(done / len(chosen))
        if len(chosen) > 1:
            for label in empty_members(found.table, found.roles, found.ids):
                self.failures[self.name(label, title)] = "Its column holds no numbers."

    def add_source(self, source: Source, given_name: str, sheet: str | None, progress: Progress) -> None:
        """Raises InputError unless some table in it can be read."""
        tables = list(_tables(source, given_name, sheet))
        failed: dict[str, InputError] = {}
        for done, (title, file_name, grid) in enumerate(tables):
            try:
                self.add_table(grid(), title, file_name, stage(progress, done, len(tables)))
            except TooManyError:
                raise
            except InputError as error:
                failed[title] = error
        if len(failed) == len(tables):
            raise next(iter(failed.values()))
        for title, cause in failed.items():
            self.failures[self.name(title, "sheet")] = str(cause)


def _tables(source: Source, given_name: str, sheet: str | None) -> Iterator[tuple[str, str, Callable[[], Grid]]]:
    """Each table's title and file name, and a way to its cells."""
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        yield given_name, given_name, partial(frame_grid, source, "pandas")
        return
    data, file_name = load_bytes(source)
    opened, file_name = open_file(data), given_name or file_name
    stem = _SUFFIXES.sub("", file_name)
    if not isinstance(opened, Book):
        yield stem, file_name, lambda: opened
        return
    filled = [name for name, found in opened.sheets.items() if found.height]
    wanted: Sequence[str | None] = filled if sheet is None and len(filled) > 1 else [sheet]
    check_count(len(wanted))
    for name in wanted:
        yield str(name) if len(wanted) > 1 else stem, file_name, partial(_sheet, opened, name)


def _sheet(book: Book, name: str | None) -> Grid:
    return book.grid(name)[0]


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
    progress: Progress = None,
) -> SeriesSet:
    """Read every series of a wide or long table, of each sheet of a workbook, or of several files.

    Each is read as ``read_series`` would read it alone, on its own dates. Of a ticker's open, close and volume, only
    the best is taken.

    Parameters
    ----------
    source : what ``read_series`` takes, a list of those, or a mapping from file name to them
    kind, units, date_order, decimal, sheet, repeats, closed, name
        As for ``read_series``; they apply to every series.

    Returns
    -------
    SeriesSet
        A mapping from name to ``ReturnSeries``. A series, or one of several files, that cannot be read is in its
        ``failures``. InputError is raised only if a single source cannot be read at all, or beyond 5,000 series.

    Examples
    --------
    >>> import momentscope as ms
    >>> found = ms.read_many("Date,A,B\\n2024-01-02,10.5,7\\n2024-01-03,10.2,7\\n2024-01-04,10.6,7\\n")
    >>> list(found), list(found.failures)
    (['A'], ['B'])
    """
    found = _Collector(Options(None, kind, units, date_order, decimal, repeats, closed))
    if isinstance(source, Generator):
        source = list(source)
    try:
        if not isinstance(source, Mapping | list | tuple):
            found.add_source(source, name or "", sheet, progress)
            return SeriesSet(found.series, found.failures)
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
    return SeriesSet(found.series, found.failures)


def _file_name(source: Source) -> str:
    is_path = isinstance(source, PathLike) or (isinstance(source, str) and "\n" not in source)
    return Path(source).name if is_path else ""  # type: ignore[arg-type]
