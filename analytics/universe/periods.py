"""The periods of a comparison: given, typed, or found in a series."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from analytics.core.checks import MIN_RETURNS
from analytics.core.wording import counted, when
from analytics.data.series import ReturnSeries
from analytics.data.typed import as_date, typed_date
from analytics.errors import InputError
from analytics.risk.stress import stressed_risk
from analytics.stability.breaks import find_breaks
from analytics.stability.dating import in_words

Periods: TypeAlias = str | Mapping[str, Sequence[Any]] | None
MAX_PERIODS = 40
FEWEST_TO_HALVE = 2 * MIN_RETURNS
WHOLE = "Whole"
THEN = "Then"
NOW = "Now"
_FORMS = "“2008”, “2003 to 2007”, “to 2008-09” or “late: from 2009”, with semicolons between them"
_LONGEST_NAME = 60
_DECADE = 10


@dataclass(frozen=True)
class Period:
    """The returns from ``start`` to ``end``: dates, or numbers in an undated series. None leaves an end open.

    One that ``follows`` begins with the first return after ``start``, where the period before it ends. One that is
    ``outside`` holds every return but those. A ``searched`` one was chosen by the data.
    """

    name: str
    start: Any = None
    end: Any = None
    follows: bool = False
    outside: bool = False
    searched: bool = False

    def of(self, series: ReturnSeries) -> ReturnSeries:
        part = self._inside(series)
        if self.outside:
            return _as_returns_series(series, series.returns.drop(part.returns.index, errors="ignore"))
        return part

    def _inside(self, series: ReturnSeries) -> ReturnSeries:
        ends = [end for end in (self.start, self.end) if end is not None]
        if not ends:
            return series
        if series.dated != isinstance(ends[0], pd.Timestamp):
            raise InputError("A series with dates and one without cannot share periods.")
        start = self.start
        if start is not None:
            index = series.observations.index
            first_return = index.searchsorted(start, "right" if self.follows else "left")
            if first_return == index.size:
                raise InputError(f"The series ends at {when(index[-1])}, before this period begins.")
            if self.end is not None and index[first_return] > self.end:
                raise InputError(
                    f"The series has no returns in this period. Its next is at {when(index[first_return])}."
                )
            start = index[max(first_return - (series.kind != "returns"), 0)]  # a return needs the price before it
            if series.formed_at:
                series = replace(series, observations=series.formed_at(start).loc[: index[-1]])
        return series.between(start, self.end) if series.dated else series.cut(start, self.end)


@dataclass(frozen=True)
class Plan:
    """The periods, and a ``remark`` on how they were chosen.

    Where they meet at a real break, ``finding`` says so, and ``changed`` names the property.
    """

    periods: tuple[Period, ...]
    remark: str = ""
    finding: str = ""
    changed: str = ""
    is_calendar: bool = False
    is_since: bool = False


def _as_returns_series(series: ReturnSeries, returns: pd.Series) -> ReturnSeries:
    """Some of its returns as a series of their own, in the same unit."""
    units = "money" if series.in_own_unit else "decimal"
    log = series.log or series.kind != "returns"
    return replace(series, observations=returns, kind="returns", units=units, log=log, intraday="raw")


def _split(series: ReturnSeries, at: int, names: tuple[str, str], *, searched: bool = False) -> tuple[Period, ...]:
    """Before the return at position ``at``, and from it on."""
    last = series.returns.index[at - 1]
    return Period(names[0], end=last, searched=searched), Period(names[1], last, follows=True, searched=searched)


def _halves(series: ReturnSeries) -> Plan:
    size = series.returns.size
    if size < FEWEST_TO_HALVE:
        raise InputError(f"Each half needs {MIN_RETURNS} returns, and the series has only {size} in all.")
    return Plan(_split(series, size // 2, ("First half", "Second half")))


def _around_break(series: ReturnSeries, seed: int) -> Plan:
    found = find_breaks(series.returns, rng=seed)
    name = found.table["p"].idxmin()
    change = found.table.loc[name]
    at = int(change["at"])
    if change["p"] > found.level:
        remark = (
            "The periods were chosen by searching the data. No break was found, so they meet at the likeliest step, "
            f"which is in {name} and within chance."
        )
        return Plan(_split(series, at, ("Before", "After"), searched=True), remark)
    remark = (
        "The periods were chosen by searching the data, and meet at the break's likeliest date. The test for a break "
        "allows for that search, and can see a change that the broader tests here miss."
    )
    finding = f"{series.name} had a break in {name} {in_words(change['date_lower'], change['date_upper'])}."
    return Plan(_split(series, at, ("Before the break", "After the break"), searched=True), remark, finding, name)


def _around_stress(series: ReturnSeries, horizon: int, level: float, side: str) -> Plan:
    stress = stressed_risk(series, horizon=horizon, level=level, side=side)
    index = series.observations.index
    first = int(index.get_loc(stress.start))
    year = Period("Stressed year", index[first - 1] if first else None, stress.end, follows=first > 0, searched=True)
    remark = (
        f"The stressed year, {when(stress.start)} to {when(stress.end)}, was chosen by searching the data for the "
        "highest VaR. The rest joins the returns on either side of it."
    )
    return Plan((replace(year, name="The rest", outside=True), year), remark)


def _calendar(series: ReturnSeries, years: int) -> Plan:
    """Decades start in a round year, and other spans in the first. One that is too short to analyse is left out."""
    if not series.dated:
        raise InputError("This series has no dates, so it has no calendar periods. Use halves, or type ranges.")
    if not years:
        raise InputError("A calendar period must be at least one year long.")
    covered = np.asarray(pd.DatetimeIndex(series.returns.index).year)
    origin = 0 if years == _DECADE else int(covered[0])
    spans = (covered - origin) // years
    periods = []
    for span in np.unique(spans):
        inside = covered[spans == span]
        if inside.size >= MIN_RETURNS:
            first = origin + span * years
            name = f"{inside[0]}–{inside[-1]}" if inside[0] < inside[-1] else str(inside[0])
            eve = as_date(str(first - 1), "start", end=True)
            periods.append(Period(name, eve, as_date(str(first + years - 1), "end", end=True), follows=True))
    if not periods:
        raise InputError(
            f"No span of {counted(years, 'year')} holds {MIN_RETURNS} {series.frequency.name} returns. Use "
            "longer periods."
        )
    left_out = np.unique(spans).size - len(periods)
    stubs = f"Left out for having too few returns: {counted(left_out, 'calendar period')}." if left_out else ""
    return Plan(tuple(periods), stubs, is_calendar=True)


def _checked(name: str, ends: Any, *, dated: bool) -> Period:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(f"The period “{name}” must be a start and an end, such as (None, '2008-12-31').")
    start, end = ends
    if dated:
        try:
            start = as_date(start, "start")
            end = as_date(end, "end", end=True)
        except InputError as error:
            raise InputError(f"In the period “{name}”: {error}") from None
    elif not all(one is None or isinstance(one, Integral) for one in ends):
        raise InputError(f"This series has no dates, so the period “{name}” must be given in observation numbers.")
    if start is not None and end is not None and start > end:
        raise InputError(f"The period “{name}” starts ({when(start)}) after it ends ({when(end)}). Swap the two.")
    return Period(name, start, end)


def _typed_end(text: str, *, dated: bool, is_end: bool) -> Any:
    if not text:
        return None
    if dated:
        return typed_date(text, end=is_end)
    digits = text.replace(",", "")
    if not digits.isdecimal():
        raise InputError(f"This series has no dates, so “{text[:40]}” must be the number of an observation.")
    return int(digits)


def _typed_period(text: str, *, dated: bool) -> Period:
    name, _, span = (part.strip() for part in text.replace("=", ":").rpartition(":"))
    name = name or span
    bare = re.sub(r"(?i)^(from|since)\s+", "", span)
    # Any other dash is part of a date.
    dash = r"(?<=^\d{4})-(?=\d{4}$)" if dated or bare.count("-") > 1 else "-"
    ends = re.split(rf"(?i)(?:^|\s+)(?:up to|to|until|-)(?:\s+|$)|\s*(?:\.\.+|–|—|{dash})\s*", bare)
    if len(ends) == 1:
        ends = [bare, bare if bare == span else ""]
    try:
        if len(ends) > 2 or not span:
            raise InputError("It needs one start, one end or both.")
        start = _typed_end(ends[0], dated=dated, is_end=False)
        end = _typed_end(ends[1], dated=dated, is_end=True)
    except InputError as error:
        doubt = f" {error}" if ends[0] != span or re.search(r"\d", span) else ""
        raise InputError(
            f"“{text.strip()[:_LONGEST_NAME]}” is not a period.{doubt} Write periods as {_FORMS}."
        ) from None
    return _checked(name[:_LONGEST_NAME], (start, end), dated=dated)


def typed_plan(text: str, *, dated: bool) -> Plan:
    """From text such as "early: to 2008; late: from 2009"."""
    # A comma also parts periods, unless it stands within a date or a number.
    separators = r"[;\n]|(?<=\d{4}),|(?<=\d{4}-\d\d),|(?<=\d{4}-\d\d-\d\d)," if dated else r"[;\n]|,\s"
    return Plan(tuple(_typed_period(part, dated=dated) for part in re.split(separators, text) if part.strip()))


def _named(text: str, series: ReturnSeries, horizon: int, level: float, side: str, seed: int) -> Plan:
    word = text.strip().lower()
    word = {"years": "1 year", "decades": "10 years"}.get(word, word)
    if years := re.fullmatch(r"(\d{1,3}) ?years?", word):
        return _calendar(series, int(years[1]))
    if word == "halves":
        return _halves(series)
    if word == "break":
        return _around_break(series, seed)
    if word == "stress":
        return _around_stress(series, horizon, level, side)
    if word == "whole":
        return Plan((Period(WHOLE),))
    if word.isalpha():
        raise InputError(
            f"There are no periods called “{text[:40]}”. Choose halves, break, stress, years, decades or whole, or "
            f"write them as {_FORMS}."
        )
    return typed_plan(text, dated=series.dated)


def plan_periods(periods: Periods, series: ReturnSeries, *, horizon: int, level: float, side: str, seed: int) -> Plan:
    """What ``compare``'s ``periods`` mean for this series. The stressed year is that of this VaR."""
    if isinstance(periods, str):
        plan = _named(periods, series, horizon, level, side, seed)
    elif isinstance(periods, Mapping):
        plan = Plan(tuple(_checked(str(name), ends, dated=series.dated) for name, ends in periods.items()))
    else:
        raise InputError("Give the periods as a word such as 'halves', or as {'early': (None, '2008-12-31'), ...}.")
    names = [period.name for period in plan.periods]
    if not names:
        raise InputError(f"No period is given. Write them as {_FORMS}.")
    if len(names) > MAX_PERIODS:
        raise InputError(f"That makes {len(names)} periods, over the limit of {MAX_PERIODS}. Use longer periods.")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two periods are called “{repeated[0]}”. Give each its own name.")
    return plan


def then_and_now(since: Any, series: ReturnSeries) -> Plan:
    """The series as it stood on a date, and as it stands."""
    if isinstance(since, str) and not series.dated:
        since = _typed_end(since, dated=False, is_end=True)
    return Plan((_checked(THEN, (None, since), dated=series.dated), Period(NOW)), is_since=True)


def as_typed(periods: Mapping[str, Sequence[Any]]) -> str:
    """A mapping of periods as the text that ``typed_plan`` reads."""
    parts = []
    for name, ends in periods.items():
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(f"The period “{name}” must be a start and an end, such as (None, '2008-12-31').")
        start, end = ("" if one is None else str(one).removesuffix(" 00:00:00") for one in ends)
        parts.append(f"{name}: {start}..{end}")
    return "; ".join(parts)
