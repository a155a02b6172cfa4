"""Tell prices from returns from levels."""

import numpy as np

from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.shapes import OFTEN_NEGATIVE, ROUGH, SMOOTH
from analytics.data.reading.meaning.evidence import Evidence, Guess
from analytics.data.reading.meaning.money import says_money
from analytics.data.reading.meaning.prices import signs_are_flags
from analytics.data.reading.vocabulary import Role
from analytics.errors import AmbiguousInputError

_KINDS = {"prices": "prices", "returns": "returns", "levels": "levels, such as an interest rate"}
# The highest median of an interest rate, in percent. Under a header that also says price, it must be lower.
_HIGHEST_RATE = 30
_HIGHEST_PRICED_RATE = 20
_HIGHEST_SPREAD = 2000  # in basis points
_LONG = 100  # values; the autocorrelation of fewer is biased well below 1, even for a price
_RATES_APART = 5  # points between the rates of different terms or countries
_RATES_SPREAD = 3  # how many times as far one such rate may range as another


def _is_smooth(e: Evidence) -> bool:
    least = SMOOTH if e.values.size >= _LONG else ROUGH
    return e.memory > least


def _says_price(e: Evidence) -> bool:
    # A series called "Average price" or "Open" is no other's field, but its header still counts.
    header_role = words.role(e.table.header.fields[e.column])
    return e.role.is_price or header_role.is_price or e.numbers.currency


def _is_among_rates(e: Evidence) -> bool:
    """For a column under a bare code: whether those beside it are rates, or it is alone under a title that says so."""
    others = e.others(40)
    if e.role != Role.UNKNOWN:
        return False
    if not others:
        says_rate = words.INTEREST.search(e.preamble) and (words.RATE.search(e.preamble) or "%" in e.preamble)
        return bool(says_rate and not (words.EXCHANGE.search(e.preamble) or words.FUND.search(e.preamble)))
    named = [bool(words.INTEREST.search(words.plain(e.table.header.fields[j]))) for j in others]
    mine = e.numbers.values[e.stretch]
    close_by = any(np.mean(np.abs(sibling - mine) < 3) > 0.8 for sibling in e.siblings)
    return bool(np.mean(named) >= 0.5 and close_by)


def _moves_like_rates_beside(e: Evidence) -> bool:
    """For a series that stays positive: whether it has the size and range of others that go below zero."""
    if e.role != Role.UNKNOWN or e.values.min() < 0 or not _is_smooth(e):
        return False
    spread = np.std(e.values[-e.stretch.size :])
    return any(
        abs(np.nanmedian(rates) - e.median) < _RATES_APART
        and spread / _RATES_SPREAD < np.nanstd(rates) < spread * _RATES_SPREAD
        for rates in e.rates_beside
    )


def _is_on_rates_sheet(e: Evidence) -> bool:
    if words.EXCHANGE.search(e.sheet) or words.FUND.search(e.sheet) or not _is_smooth(e):
        return False
    only_rates = words.RATE.fullmatch(e.sheet) and e.decimals < 4
    return bool(only_rates or words.RATES_TITLE.search(e.sheet) or words.RATES_SHEET.search(e.sheet))


def _is_rate(e: Evidence) -> bool:
    """Whether the words name an interest rate or a spread, and the values are of that size."""
    if words.EXCHANGE.search(e.labels) or words.FUND.search(e.labels):
        return False
    if words.INTEREST.search(e.labels):
        if _says_price(e):
            return e.median < _HIGHEST_PRICED_RATE
        return e.median < (_HIGHEST_SPREAD if "spread" in e.labels else _HIGHEST_RATE)
    if _says_price(e) or e.median >= _HIGHEST_RATE:
        return False
    titled = words.RATES_TITLE.search(e.preamble) and not words.EXCHANGE.search(e.preamble)
    # Exchange rates are also called rates, but are quoted to four places.
    called_rate = words.RATE.search(e.labels) and e.decimals < 4
    return bool(titled or called_rate) or _is_on_rates_sheet(e) or _is_among_rates(e) or _moves_like_rates_beside(e)


def _called_returns(e: Evidence) -> Guess:
    """The kind of a column whose header says returns, which an index or a yield may also do."""
    v = e.values
    cumulative = words.CUMULATIVE.search(e.labels)
    if not _is_smooth(e):
        return Guess("returns", "the header says so")
    if v.min() >= 0 and (e.median > 20 or (cumulative and v.min() > 0.2)):
        return Guess("prices", "the values are positive and follow one another, like an index")
    drifts = e.memory > 0.95 and v.size >= _LONG and not e.peers and np.abs(v).max() > 0.3
    if drifts and not cumulative and words.RETURN_OR_YIELD.search(e.labels):
        return Guess("levels", "the header can mean a yield and the values follow one another")
    if drifts or cumulative:
        question = f"Column {e.name!r} is called a return but drifts like a level or a running total."
        raise AmbiguousInputError(question, "kind", _KINDS)
    return Guess("returns", "the header says so")


def _unexplained(e: Evidence) -> Guess:
    """The kind of a column of which only the values are known."""
    v = e.values
    positive = v[v > 0]
    if v.min() >= 0 and positive.size > 1:
        step = np.median(np.abs(np.diff(np.log(positive))))
        wanders = e.memory > 0.5 or v.size < 12
        if (wanders and step < 0.25) or (step < 0.05 and not e.scatters_around_one):
            return Guess("prices", "the values are positive and follow one another")
        if not wanders and step > 0.15 and v.size >= 24 and e.median < 3:
            return Guess("returns", "the values are small and do not follow one another")
    question = f"Column {e.name!r} could hold prices, returns or levels: its values fit none clearly."
    raise AmbiguousInputError(question, "kind", _KINDS)


def infer_kind(e: Evidence, unit_given: bool) -> Guess:
    if unit_given and e.role > Role.PRICE and e.memory < ROUGH:
        return Guess("returns", "a unit was given")
    negative = float(np.mean(e.values < 0))
    flagged = negative > 0 and signs_are_flags(e.values)
    in_percent = e.numbers.percent.any() or words.PERCENT.search(e.labels)
    # A price of power or a spread can change sign daily, so a header that says price outweighs the signs.
    priced = _says_price(e) and e.median > 3 and not words.PROFIT.search(e.labels)
    if negative > OFTEN_NEGATIVE and e.memory < ROUGH and not flagged and not priced:
        return Guess("returns", "the values change sign and do not follow one another")
    if e.role == Role.RETURN or (e.role == Role.CHANGE and in_percent):
        return _called_returns(e)
    if words.PROFIT.search(e.labels) and not e.role.is_price and says_money(e.written_labels):
        if _is_smooth(e):
            return Guess("levels", "it is a running total of profits")
        return Guess("returns", "the header says that it is a profit or loss")
    if e.peers:
        return Guess("returns", "the columns beside it are returns")
    if _is_rate(e) or (in_percent and _is_smooth(e)):
        return Guess("levels", "it is a rate or a spread")
    if flagged:
        return Guess("prices", "apart from their signs the values follow one another")
    if negative and (_is_smooth(e) or _says_price(e)):
        return Guess("levels", "the values are prices or follow one another, but go below zero")
    if in_percent or (negative and e.memory < 0.7):
        return Guess("returns", "the values do not follow one another")
    if _says_price(e):
        return Guess("prices", "the header or the currency sign says so")
    return _unexplained(e)
