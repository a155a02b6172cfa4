"""Tell percent from decimal, and both from money, in a column of returns."""

import numpy as np

from analytics.data.frequency import infer_frequency
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.shapes import ROUGH
from analytics.data.reading.meaning.evidence import Evidence, Guess
from analytics.data.reading.meaning.money import says_money
from analytics.errors import AmbiguousInputError

# The annual volatility that the values would have as decimals. Between the last two, the user is asked.
_HIGH_VOLATILITY = 0.6  # few assets exceed it, so any other sign of percent decides
_CLOSE_CALL = 0.7
_HIGHEST_DECIMAL = 1.5
_SURELY_PERCENT = 4
_SD_PER_MEAN_SIZE = 1.25  # √(π/2), as for the normal law
_UNDATED_PER_YEAR = 50  # about the geometric mean of daily and monthly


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
        is_pct_change = "pct" in e.labels and volatility < 1  # pandas' name for decimal returns
        return (
            None if is_pct_change else Guess("percent", "the header says so", "decimal" if volatility < 0.5 else None)
        )
    if words.DECIMAL.search(e.labels):
        return Guess("decimal", "the header says so")
    if words.PERCENT.search(e.preamble) and volatility > _HIGH_VOLATILITY:
        return Guess("percent", "the text above the table says so")
    return None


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
    size = _SD_PER_MEAN_SIZE * float(np.minimum(np.abs(pool), np.quantile(np.abs(pool), 0.95)).mean())
    per_year = infer_frequency(e.series.index).per_year
    # Annual volatility if the values were decimal. Without dates, allow for anything from daily to monthly.
    volatility = size * (per_year or _UNDATED_PER_YEAR) ** 0.5
    if guess := _from_words(e, volatility):
        return guess
    # Simulated strategies call their decimal returns profits too.
    if e.numbers.currency or (words.PROFIT.search(e.labels) and size > 0.1):
        rival = "percent" if size < 5 and not e.numbers.currency else None
        return Guess("money", "the header or the currency sign says so", rival)
    if np.mean(v < -100) > 0.02:
        return Guess("money", "even as percent, many would be losses of more than 100%", "bps")
    ruinous = int((pool < -1).sum())
    if ruinous > max(1, 0.002 * pool.size) or (ruinous and volatility > _HIGHEST_DECIMAL):
        return Guess("percent", "as decimals, some would be losses of more than 100%")
    if volatility > _HIGH_VOLATILITY and e.decimals <= 2:
        return Guess("percent", "they have two decimal places and would be implausibly large as decimals")
    by_size = f"as decimals they imply {volatility:.0%} volatility a year" if per_year else "of their size"
    if volatility < _HIGHEST_DECIMAL:
        return Guess("decimal", by_size, "percent" if volatility > _CLOSE_CALL else None)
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
