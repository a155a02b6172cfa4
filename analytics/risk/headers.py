"""What the headers of a file's own forecasts and outcomes say: which is which, their level, horizon and sign."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from analytics.data.frequency import Frequency
from analytics.data.reading import vocabulary

_UNITS = {
    "day": r"d|days?|dy|tage?s?|jours?|d[ií]as?",
    "week": r"w|wks?|weeks?|wochen?|semaines?",
    "month": r"m|mo|mths?|months?|monate?|mois",
    "year": r"y|yrs?|years?",
}
_COUNTS = {"one": 1, "two": 2, "three": 3, "five": 5, "ten": 10, "twenty": 20}
_ADJECTIVES = {"daily": "day", "weekly": "week", "monthly": "month"}
_SPAN = re.compile(
    r"(?<![$€£¥\d])(?<!97[.,])(?!9[59]\D)"  # neither an amount such as $1m, nor a level in millions
    rf"(?P<count>\d+|\b(?:{'|'.join(_COUNTS)}))[ -]?(?:(?:business|trading)[ -])?"
    rf"(?:{'|'.join(f'(?P<{unit}>{words})' for unit, words in _UNITS.items())})(?=var|es|[^a-z]|$)",
    re.I,
)
# A number with no unit, as in "VaR10", "VaR(99, 10)" or "VaR h=10". One with a decimal or a percent sign is a level.
_BARE = re.compile(r"(?<![$€£¥\d.])(?<!\d,)[1-9]\d?(?![.,]?\d| ?%)")
_AFTER_THE_NAME = re.compile(r"(?:var|risk|es|shortfall)((?:[^a-z]|h(?:orizon)?(?![a-z]))*)", re.I)
_LOWEST_LEVEL = 90  # a bare number from here up is a level in percent
_HISTORY = re.compile(r"window|look ?back|history|sample", re.I)
_TAIL = re.compile(r"(?<![\d.,])(0[.,][15]|1|2[.,]5|5) ?%")
_A_YEAR = {"month": 12, "year": 1}
_BUSINESS_WEEK = 5
_MOST_ROUNDING = 0.15  # a month is written as 20 to 23 business days


@dataclass(frozen=True)
class Span:
    """A horizon as a header states it. ``unit`` is None for a bare number, which counts periods."""

    count: int
    unit: str | None
    text: str

    def periods(self, frequency: Frequency) -> int | None:
        """The number of a series' rows that it covers, or None if that is not near a whole number."""
        if self.unit is None or (self.unit == "day" and frequency.name in ("daily", "undated")):
            return self.count
        if frequency.per_year is None or frequency.per_week is None:
            return None
        if self.unit in _A_YEAR:
            periods = self.count * frequency.per_year / _A_YEAR[self.unit]
        elif self.unit == "week":
            periods = self.count * frequency.per_week
        elif frequency.name == "intraday":
            periods = self.count * frequency.bars
        else:
            periods = self.count * frequency.per_week / _BUSINESS_WEEK
        return round(periods) if abs(round(periods) / periods - 1) <= _MOST_ROUNDING else None


def _spaced(header: str) -> str:
    """Underscores as spaces, and a level parted from a horizon that follows it: "var_97_5_10d", "VaR9910d"."""
    text = re.sub(r"(?<!\d)(97|99)_([59])(?!\d|_?[dwmy])", r"\1.\2", header, flags=re.I).replace("_", " ")
    return re.sub(r"(?<!\d)(9[59]|97\.?5),?(?=\d\d(?:d|\)))", r"\1 ", text, flags=re.I)


def _spelled_spans(text: str) -> list[Span]:
    spans = []
    for part in re.split(r"[(),;]", text):
        found = list(_SPAN.finditer(part))
        if found and _HISTORY.search(part):
            found.remove(max(found, key=lambda match: (match.lastgroup == "year", len(match["count"]))))
        for match in found:
            count = _COUNTS.get(match["count"].lower()) or int(match["count"])
            if count:
                spans.append(Span(count, match.lastgroup, match[0]))
    return spans


def stated_span(header: str, *, bare: bool = True) -> Span | None:
    """The horizon in a header such as "VaR 10d", "ten-day VaR" and, if ``bare``, in "VaR10" or "Weekly VaR"."""
    text = _spaced(header)
    if spans := _spelled_spans(text):
        # Of two, the longer is the history from which the VaR was estimated.
        return min(spans, key=lambda span: (list(_UNITS).index(span.unit or "day"), span.count))
    if not bare:
        return None
    for adjective, unit in _ADJECTIVES.items():
        if adjective in text.lower():
            return Span(1, unit, adjective)
    numbers = _BARE.findall(" ".join(_AFTER_THE_NAME.findall(_SPAN.sub(" ", text))))
    counts = [int(number) for number in numbers if int(number) < _LOWEST_LEVEL]
    return Span(counts[0], None, str(counts[0])) if len(counts) == 1 else None


def _without_span(header: str) -> str:
    return _SPAN.sub(" ", _spaced(header))


def stated_level(header: str) -> float | None:
    """The confidence level in a header such as "VaR 97.5%" or "1% VaR". The 90 of "90d" is none."""
    text = _without_span(header)
    if level := vocabulary.stated_level(text):
        return level
    tail = _TAIL.search(text)
    return round(1 - float(tail[1].replace(",", ".")) / 100, 3) if tail else None


def same_span(one: str, other: str) -> bool:
    """False only if both headers state a horizon, and these differ."""
    first = stated_span(one)
    second = stated_span(other)
    if first is None or second is None:
        return True
    return first.count == second.count and (first.unit or "day") == (second.unit or "day")


def _names_var(header: str) -> bool:
    if vocabulary.forecast_columns([header])[0] or vocabulary.forecast_columns([_without_span(header)])[0]:
        return not shortfall_columns([header])
    # "Var" beside a word is a change in several languages, and "var1" is any variable.
    return bool(re.fullmatch(r"[\d %]*var ?\d[\d %]+|\d[\d %]*var", vocabulary.plain(_without_span(header))))


def shortfall_columns(headers: Iterable[str]) -> list[str]:
    """The headers that name an ES, whatever level and horizon they add."""
    return [
        name for name in headers if vocabulary.shortfall_columns([name, re.sub(r"\d+|%", " ", _without_span(name))])
    ]


def forecast_columns(headers: Iterable[str]) -> tuple[str | None, str | None]:
    """The first header that names a VaR, and the first that names an ES at no other level or horizon."""
    names = list(headers)
    var = next(filter(_names_var, names), None)
    if var is None:
        return None, None
    level = stated_level(var)
    fitting = [name for name in shortfall_columns(names) if level is None or stated_level(name) in (None, level)]
    return var, next((name for name in fitting if same_span(name, var)), None)
