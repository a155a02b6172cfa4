"""Turn a calendar into one row for each date: years by months, or days by months."""

import calendar
import re

import numpy as np

from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.numbers import classify
from analytics.data.reading.grid import Cells
from analytics.errors import InputError

YEAR = re.compile(r"(1[6-9]|20)[0-9]{2}")
_YEAR_IN_TEXT = re.compile(rf"(?<![\d.,/-]){YEAR.pattern}(?![\d/-]|[.,]\d)")
_MONTH_LABEL = re.compile(rf"(?P<name>[^\W\d]+)( (?P<year>{YEAR.pattern}))?|(?P<number>[0-9]{{1,2}})[月월]")
_LABELS_TRIED = 20
FEWEST_MONTHS = 3
_SHORTEST_MONTH = 28
_Month = tuple[int, int | None]  # its number, and its year if its label has one
_Rows = list[list[str]]


def _month(label: str) -> _Month | None:
    found = _MONTH_LABEL.fullmatch(words.plain(label))
    if found is None:
        return None
    number = int(found["number"]) if found["number"] else words.month_number(found["name"])
    if number is None or not 1 <= number <= 12:
        return None
    return number, int(found["year"]) if found["year"] else None


def january(row: Cells) -> int | None:
    """Where twelve month names start in a row."""
    fewest_labels = 12 if row[0] == "" else 13  # the months, and any label over the years
    if np.count_nonzero(row[:_LABELS_TRIED]) < fewest_labels:
        return None
    months = [words.month_number(words.plain(cell)) for cell in row[:_LABELS_TRIED]]
    return next((j for j in range(1, 9) if months[j : j + 12] == list(range(1, 13))), None)


def from_years(cells: Cells, first_month: int) -> _Rows:
    """A row for each year and a column for each month, as fund fact sheets have it. ``cells`` start at the header."""
    rows: _Rows = []
    for row in cells[1:]:
        if january(row) is not None and rows:
            break  # a second calendar, such as the benchmark's
        if year := next(filter(YEAR.fullmatch, row[:first_month]), None):
            rows += [[f"{year}-{k + 1:02}-01", row[first_month + k]] for k in range(12)]
    # Newest year first still has January first, which is neither order.
    return sorted(rows, key=lambda row: row[0])


def month_columns(row: Cells) -> dict[int, _Month]:
    """The columns of a header that is mostly different months, in any order."""
    if not any(map(_month, row[:4])):
        return {}
    found = {j: month for j, label in enumerate(row) if (month := _month(label))}
    is_mostly = len(found) >= max(FEWEST_MONTHS, np.count_nonzero(row) / 2)
    return found if is_mostly and len(set(found.values())) == len(found) else {}


def _day(cell: str) -> int | None:
    digits = cell.removesuffix(".0").rstrip(".日")
    return int(digits) if re.fullmatch("[0-9]{1,2}", digits) and 1 <= int(digits) <= 31 else None


def _day_column(cells: Cells, columns: list[int]) -> int | None:
    for j in columns:
        days = [_day(cell) for cell in cells[:, j] if cell.isdecimal() or _day(cell)]
        # Numbers past 31 show a row counter.
        if len(set(days)) >= _SHORTEST_MONTH and None not in days:
            return j
    return None


def _year_in(texts: list[str]) -> int | None:
    """The year that the last of these texts to name just one does."""
    for text in reversed(texts):
        if len(years := {found[0] for found in _YEAR_IN_TEXT.finditer(text)}) == 1:
            return int(years.pop())
    return None


def _dated_cells(row: Cells, day: int, months: dict[int, _Month], year: int | None) -> dict[str, str]:
    found = {}
    numbers = [number for number, _ in months.values()]
    in_order = (np.diff(numbers) % 12 == 1).all()
    for j, (month, own_year) in months.items():
        if year and in_order and month == 1 and numbers[0] != 1:
            year += 1  # a year that starts in July, say, runs into the next
        year = own_year or year
        if year is None:
            raise InputError(
                "The table has a row for each day and a column for each month, but names no year. Put the year on a "
                "line above it."
            )
        if day <= calendar.monthrange(year, month)[1]:
            found[f"{year}-{month:02}-{day:02}"] = row[j]
    return found


def from_days(cells: Cells, sheet: str) -> _Rows:
    """A row for each day and a column for each month, under a title or beside a column that gives the year."""
    header = next((i for i, row in enumerate(cells) if month_columns(row)), None)
    if header is None:
        return []
    months = month_columns(cells[header])
    labels = [j for j in range(cells.shape[1]) if j not in months]
    body = [i for i in range(header, len(cells)) if any(cells[i, list(months)]) and not month_columns(cells[i])]
    day_column = _day_column(cells[body], labels)
    if day_column is None:
        return []
    has_figures = classify(cells)[0].sum(axis=1) > 1
    year = _year_in([sheet])
    values: dict[str, str] = {}
    for i, row in enumerate(cells):
        day = _day(row[day_column])
        if i > header and day:
            year = _year_in(list(row[: min(months)])) or year  # what stands after the months may be a total
            for date, cell in _dated_cells(row, day, months, year).items():
                if values.get(date) and cell:
                    raise InputError(f"The calendar has two values for {date}. Put its year above each of its tables.")
                values[date] = values.get(date) or cell
        elif again := month_columns(row):
            months = again
            year = _year_in([cell for j, cell in enumerate(row) if j not in months]) or year
        elif not has_figures[i]:
            year = _year_in([" ".join(row)]) or year
    return [[date, values[date]] for date in sorted(values) if values[date]]


def counts_days(row: Cells) -> bool:
    """Whether a header is the days of the month, as in a calendar with a row for each month."""
    days = [day for cell in row[:40] if (day := _day(cell))]
    return days == list(range(1, 32))


def with_days_down(cells: Cells, header: int) -> Cells:
    """A calendar with a row for each month, turned so that it has a row for each day. Its titles stay on top."""
    turned = cells[header:].T
    titles = np.full((header, turned.shape[1]), "", object)
    titles[:, 0] = [" ".join(row) for row in cells[:header]]
    return np.vstack([titles, turned])
