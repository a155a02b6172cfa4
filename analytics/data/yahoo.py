"""A Yahoo Finance symbol as a series: from the cache while that is fresh, and otherwise downloaded."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import one_of, real
from analytics.core.resampling import Progress
from analytics.data import currencies
from analytics.data.dividends import mended, witnesses_of
from analytics.data.flaws.answers import as_one_of_many, with_answers
from analytics.data.flaws.mending import examined
from analytics.data.series import BELOW_ZERO, ReturnSeries
from analytics.data.typed import as_date
from analytics.data.yahoo_cache import SYMBOL, cache_path, read_copy, save_copy
from analytics.data.yahoo_download import FEWEST_CLOSES, DownloadError, download
from analytics.errors import InputError

_YIELD = re.compile(r"\^(IRX|FVX|TNX|TYX)|(2YY|5YY|10Y|30Y)=F")
_AROUND_A_SYMBOL = ",;\"'"  # what comes along when one is copied from a list


def checked_symbol(symbol: str) -> str:
    """The symbol as Yahoo spells it. Raises InputError for anything else."""
    words = re.sub(f"[{_AROUND_A_SYMBOL}]", " ", str(symbol)).upper().split()
    if len(words) != 1 or not SYMBOL.fullmatch(words[0]):
        typed = str(symbol).strip().upper()
        raise InputError(
            f"{typed[:30]!r} is not a ticker symbol. Use one Yahoo symbol such as AAPL, ^GSPC or EURUSD=X."
        )
    return words[0]


def _series(symbol: str, closes: pd.DataFrame, kind: str | None, adjusted: bool, repair: bool) -> ReturnSeries:
    if adjusted:
        prices, cautions = mended(closes)
    else:
        prices = closes["Plain"]
        cautions = []
    dropped = {"missing value": int((~np.isfinite(prices)).sum())}
    prices = prices[np.isfinite(prices)]
    if not adjusted and prices.size < FEWEST_CLOSES:
        raise InputError(f"Yahoo Finance has no plain closes for {symbol}. Use the adjusted ones.")
    witnesses = witnesses_of(prices, closes)
    remarks = []
    if kind is None and _YIELD.fullmatch(symbol):
        kind = "levels"
        remarks.append("Read as levels, because the symbol is that of a yield.")
    negative_prices = False
    if kind != "levels":
        dropped["zero price"] = int((prices == 0).sum())
        prices = prices[prices != 0]
        kind = "prices"
        if prices.min() < 0:
            kind = "levels"
            negative_prices = True
            cautions.append(BELOW_ZERO)
    column = "Adj Close" if adjusted else "Close"
    series = ReturnSeries(
        prices.rename(column),
        kind,
        column,
        name=symbol,
        choices=(column,),
        remarks=tuple(remarks),
        cautions=tuple(cautions),
        how={"source": f"Yahoo Finance, adjusted for splits {'and' if adjusted else 'but not'} dividends"},
        dropped={reason: count for reason, count in dropped.items() if count},
        negative_prices=negative_prices,
        # An exchange rate's return is the same to a holder of any currency.
        currency="" if symbol.endswith("=X") else currencies.main_unit(closes.attrs.get("currency", "")),
    )
    return examined(series, witnesses, repair=repair)


def load_ticker(
    symbol: str,
    *,
    start: Any = None,
    end: Any = None,
    timeout: float = 20,
    cache: str | Path | None = None,
    session: Any = None,
    cache_bytes: float = 200e6,
    kind: str | None = None,
    adjusted: bool = True,
    repair: bool = True,
    fix: str | None = None,
    currency: str | None = None,
    progress: Progress = None,
) -> ReturnSeries:
    """A symbol's daily closes from Yahoo Finance. A bar whose session is still open is left out.

    Parameters
    ----------
    symbol : str
        Yahoo's symbol, such as "VOD.L".
    start : str, date or Timestamp, optional
        The first day to include. By default the history's first.
    end : str, date or Timestamp, optional
        The last day to include. By default the history's last.
    timeout : float, default 20
        The longest wait for one symbol, in seconds.
    cache : str or Path, optional
        The folder in which each whole history is kept. It is reused for six hours, or for longer, with a warning, if
        Yahoo fails. By default "tickers" under MOMENTSCOPE_HOME or the user's cache folder.
    session : HTTP session, optional
        Replaces yfinance's HTTP transport for this call.
    cache_bytes : float, default 200e6
        The oldest downloads go once the cache is larger than this.
    kind : {"prices", "levels"}, optional
        By default Treasury yields are levels and the rest prices. Over a range with a negative price, prices become
        levels.
    adjusted : bool, default True
        Whether the closes are adjusted for dividends as well as splits.
    repair : bool, default True
        Whether sure flaws are mended, each named in ``notes``, and doubtful ones asked about. Otherwise the values
        stand as they are, with ``warnings``.
    fix : str, optional
        Answers to those questions, as ``with_answers`` takes them.
    currency : str, optional
        A code such as "USD", to convert the prices at Yahoo's exchange rate. "own" leaves them as they are, and lets
        a portfolio hold them as if each currency were hedged at no cost.
    progress : callable, optional
        Is given the share of ``timeout`` that has passed, five times a second. Whatever it raises ends the wait.

    Returns
    -------
    ReturnSeries

    Raises
    ------
    InputError
        For a bad or unknown symbol, a rate limit, no network, an empty reply, or no answer in time.

    Examples
    --------
    >>> import momentscope as ms
    >>> series = ms.load_ticker("SPY", start="2015-01-01")  # doctest: +SKIP
    """
    if kind is not None:
        one_of(kind, "A ticker's kind", ("prices", "levels"))
    start = as_date(start, "start")
    end = as_date(end, "end", end=True)
    fetch = partial(download, timeout=real(timeout, "timeout", 0), session=session, progress=progress)
    source = Yahoo(fetch, cache, cache_bytes, adjusted, repair, fix, currency)
    return source.in_currency(with_answers(source.series(symbol, kind), fix).between(start, end))


def _age(seconds: float) -> str:
    hours = seconds / 3600
    return f"{hours / 24:.0f} days" if hours >= 48 else f"{hours:.0f} hours"


@dataclass(frozen=True)
class Yahoo:
    """``load_ticker``'s options, with ``fetch`` to download a symbol that is not fresh in the cache."""

    fetch: Callable[[str], pd.DataFrame]
    cache: str | Path | None
    cache_bytes: float
    adjusted: bool
    repair: bool
    fix: str | None
    currency: str | None

    def __post_init__(self) -> None:
        if not isinstance(self.adjusted, bool | np.bool_):
            raise InputError(f"adjusted must be True or False, not {self.adjusted!r}.")

    def series(self, symbol: str, kind: str | None = None) -> ReturnSeries:
        symbol = checked_symbol(symbol)
        path = cache_path(symbol, self.cache)
        copy = read_copy(path)
        cautions = []
        remarks = []
        if copy and copy.is_fresh:
            closes = copy.closes
        else:
            try:
                closes = self.fetch(symbol)
            except DownloadError as error:
                if copy is None:
                    raise
                closes = copy.closes
                cautions.append(f"Showing a cached copy that is {_age(copy.age)} old. {error}")
            else:
                if not save_copy(closes, path, self.cache_bytes):
                    remarks.append("The cache folder cannot be written to, so this download was not kept.")
        series = _series(symbol, closes, kind, self.adjusted, self.repair)
        return replace(series, cautions=(*cautions, *series.cautions), remarks=(*series.remarks, *remarks))

    def in_currency(self, series: ReturnSeries) -> ReturnSeries:
        if self.currency is None:
            return series
        currency = currencies.checked_currency(self.currency)
        symbol = currencies.rate_symbol(series, currency)
        rate = as_one_of_many(self.series(symbol), self.fix) if symbol else None
        return currencies.converted(series, currency, rate)
