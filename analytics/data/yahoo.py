"""Adjusted daily prices from Yahoo Finance, with a bounded wait and a cache on disk."""

import os
import re
import tempfile
import time
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any
from urllib.parse import quote, unquote

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

from analytics._checks import real
from analytics.data.series import ReturnSeries, as_date
from analytics.errors import InputError

FRESH_SECONDS = 6 * 3600
_SYMBOL = re.compile(r"[A-Z0-9^][A-Z0-9.^=&-]{0,19}")


def _download(symbol: str, timeout: float, folder: Path, session: Any) -> pd.Series:
    import yfinance as yf
    from yfinance.data import YfData

    yf.config.debug.hide_exceptions = False
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        yf.set_tz_cache_location(str(folder / "yfinance"))
    # yfinance remembers error replies, so without this a retry would never reach the service.
    YfData.cache_get.cache_clear()
    history = yf.Ticker(symbol, session=session).history(
        start="1900-01-02", auto_adjust=True, actions=False, timeout=timeout
    )
    prices = history.get("Close", pd.Series(dtype=float))
    prices = prices[np.isfinite(prices)]
    if prices.size < 3:
        raise InputError(f"Yahoo Finance sent an empty reply for {symbol}: no price history. Try again later.")
    prices.index = prices.index.tz_localize(None).normalize().rename("date")
    return prices[~prices.index.duplicated(keep="last")].sort_index()


def _explain(symbol: str, error: BaseException, timeout: float) -> str:
    from yfinance import exceptions

    status = getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, exceptions.YFRateLimitError) or status == 429:
        return "Yahoo Finance is rate limiting requests from this machine. Wait a few minutes, or upload a file."
    if isinstance(error, exceptions.YFPricesMissingError) and "may be delisted" not in str(error):
        return f"Yahoo Finance sent an empty reply for {symbol}: no price history. Try again later."
    if isinstance(error, exceptions.YFTickerMissingError) or status == 404:
        return (
            f"Unknown symbol: Yahoo Finance has nothing for {symbol}. Check the spelling and any suffix, as in VOD.L."
        )
    if isinstance(error, TimeoutError) or "Timeout" in type(error).__name__:
        return f"Yahoo Finance did not answer within {timeout:g} seconds. Try again, or upload a file."
    if isinstance(error, OSError) and not isinstance(error, ValueError) and not status:
        return "Yahoo Finance cannot be reached: there may be no network connection. Use a sample or upload a file."
    return "Yahoo Finance sent a reply that could not be read. The service may be down; try again later."


def _fetch(symbol: str, timeout: float, folder: Path, session: Any) -> pd.Series:
    """yfinance's timeout is per request and it makes several, so the whole is bounded from outside."""
    outcome: Future[pd.Series] = Future()

    def work() -> None:
        try:
            outcome.set_result(_download(symbol, timeout, folder, session))
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=work, daemon=True).start()
    try:
        return outcome.result(timeout)
    except Exception as error:
        raise InputError(_explain(symbol, error, timeout)) from error


def _cached(path: Path) -> tuple[pd.Series | None, float]:
    try:
        return pd.read_parquet(path)["Close"], time.time() - path.stat().st_mtime
    except (OSError, ValueError, KeyError):
        return None, np.inf


def _save(prices: pd.Series, path: Path, limit: float) -> None:
    # A cache that cannot be written costs only a later download.
    with suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        prices.to_frame("Close").to_parquet(Path(scratch) / "new")
        (Path(scratch) / "new").replace(path)
        files = [(file.stat(), file) for file in path.parent.glob("*.parquet")]
        total = 0
        for found, file in sorted(files, key=lambda pair: pair[0].st_mtime, reverse=True):
            total += found.st_size
            if total > limit and file != path and _SYMBOL.fullmatch(unquote(file.stem)):
                file.unlink(missing_ok=True)


def load_ticker(
    symbol: str,
    *,
    start: Any = None,
    end: Any = None,
    timeout: float = 20,
    cache: str | Path | None = None,
    session: Any = None,
    cache_bytes: float = 200e6,
) -> ReturnSeries:
    """The split- and dividend-adjusted daily closes from ``start`` to ``end``, both included.

    The whole history is kept in ``cache`` and reused for six hours, or for longer, with a warning, if Yahoo
    fails. The oldest downloads go once the cache exceeds ``cache_bytes``.
    ``session`` replaces yfinance's HTTP transport. Raises InputError for a bad or unknown symbol, a
    rate limit, no network, an empty reply, or no answer within ``timeout`` seconds.
    """
    symbol, timeout = str(symbol).strip().upper(), real(timeout, "timeout", 0)
    if not _SYMBOL.fullmatch(symbol):
        raise InputError(f"{symbol[:30]!r} is not a ticker symbol. Use a Yahoo symbol such as AAPL, ^GSPC or EURUSD=X.")
    start, end = as_date(start, "start"), as_date(end, "end")
    home = os.environ.get("MOMENTSCOPE_HOME")
    folder = Path(cache) if cache else (Path(home) if home else user_cache_path("momentscope")) / "tickers"
    path = folder / f"{quote(symbol, safe='')}.parquet"
    prices, age = _cached(path)
    cautions = []
    if prices is None or age > FRESH_SECONDS:
        try:
            prices = _fetch(symbol, timeout, folder, session)
            _save(prices, path, cache_bytes)
        except InputError as error:
            if prices is None:
                raise
            old = f"{age / 86400:.0f} days" if age >= 2 * 86400 else f"{age / 3600:.0f} hours"
            cautions.append(f"Showing a cached copy that is {old} old. {error}")
    zeros, prices = int((prices == 0).sum()), prices[prices != 0]
    if negative := bool((prices < 0).any()):
        cautions.append("Some prices are negative, so changes are plain differences, not returns.")
    return ReturnSeries(
        prices.rename("Adj Close"),
        "levels" if negative else "prices",
        "Adj Close",
        name=symbol,
        choices=("Adj Close",),
        cautions=tuple(cautions),
        how={"source": "Yahoo Finance, adjusted for splits and dividends"},
        dropped={"zero price": zeros} if zeros else {},
    ).between(start, end)
