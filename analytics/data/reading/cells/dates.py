"""Read a column of dates written as text, settling day-month order from the whole column."""

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from analytics.data.reading.grid import mask
from analytics.data.reading.vocabulary import month_number, plain
from analytics.errors import AmbiguousInputError

Stamps = NDArray[np.datetime64]
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
NAT = np.datetime64("NaT", "us")

_ISO = r"^[12]\d{3}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?$"
_CLOCK = r"(?P<h>[0-9]{1,2}):(?P<m>[0-9]{2})(?::(?P<s>[0-9]{2}(?:[.,][0-9]*)?))? ?(?P<half>[AaPp]\.?[Mm]\.?)?"
_ZONE = r"\s*(?:[A-Za-z]{1,5})?\s*(?:[-+][0-9]{2}(?::?[0-9]{2})?)?(?: [A-Za-z/_]+)?"
_STAMP = re.compile(rf"^(?P<date>.*?)(?:T|,? +|_){_CLOCK}{_ZONE}$")
_COMPACT = r"^([12]\d{7})[ T_](\d\d)(\d\d)(\d\d)(\d{3})?Z?$"
_FILLER = re.compile(r"de|of|st|nd|rd|th|m|г|[年月日년월일]|(mon|tue|wed|thu|fri|sat|sun)\w*")
# The year before each Japanese era, and before Taiwan's calendar, whose years are often written without its name.
_ERAS = {
    "R": 2018,
    "令和": 2018,
    "H": 1988,
    "平成": 1988,
    "S": 1925,
    "昭和": 1925,
    "民國": 1911,
    "民国": 1911,
    "": 1911,
}
_ERA_DATE = re.compile(
    r"(?P<era>[RHS]|令和|平成|昭和|民[國国]) ?(?P<year>[0-9]{1,3}|元)[-./年](?P<month>[0-9]{1,2})"
    r"(?:月|[-./月](?P<day>[0-9]{1,2})日?)"
)
_MINGUO_DATE = re.compile(
    r"(?P<era>)(?P<year>1[0-3][0-9]|0[5-9][0-9])[-./年](?P<month>[0-9]{1,2})[-./月](?P<day>[0-9]{1,2})日?"
)
# How a date's three numbers are laid out, by what is already known of them.
_FIXED = 1
_YEAR_LAST = 2
_ALL_SHORT = 3
_UNREADABLE = (0, 0, 0, 0)
ORDERLY = 0.9  # the ``orderliness`` above which a column counts as sorted
# By how much a reading of the day-month order may be worse than the best, and still stand.
_MORE_INVALID = 0.02  # as a share of the dates
_LESS_ORDERLY = 0.03
_TIMES_AS_PATCHY = 2.5


@dataclass(frozen=True)
class Dates:
    """``order`` is a key of ``ORDERS``, where the dates' form left that open. ``only_years`` marks bare years."""

    values: Stamps
    description: str
    order: str | None = None
    only_years: bool = False


def stamps(year: NDArray, month: NDArray, day: NDArray) -> Stamps:
    """Dates from their parts, NaT where there is no such day."""
    valid = (year >= 1600) & (year <= 2999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    return np.where(valid & (days.astype("datetime64[M]") == months), days.astype("datetime64[us]"), NAT)


def _fields(text: str) -> tuple[int, int, int, int]:
    """The layout and three numbers of one date: (year, month, day) if the layout is fixed."""
    if era := _ERA_DATE.fullmatch(text) or _MINGUO_DATE.fullmatch(text):
        year = 1 if era["year"] == "元" else int(era["year"])
        return _FIXED, _ERAS[era["era"]] + year, int(era["month"]), int(era["day"] or 1)
    if simple := re.fullmatch(r"([0-9]{1,4})([-/. ])([0-9]{1,2})\2 ?([0-9]{1,4})\.?", text):
        digits = [simple[1], simple[3], simple[4]]
        words = []
    elif re.fullmatch("[12][0-9]{7}", text):
        return _FIXED, int(text[:4]), int(text[4:6]), int(text[6:])
    elif len(text) > 40 or re.search("[%$€£;:|]|^[-+(]", text):
        return _UNREADABLE
    else:
        digits = re.findall("[0-9]+", text)
        words = [w for w in re.findall(r"[^\W\d]+", plain(text)) if month_number(w) or not _FILLER.fullmatch(w)]
    if not digits or max(map(len, digits)) > 4 or len(words) > 1:
        return _UNREADABLE
    return _arrange(digits, words, text)


def _arrange(digits: list[str], words: list[str], text: str) -> tuple[int, int, int, int]:
    numbers = [int(d) for d in digits]
    long = [len(d) == 4 for d in digits]
    if words and (month := month_number(words[0])) and len(numbers) <= 2 and 3 not in map(len, digits):
        if len(numbers) == 1:
            return _FIXED, numbers[0], month, 1
        return (_FIXED, numbers[0], month, numbers[1]) if long[0] else (_FIXED, numbers[1], month, numbers[0])
    if len(numbers) == 2 and sum(long) == 1 and min(map(len, digits)) <= 2:
        year, part = numbers if long[0] else numbers[::-1]
        if words == ["w"] and 1 <= part <= 53 and 1600 < year < 3000:
            day = datetime.date.fromisocalendar(year, 1, 1) + datetime.timedelta(weeks=part - 1)
            return _FIXED, day.year, day.month, day.day
        if words == ["q"] or not (words or re.fullmatch(r"[0-9]+[.,][0-9]+", text)):
            first_month = 3 * part - 2 if words else part  # the only word here is that for a quarter
            return _FIXED, year, first_month, 1
    if len(numbers) == 3 and not words and 3 not in map(len, digits) and "," not in text:
        if long[0]:
            layout = _FIXED
        elif long[2]:
            layout = _YEAR_LAST
        else:
            layout = _ALL_SHORT
        return layout, numbers[0], numbers[1], numbers[2]
    return _UNREADABLE


def looks_like_date(text: str) -> bool:
    if re.match(_COMPACT, text):
        return True
    stamp = _STAMP.match(text[:80])
    return (stamp is not None or not text.isdigit()) and _fields(stamp["date"] if stamp else text)[0] > 0


def _full_years(year: NDArray, short: NDArray[np.bool_]) -> NDArray:
    """Give two-digit years the century that keeps the series in order and out of the far future."""
    if not short.any():
        return year
    now = datetime.date.today().year
    run = np.unwrap(year[short], period=100)
    if abs(np.sign(np.diff(run)).sum()) < np.count_nonzero(np.diff(run)) or np.ptp(run) > 300:
        full = year[short] + np.where(year[short] <= now % 100 + 1, 2000, 1900)
    else:
        full = run + 100 * min((now + 10 - run.max()) // 100, (now - run.min()) // 100)
    year = year.copy()
    year[short] = full
    return year


def _in_order(fields: NDArray, order: str) -> Stamps:
    layout, a, b, c = (fields[:, k] for k in range(4))
    year_first = (layout == _FIXED) | ((layout == _ALL_SHORT) & (order == "ymd"))
    year = np.where(year_first, a, c)
    month = np.where(year_first | (order != "mdy"), b, a)
    day = np.where(year_first, c, b if order == "mdy" else a)
    return stamps(_full_years(year, (layout > 0) & (year < 100)), month, day)


def orderliness(values: Stamps) -> float:
    """The share of steps that go the usual way, forwards or backwards."""
    steps = np.sign(np.diff(values[~np.isnat(values)]).astype(np.int64))
    return float(max((steps > 0).sum(), (steps < 0).sum()) / max(np.count_nonzero(steps), 1))


def _patchiness(values: Stamps) -> float:
    """The mean gap over the median gap: near 1 for a real calendar, near 30 with day and month swapped."""
    gaps = np.diff(np.unique(values[~np.isnat(values)])).astype(float)
    return float(gaps.mean() / np.median(gaps)) if gaps.size else 1.0


def _settle_order(fields: NDArray, example: str) -> tuple[str, Stamps]:
    orders = ["dmy", "mdy", "ymd"] if (fields[:, 0] == _ALL_SHORT).any() else ["dmy", "mdy"]
    readings = {order: _in_order(fields, order) for order in orders}
    invalid = {order: int(np.isnat(values).sum()) for order, values in readings.items()}
    alive = [o for o in orders if invalid[o] <= min(invalid.values()) + _MORE_INVALID * len(fields)]
    ordered = {o: orderliness(readings[o]) for o in alive}
    if max(ordered.values()) > ORDERLY:
        alive = [o for o in alive if ordered[o] > max(ordered.values()) - _LESS_ORDERLY]
    patchy = {o: _patchiness(readings[o]) for o in alive}
    alive = [o for o in alive if patchy[o] < _TIMES_AS_PATCHY * min(patchy.values())]
    alive = [o for o in alive if invalid[o] == min(invalid[other] for other in alive)]
    distinct = [
        o for o in alive if o == alive[0] or not np.array_equal(readings[o], readings[alive[0]], equal_nan=True)
    ]
    if len(distinct) > 1:
        question = f"Dates such as {example!r} can be read in more than one order, and the column fits each."
        raise AmbiguousInputError(question, "date_order", {order: ORDERS[order] for order in distinct})
    return alive[0], readings[alive[0]]


def _unswapped(fields: NDArray, days: Stamps) -> Stamps | None:
    """A spreadsheet set to the other order converts days 1 to 12 wrongly, and leaves the rest as text."""
    layout, year, month, day = (fields[:, k] for k in range(4))
    converted = layout == _FIXED
    if not converted.any() or day[converted].max() > 12:
        return None
    swapped = np.where(converted, stamps(year, day, month), days)
    return swapped if orderliness(days) < orderliness(swapped) == 1 else None


def _seconds(parts: pa.StructArray) -> NDArray[np.timedelta64]:
    def number(name: str) -> NDArray:
        text = pc.replace_substring(parts.field(name), ",", ".")
        return pc.if_else(pc.equal(text, ""), "0", text).fill_null("0").cast(pa.float64()).to_numpy()

    half = pc.ascii_lower(pc.utf8_slice_codeunits(parts.field("half"), 0, 1))
    after = mask(pc.equal(half, "p"))
    before = mask(pc.equal(half, "a"))
    hours = number("h")
    hours = np.select([before, after], [hours % 12, hours % 12 + 12], hours)
    return np.round((hours * 3600 + number("m") * 60 + number("s")) * 1e6).astype("timedelta64[us]")


def parse_clock(cells: pa.Array) -> NDArray[np.timedelta64] | None:
    """Times of day from a column of their own, or None if it holds something else."""
    padded = pc.replace_substring_regex(cells, r"^([0-9]{1,2})([0-5][0-9])([0-5][0-9])$", r"\1:\2:\3")
    parts = pc.extract_regex(padded, f"^{_CLOCK}{_ZONE}$")
    return _seconds(parts) if parts.null_count < 0.1 * len(cells) else None


def _iso_dates(cells: pa.Array) -> Stamps | None:
    """The fast route, for a column that is ISO 8601 apart from a few headers and notes."""
    # Headers and notes are usually at the ends, so the middle of a long column can be converted unchecked.
    if len(cells) > 1000 and re.match(_ISO, cells[len(cells) // 2].as_py()):
        with suppress(pa.ArrowInvalid):
            middle = cells[100:-100].cast(pa.timestamp("us")).to_numpy()
            first = _checked_iso_dates(cells[:100])
            last = _checked_iso_dates(cells[-100:])
            plausible = middle.min() >= np.datetime64("1600") and middle.max() < np.datetime64("3000")
            if plausible and first is not None and last is not None:
                return np.concatenate([first, middle, last])
    return _checked_iso_dates(cells)


def _checked_iso_dates(cells: pa.Array) -> Stamps | None:
    if mask(pc.match_substring_regex(cells.slice(len(cells) // 2, 1), r"\d(Z|[-+]\d\d:\d\d)$|\.\d{7}")).any():
        cells = pc.replace_substring_regex(cells, r"(:\d\d(?:\.\d{1,6})?)\d*(?:Z|[-+]\d\d:\d\d)?$", r"\1")
    iso = pc.match_substring_regex(cells, _ISO)
    others = cells.filter(pc.invert(iso))
    if len(others) > 200 or any(map(looks_like_date, others.to_pylist())):
        return None
    try:
        return pc.if_else(iso, cells, None).cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def parse_dates(cells: pa.Array, order: str | None = None, *, from_taiwan: bool = False) -> Dates:
    """NaT marks cells that are not dates. Zone offsets are dropped, so local dates and times are kept."""
    if (quick := _iso_dates(cells)) is not None:
        return Dates(quick, "year first")
    cells = pc.replace_substring_regex(pc.utf8_trim(cells, "'\"="), _COMPACT, r"\1 \2:\3:\4.\5")
    parts = pc.extract_regex(cells, _STAMP.pattern)
    coded = pc.if_else(parts.is_valid(), parts.field("date"), cells).dictionary_encode()
    texts = coded.dictionary.to_pylist()
    fields = np.array([_fields(text) for text in texts], np.int64).reshape(-1, 4)
    short = fields[:, 0] == _ALL_SHORT
    # Year 50 is 1961, when Taiwan's exchange was founded. An order that is given overrides this guess.
    before_2011 = from_taiwan and order is None and (fields[short, 1] >= 50).all()
    if short.any() and (before_2011 or sum(bool(_MINGUO_DATE.fullmatch(text)) for text in texts) >= 3):
        fields[short, 0] = _FIXED
        fields[short, 1] += _ERAS[""]  # Taiwan's years before its 100th
    doubtful = np.flatnonzero(fields[:, 0] > _FIXED)
    if order or not doubtful.size:
        days = _in_order(fields, order or "ymd")
    else:
        order, days = _settle_order(fields, texts[doubtful[min(1, doubtful.size - 1)]])
    readable = np.flatnonzero(~np.isnat(days))
    description = f"like {texts[readable[0]]}" if readable.size else ""
    if order and doubtful.size:
        description = f"{ORDERS[order]}, {description}"
        if (repaired := _unswapped(fields, days)) is not None:
            days = repaired
            description = f"{ORDERS[order]}, partly with day and month swapped by a spreadsheet"
    return Dates(days[coded.indices.to_numpy()] + _seconds(parts), description, order if doubtful.size else None)
