"""Tell percent from decimal, and both from money, in a column of returns."""

import numpy as np

from analytics.core.checks import Array
from analytics.data.flaws.instruments import names_losses
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.numbers import rough_values
from analytics.data.reading.cells.shapes import ROUGH, like_returns
from analytics.data.reading.meaning.evidence import Evidence, Guess
from analytics.data.reading.meaning.money import says_money
from analytics.data.reading.vocabulary import Role
from analytics.errors import AmbiguousInputError

# The annual volatility that the values would have as decimals.
_HIGH_VOLATILITY = 0.5  # few assets exceed it, so from here on the unit needs some other sign than size
_HIGHEST_DECIMAL = 1.5
_SURELY_PERCENT = 4
_HIGHEST_PERCENT = 100 * _SURELY_PERCENT
_HIGHEST_BPS = 10_000 * _HIGH_VOLATILITY
_SD_PER_MEAN_SIZE = 1.25  # √(π/2), as for the normal law
_UNDATED_PER_YEAR = 50  # about the geometric mean of daily and monthly


def _size(values: Array) -> float:
    """The standard deviation about zero, unmoved by a few extremes."""
    sizes = np.abs(values[np.isfinite(values)])
    return _SD_PER_MEAN_SIZE * float(np.minimum(sizes, np.quantile(sizes, 0.95)).mean())


def _volatility(e: Evidence, values: Array) -> float:
    """Annual volatility if the values were decimal. Without dates, allow for anything from daily to monthly."""
    return float(_size(values) * (e.per_year or _UNDATED_PER_YEAR) ** 0.5)


def _compounds_absurdly(e: Evidence) -> bool:
    """Whether as decimals they would more than double every year, and too steadily for luck."""
    v = e.values
    is_steady = v.mean() * v.size**0.5 > 4 * v.std()
    return bool(is_steady and v.mean() * (e.per_year or _UNDATED_PER_YEAR) > 1)


def _from_prices(e: Evidence) -> Guess | None:
    """Compare the returns with the changes of a price column that they track."""
    returns = e.numbers.values[e.stretch]
    for prices in e.siblings:
        with np.errstate(all="ignore"):
            ratios = returns[1:] / (prices[1:] / prices[:-1] - 1)
        ratios = ratios[np.isfinite(ratios)]
        for unit, scale in (("decimal", 1), ("percent", 100)):
            if ratios.size >= 10 and np.mean(np.abs(ratios / scale - 1) < 0.1) > 0.6:
                return Guess(unit, "they match the changes in the price column")
    return None


def _from_words(e: Evidence, volatility: float) -> Guess | None:
    if words.BASIS_POINTS.search(e.labels):
        return Guess("bps", "the header says so")
    if words.PERCENT.search(e.labels):
        if "pct" in e.labels and volatility < 1:
            return None  # pandas' name for decimal returns
        # A spreadsheet stores 1% as 0.01 under the same header.
        may_be_decimal = volatility < _HIGH_VOLATILITY and e.decimals > 2 and not _compounds_absurdly(e)
        if may_be_decimal:
            return Guess("percent", "the header says so, though they are as small as decimals", "decimal")
        return Guess("percent", "the header says so")
    if words.DECIMAL.search(e.labels):
        return Guess("decimal", "the header says so")
    if words.PERCENT.search(e.preamble) and volatility > _HIGH_VOLATILITY:
        return Guess("percent", "the text above the table says so")
    return None


def _has_calmer_company(e: Evidence) -> bool:
    """Whether returns beside these, or elsewhere in a long table's column, are too small to be percent."""
    whole_column = rough_values(e.table.sample[:, e.column])
    company = [*e.siblings, whole_column] if e.rows.size < e.table.rows.size else e.siblings
    return any(like_returns(values) and _volatility(e, values) < _HIGH_VOLATILITY / 1.5 for values in company)


def _small_returns(e: Evidence, volatility: float, by_size: str) -> Guess:
    """Those that could be decimals by their size. So could a quiet fund's returns in percent."""
    is_high = volatility > _HIGH_VOLATILITY
    has_large = any((np.abs(sibling) > 0.5).any() for sibling in e.siblings)  # spares most tables the search for peers
    if has_large and e.peers and all(_SURELY_PERCENT < _volatility(e, peer) < _HIGHEST_PERCENT for peer in e.peers):
        return Guess("percent", "the returns beside them are in percent", None if is_high else "decimal")
    if _compounds_absurdly(e):
        return Guess("percent", "as decimals they would more than double every year", "decimal")
    if e.decimals <= 2 and (e.per_year or 0) > 1:
        return Guess("percent", "as decimals they would be rounded to whole percents", "decimal")
    is_coin = any(words.COIN.search(text) for text in (e.labels, *e.titles))
    is_doubtful = is_high and not is_coin and not _has_calmer_company(e)
    return Guess("decimal", by_size, "percent" if is_doubtful else None)


def infer_units(e: Evidence) -> Guess:
    v = e.values
    if e.numbers.percent.any():
        return Guess("percent", "the values carry percent signs")
    if guess := _from_prices(e):
        return guess
    if says_money(e.written_labels, e.table.header.preamble):
        return Guess("money", "the header names an amount of money")
    if e.scatters_around_one and np.mean(v < 0.5) < 0.02 and not words.PERCENT.search(e.labels):
        return Guess("gross", "the values scatter around 1")

    # A slow column, such as a risk-free rate, shares the unit of the returns beside it.
    pool = np.concatenate([v, *e.peers]) if e.memory > ROUGH else v
    size = _size(pool)
    volatility = _volatility(e, pool)
    if guess := _from_words(e, volatility):
        return guess
    if e.numbers.currency:
        return Guess("money", "the values carry a currency sign")
    if words.PROFIT.search(e.labels) and size > 0.1:
        return Guess("money", "the header says profit or loss", "percent" if size < 5 else None)
    if words.PROFIT.search(e.labels) and e.role != Role.RETURN:
        return Guess("decimal", "they are small, and simulated strategies call their returns profits too", "money")
    if np.mean(v < -100) > 0.02 or volatility > _HIGHEST_PERCENT:
        may_be_bps = volatility < _HIGHEST_BPS and not names_losses(e.name)
        return Guess("money", "they are too large even for percent", "bps" if may_be_bps else None)
    ruinous = int((pool < -1).sum())
    if ruinous > max(1, 0.002 * pool.size) or (ruinous and volatility > _HIGHEST_DECIMAL):
        return Guess("percent", "as decimals, some would be losses of more than 100%")
    if volatility > _HIGH_VOLATILITY and e.decimals <= 2:
        return Guess("percent", "they have two decimal places and would be implausibly large as decimals")
    by_size = f"as decimals they imply {volatility:.0%} volatility a year" if e.per_year else "of their size"
    if volatility < _HIGHEST_DECIMAL:
        return _small_returns(e, volatility, by_size)
    often_loses = np.quantile(v, 0.2) < -0.05
    sometimes_doubles = (v > 1).sum() >= 3
    if often_loses and sometimes_doubles and not ruinous and np.median(np.abs(v)) < 0.45:
        return Guess("decimal", "gains exceed 100% but no loss does", "percent")
    if volatility > _SURELY_PERCENT:
        return Guess("percent", by_size)
    question = (
        f"The returns in column {e.name!r} are typically {size:.2g} in size, which could be {size:.0%} or {size:.2g}%."
    )
    raise AmbiguousInputError(question, "units", {"decimal": "0.01 means 1%", "percent": "1 means 1%"})
