"""Tell prices from returns from levels."""

import numpy as np

from analytics.data.flaws.instruments import can_split
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.shapes import OFTEN_NEGATIVE, ROUGH, SMOOTH, steps_ignore_level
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
_USUAL_RATE = 10  # percent; most rates stay below it, and most prices above
_HIGHEST_DECIMAL_RATE = 0.25
_BAR_WIDTH = 6  # columns from a price to its volume
_ENOUGH = 30  # values, to judge by their look alone
_DRIFTING = 0.8  # a memory beyond that of the most smoothed returns
_LINGERING = 0.2  # the most memory that daily returns have, but for chance


def _is_smooth(e: Evidence) -> bool:
    least = SMOOTH if e.values.size >= _LONG else ROUGH
    return e.memory > least


def _is_daily(e: Evidence) -> bool:
    """Or faster."""
    return (e.per_year or 0) > 100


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


def _names_rates(title: str) -> bool:
    """For the name of a sheet or a file, or the text above a table."""
    is_other = words.EXCHANGE.search(title) or words.FUND.search(title)
    return not is_other and bool(words.RATES_TITLE.search(title) or words.RATES_SHEET.search(title))


def _all_have_size_of_rates(e: Evidence) -> bool:
    return not any(np.mean(values > _HIGHEST_RATE) > 0.5 for values in (e.values, *e.siblings))


def _is_traded(e: Evidence) -> bool:
    """Whether the table gives a volume. Sites that list a yield like a share leave it at zero."""
    fields = e.table.header.fields
    near = range(e.column, e.column + _BAR_WIDTH)
    volumes = [j for j in near if e.roles.get(j) == Role.NEVER and words.VOLUME.search(words.plain(fields[j]))]
    return any((e.table.rough(j, e.rows[e.stretch]) > 0).any() for j in volumes)


def _is_titled_rate(e: Evidence) -> bool:
    """Whether the sheet's or the file's name says so. Some sites head a yield's column "Price"."""
    sheet, file_name = e.titles
    if not _is_smooth(e) or e.numbers.currency:
        return False
    if not _says_price(e) and (_names_rates(sheet) or (words.RATE.fullmatch(sheet) and e.decimals < 4)):
        return True
    is_titled = any(_names_rates(title) and not words.SHARES.search(title) for title in (sheet, file_name))
    return is_titled and e.decimals < 4 and _all_have_size_of_rates(e) and not _is_traded(e)


def _is_rate(e: Evidence) -> bool:
    """Whether the words name an interest rate or a spread, and the values are of that size."""
    if words.EXCHANGE.search(e.labels) or words.FUND.search(e.labels):
        return False
    if words.INTEREST.search(e.labels):
        if _says_price(e):
            return e.median < _HIGHEST_PRICED_RATE
        return e.median < (_HIGHEST_SPREAD if "spread" in e.labels else _HIGHEST_RATE)
    if e.median >= _HIGHEST_RATE:
        return False
    if _says_price(e):
        return _is_titled_rate(e)
    titled = words.RATES_TITLE.search(e.preamble) and not words.EXCHANGE.search(e.preamble)
    # Exchange rates are also called rates, but are quoted to four places.
    called_rate = words.RATE.search(e.labels) and e.decimals < 4
    return bool(titled or called_rate) or _is_titled_rate(e) or _is_among_rates(e) or _moves_like_rates_beside(e)


def _sign_of_rate(e: Evidence) -> str | None:
    """For positive values that pass for prices: what suggests, without proving it, that they are a rate."""
    if e.median >= _HIGHEST_RATE or e.numbers.currency or words.FUND.search(e.labels) or _is_traded(e):
        return None
    titles = [*e.titles, e.preamble]
    if any(words.EXCHANGE.search(text) for text in (e.labels, *titles)):
        return None
    titles = [title for title in titles if not words.FUND.search(title) and not words.SHARES.search(title)]
    if any(map(_names_rates, titles)):
        return "a title suggests a rate"
    if not can_split(e.name) or words.COIN.search(e.labels) or words.SHARES.search(e.labels):
        return None  # the header names a currency, an index or a share
    if words.TENOR.search(words.plain(e.name)):
        return "the header names a term, as that of a rate does"
    if e.values.size < _ENOUGH or e.values.max() > _HIGHEST_RATE or not can_split(e.titles[1].upper()):
        return None
    if words.RATE.search(e.labels):
        return "the header calls them a rate"
    if _says_price(e):
        is_titled = any(words.INTEREST.search(title) for title in titles) and _all_have_size_of_rates(e)
        return "a title suggests a rate" if is_titled and e.median < _USUAL_RATE else None
    if steps_ignore_level(e.values):
        return "they move as far when low as when high, like a rate"
    # Exchange rates and adjusted prices have more digits, and a cheap share stands beside dearer ones.
    in_percent = e.decimals <= 3 and e.median < _USUAL_RATE and _all_have_size_of_rates(e)
    in_decimals = e.decimals <= 4 and e.values.max() < _HIGHEST_DECIMAL_RATE
    return "they have the size and the digits of a rate" if in_percent or in_decimals else None


def _prices(e: Evidence, reason: str) -> Guess:
    if sign := _sign_of_rate(e):
        return Guess("prices", f"{reason}, though {sign}", "levels")
    return Guess("prices", reason)


def _returns(e: Evidence, reason: str) -> Guess:
    """Returns by their values or their company, which a spread that reverts quickly shares with them."""
    if e.role == Role.RETURN or words.PROFIT.search(e.labels):
        return Guess("returns", reason)
    if words.SPREAD.search(e.labels) and e.role != Role.CHANGE:
        return Guess("levels", "the header names a spread, though the values change as fast as returns", "returns")
    # Monthly returns may be smoothed, and so may those of a whole table of funds.
    most = _LINGERING + 2 / e.values.size**0.5 if _is_daily(e) else ROUGH
    if e.memory > most and e.values.size >= _ENOUGH and not e.peers:
        return Guess("returns", "the values change sign, though they linger as a spread does", "levels")
    return Guess("returns", reason)


def _among_returns(e: Evidence) -> Guess:
    """Of what moves slowly, only the interest on cash belongs there, and it is small beside the rest."""
    reason = "the columns beside it are returns"
    is_small = np.median(np.abs(e.values)) < max(np.median(np.abs(peer)) for peer in e.peers) / 3
    if e.memory < SMOOTH or is_small or words.RISK_FREE.search(e.labels):
        return _returns(e, reason)
    rival = "prices" if e.values.min() > 0 and not _is_rate(e) else "levels"
    return Guess("returns", f"{reason}, though its own values follow one another", rival)


def _called_returns(e: Evidence) -> Guess:
    """The kind of a column whose header says returns, which an index or a yield may also do."""
    v = e.values
    cumulative = words.CUMULATIVE.search(e.labels)
    if not _is_smooth(e):
        return Guess("returns", "the header says so")
    if v.min() >= 0 and (e.median > 20 or (cumulative and v.min() > 0.2)):
        return Guess("prices", "the values are positive and follow one another, like an index")
    # The return on cash drifts too, but stays small and positive, and does not set out from zero.
    like_cash = v.min() >= 0 and v.max() <= 0.3 and v[0] > 3 * np.abs(np.diff(v)).mean()
    drifts = (e.memory > _DRIFTING or _is_daily(e)) and not e.peers and not like_cash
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
            return _prices(e, "the values are positive and follow one another")
        if not wanders and step > 0.15 and v.size >= 24 and e.median < 3:
            return _returns(e, "the values are small and do not follow one another")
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
        return _returns(e, "the values change sign and do not follow one another")
    if e.role == Role.RETURN or (e.role == Role.CHANGE and in_percent):
        return _called_returns(e)
    if words.PROFIT.search(e.labels) and not e.role.is_price and says_money(e.written_labels):
        if _is_smooth(e):
            return Guess("levels", "it is a running total of profits")
        return Guess("returns", "the header says that it is a profit or loss")
    if e.peers:
        return _among_returns(e)
    if _is_rate(e):
        return Guess("levels", "it is a rate or a spread")
    if in_percent and _is_smooth(e):
        # A bond is priced in percent of its face value, and a fund may have "60 %" in its name.
        may_be_price = not negative and e.median >= _HIGHEST_RATE
        rival = "prices" if may_be_price else None
        return Guess("levels", "it is in percent, and the values follow one another", rival)
    if flagged:
        return Guess("prices", "apart from their signs the values follow one another")
    if negative and (_is_smooth(e) or _says_price(e)):
        return Guess("levels", "the values are prices or follow one another, but go below zero")
    if in_percent or (negative and e.memory < 0.7):
        return _returns(e, "the values do not follow one another")
    if _says_price(e):
        return _prices(e, "the header or the currency sign says so")
    return _unexplained(e)
