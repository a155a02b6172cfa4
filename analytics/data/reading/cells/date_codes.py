"""Dates written as numbers: YYYYMMDD, YYYYMM, month.year, years, spreadsheet serials and epoch times."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.core.checks import Array
from analytics.data.reading.cells.dates import NAT, ORDERLY, Dates, Stamps, orderliness, stamps

_PROBE = 2000  # cells of a long column that are tried first
_YEARS = "years"
_CALENDAR_CODES = ("YYYYMMDD", "YYYYMM", "YYYYMMDDhhmm", "YYYYMMDDhhmmss")
# The ranges in which numbers may count days: 1908 to 2119 in a spreadsheet, and 1861 to 2108 from the year 0.
_SERIALS = (3000, 80_000)
_DAY_NUMBERS = (680_000, 770_000)


def _offset(origin: str, microseconds: Array, valid: np.ndarray) -> Stamps:
    steps = np.where(valid, microseconds, 0).round().astype("timedelta64[us]")
    return np.where(valid, np.datetime64(origin, "us") + steps, NAT)


def _epoch(v: Array) -> Stamps:
    size = np.abs(v)
    # Files that were pieced together mix seconds with milliseconds; one that reaches back past 1970 does not.
    guide = np.full(v.size, np.nanmax(size)) if (v < 0).any() else size
    scale = np.select([guide < 1e10, guide < 1e13, guide < 1e16], [1e6, 1e3, 1.0], 1e-3)
    return _offset("1970-01-01", v * scale, (size * scale < 5e15) & (np.nanmax(size) > 1e8))


def _decimal_years(v: Array) -> Stamps:
    """1995.083 is February; some files give the middle of the month, 1995.125."""
    half_months = (v - np.floor(v)) * 24
    on_grid = (np.abs(half_months - np.round(half_months)) < 0.13) & (v < 2100)
    return stamps(np.where(on_grid, np.floor(v), np.nan), np.round(half_months) // 2 + 1, np.ones(v.size))


def _readings(v: Array, named: bool) -> Iterator[tuple[str, Stamps]]:
    n = np.where(v == np.floor(v), v, np.nan)
    yield "YYYYMMDD", stamps(n // 10_000, n // 100 % 100, n % 100)
    yield "YYYYMM", stamps(n // 100, n % 100, np.ones(v.size))
    for name, full in (("YYYYMMDDhhmm", n * 100), ("YYYYMMDDhhmmss", n)):
        day = full // 1e6
        clock = full % 1e6
        seconds = np.nan_to_num(clock // 10_000 * 3600 + clock // 100 % 100 * 60 + clock % 100)
        yield name, stamps(day // 10_000, day // 100 % 100, day % 100) + seconds.astype("timedelta64[s]")
    fraction = v - np.floor(v)
    ones = np.ones(v.size)
    for name, digits in (("year.month", 100), ("month.year", 10_000)):
        part = np.where(np.abs(fraction * digits - np.round(fraction * digits)) < 1e-6, np.round(fraction * digits), 0)
        year, month = (np.floor(v), part) if name == "year.month" else (part, np.floor(v))
        yield name, stamps(year, month, ones)
    yield _YEARS, stamps(np.where(n < 2100, n, np.nan), ones, ones)
    yield "year and quarter", stamps(np.where(n < 21_000, n // 10, np.nan), 3 * (n % 10) - 2, ones)
    if named:
        yield "decimal years", _decimal_years(v)
    yield "DDMMYYYY", stamps(n % 10_000, n // 10_000 % 100, n // 1e6)
    yield "MMDDYYYY", stamps(n % 10_000, n // 1e6, n // 10_000 % 100)
    short = np.where(n < 1e6, n // 10_000, np.nan)
    yield "YYMMDD", stamps(short + np.where(short < 50, 2000, 1900), n // 100 % 100, n % 100)
    if np.nanmin(v) > 1 or np.nanmedian(v) > 3 * v.size:  # a row counter starts at 0 or 1
        is_serial = (v > _SERIALS[0]) & (v < _SERIALS[1])
        yield "spreadsheet serials", _offset("1899-12-30", np.round(v * 86400) * 1e6, is_serial)
    is_day_number = named & (v > _DAY_NUMBERS[0]) & (v < _DAY_NUMBERS[1])
    yield "day numbers", _offset("0000-01-01", np.round((v - 1) * 86400) * 1e6, is_day_number)
    yield "epoch time, in UTC", _epoch(v)


def _regular(values: Stamps) -> bool:
    gaps = np.diff(np.unique(values[~np.isnat(values)]))
    return bool(gaps.size >= 2 and np.unique(gaps, return_counts=True)[1].max() >= max(2, 0.3 * gaps.size))


def _covers(v: Array, values: Stamps) -> bool:
    """Other tables in the file may use other codes, but no stray value may lie within this reading's range."""
    read = v[~np.isnat(values)]
    if read.size < max(3, 0.4 * np.isfinite(v).sum()):
        return False
    return bool(((v >= read.min()) & (v <= read.max())).sum() <= 1.02 * read.size + 1)


def _numbers(cells: pa.Array) -> Array:
    numeric = pc.match_substring_regex(cells, r"^-?[0-9]{1,19}([.,][0-9]+)?([eE]\+?[01]?[0-9])?$")
    text = pc.replace_substring(pc.if_else(numeric, cells, None), ",", ".")
    return text.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _might_be_dates(cells: pa.Array, named: bool) -> bool:
    """Spares a long column of plain numbers a dozen full readings."""
    v = _numbers(cells.take(np.linspace(0, len(cells) - 1, _PROBE).astype(int)))
    if not (numeric := np.isfinite(v).sum()):
        return False
    with np.errstate(invalid="ignore"):
        return any((~np.isnat(values)).sum() > 0.25 * numeric for _, values in _readings(v, named))


def parse_date_codes(cells: pa.Array, named: bool) -> Dates | None:
    """The first reading that most cells fit and that behaves like a calendar; ``named`` means a header says date."""
    if len(cells) > 20 * _PROBE and not _might_be_dates(cells, named):
        return None
    v = _numbers(cells)
    if np.isfinite(v).sum() < 3:
        return None
    with np.errstate(invalid="ignore"):
        for name, values in _readings(v, named):
            if not _covers(v, values):
                continue
            read = v[~np.isnat(values)]
            distinct = np.unique(read).size
            one_row_a_year = distinct >= 0.5 * read.size and read.size >= 0.9 * np.isfinite(v).sum()
            if name == _YEARS and not (named or one_row_a_year):
                return None
            ordered = orderliness(values) > ORDERLY
            regular = _regular(values)
            calendar = name in _CALENDAR_CODES and distinct >= 12
            # Any two signs will do, and eight valid digits count as one where the spacing is regular.
            signs = np.count_nonzero([named, ordered, regular])
            if distinct >= 3 and (signs >= 2 or (calendar and regular)):
                return Dates(values, name, only_years=name == _YEARS)
    return None
