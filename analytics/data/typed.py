"""Numbers, amounts and dates as people type them. What could mean two things is refused, not guessed."""

import calendar
import math
import re
import unicodedata
import warnings
from datetime import date
from decimal import Decimal
from typing import Any

import pandas as pd

from analytics.data.numerals import CURRENCY_CODE, CURRENCY_SIGN, GROUP_MARK, MINUS, WITH_COMMA, WITH_POINT
from analytics.data.reading.vocabulary import month_number
from analytics.errors import AmbiguousInputError, InputError

_MISGROUPED = re.compile(r"0*[1-9]\d*,\d{3}(e.*)?")  # 1234,567 may lack a comma, and has no column to settle that
_MULTIPLES = {
    **dict.fromkeys(("k", "thousand"), 10**3),
    **dict.fromkeys(("m", "mm", "mn", "mln", "mio", "mil", "million"), 10**6),
    **dict.fromkeys(("b", "bn", "bln", "billion"), 10**9),
    **dict.fromkeys(("tn", "trillion"), 10**12),
}
_CURRENCY = re.compile(rf"(us|hk|nz|\b[acrs])\$|{CURRENCY_SIGN}|(?<![a-z])({CURRENCY_CODE})(?![a-z])", re.I)
_EARLIEST_YEAR = 1000


def _plain(text: str) -> str:
    """In lower case, with ordinary digits, spaces and minus signs."""
    text = unicodedata.normalize("NFKC", text).lower()
    text = re.sub(MINUS, "-", text)
    return " ".join(re.sub(f"{GROUP_MARK}|_", " ", text).split())


def _decimal(text: str) -> Decimal | None:
    sign = "-" if text.startswith("-") else ""
    digits = re.sub(r"^[-+] ?", "", text)
    # The page writes a decimal point, so that reading is tried first: 1,500 is fifteen hundred.
    if re.match(WITH_POINT, digits):
        return Decimal(sign + re.sub("[, ]", "", digits))
    if re.match(WITH_COMMA, digits) and not _MISGROUPED.fullmatch(digits):
        return Decimal(sign + re.sub("[. ]", "", digits).replace(",", "."))
    return None


def number(text: str) -> float:
    """The number in a text such as "2,500", "1 000", "97,5" or "1e6". Raises InputError."""
    value = _decimal(_plain(text))
    if value is None or not math.isfinite(value):
        raise InputError(f"“{text[:40]}” is not a number.")
    return float(value)


def amount(text: str) -> float:
    """A number that may also have a currency, a multiple or the brackets of a debit: "$1.5m", "(250k)"."""
    bare = _CURRENCY.sub("", _plain(text)).strip()
    if bare.startswith("(") and bare.endswith(")"):
        bare = "-" + bare[1:-1].strip()
    multiple = 1
    if (word := re.search(r" ?([a-z]+)\.?$", bare)) and word[1] in _MULTIPLES:
        multiple = _MULTIPLES[word[1]]
        bare = bare[: word.start()]
    value = _decimal(bare)
    if value is None or not math.isfinite(value * multiple):
        raise InputError(f"“{text[:40]}” is not an amount. Write it as 250,000 or 1.5m.")
    return float(value * multiple)


def _day(year: int, month: int, day: int) -> date:
    if not 1 <= month <= 12:
        raise InputError(f"There is no month {month}. Write the date as YYYY-MM-DD.")
    last = calendar.monthrange(year, month)[1]
    if not 1 <= day <= last:
        raise InputError(f"{calendar.month_name[month]} {year} has {last} days, so there is no day {day}.")
    return date(year, month, day)


def _months(year: int, first: int, last: int, end: bool) -> date:
    """The first or last day of a run of months."""
    start = _day(year, first, 1)
    return date(year, last, calendar.monthrange(year, last)[1]) if end else start


def _day_or_month_first(text: str, one: int, other: int, year: int) -> date:
    if one > 12 or one == other:
        return _day(year, other, one)
    if other > 12:
        return _day(year, one, other)
    readings = (_day(year, other, one), _day(year, one, other))
    answers = {day.isoformat(): f"{day.day} {calendar.month_name[day.month]}" for day in readings}
    raise AmbiguousInputError(f"“{text}” could be {' or '.join(answers.values())}.", "date", answers)


def typed_date(text: str, *, end: bool = False) -> date:
    """The day in a text such as "2010-03-15", "15/03/2010", "20100315" or "15 Mar 2010".

    A year, quarter or month gives its first day, or with ``end`` its last. Raises InputError, which is an
    AmbiguousInputError if the day and the month could change places.
    """
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _plain(text))
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?", plain):
        plain = "-".join(filter(None, packed.groups()))
    parts = re.findall(r"q[1-4]|[a-z]+|\d+|[^-/., ]", plain)
    years = [part for part in parts if re.fullmatch(r"\d{4}", part) and _EARLIEST_YEAR <= int(part) < 9999]
    others = [part for part in parts if part not in years]
    numbers = [int(part) for part in others if re.fullmatch(r"\d\d?", part)]
    named = [month for part in others if (month := month_number(part))]
    if len(years) == 1 and years[0] in (parts[0], parts[-1]):
        year = int(years[0])
        if not others:
            return _months(year, 1, 12, end)
        if others[0] in ("q1", "q2", "q3", "q4") and len(others) == 1:
            last = 3 * int(others[0][1])
            return _months(year, last - 2, last, end)
        if len(others) == len(numbers + named) == 1:
            (month,) = numbers + named
            return _months(year, month, month, end)
        if len(others) == 2 and len(numbers) == len(named) == 1:
            return _day(year, named[0], numbers[0])
        if len(others) == len(numbers) == 2:
            one, other = numbers
            if parts[0] == years[0]:
                return _day(year, one, other)
            return _day_or_month_first(text, one, other, year)
    raise InputError(f"“{text[:40]}” is not a date. Write it as 2010-03-15, 2010-03 or 2010, with the year in full.")


def as_date(value: Any, name: str, *, end: bool = False) -> pd.Timestamp | None:
    """A function's date argument: what ``typed_date`` or pandas can read. ``name`` is what an error calls it."""
    if value is None or value == "":
        return None
    if isinstance(value, int | str):
        value = str(value)
        try:
            return pd.Timestamp(typed_date(value, end=end))
        except AmbiguousInputError as error:
            warnings.warn(f"{error.question} It is read month first. Write it as YYYY-MM-DD.", stacklevel=3)
        except InputError:
            pass  # it may have a time of day
    try:
        stamp = pd.Timestamp(value)
    except (TypeError, ValueError, OverflowError):
        stamp = pd.NaT
    if stamp is pd.NaT or not 1 <= stamp.year < 9999:
        raise InputError(f"The {name} date {value!r} is not a date. Write it as YYYY-MM-DD.")
    return stamp.tz_localize(None)
