"""Adjusted daily prices from Yahoo Finance, with a bounded wait and a cache on disk."""

import os
import re
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Any
from urllib.parse import quote, unquote

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

from analytics._checks import one_of, real
from analytics.data.quality import when
from analytics.data.series import BELOW_ZERO, ReturnSeries, as_date
from analytics.errors import InputError

FRESH_SECONDS = 6 * 3600
_SYMBOL = re.compile(r"[A-Z0-9^][A-Z0-9.^=&-]{0,19}")
_YIELD = re.compile(r"\^(IRX|FVX|TNX|TYX)|(2YY|5YY|10Y|30Y)=F")
_SETTLING = pd.Timedelta(minutes=20)  # for the closing auction and delayed quotes


class RateLimitError(InputError):
    """Yahoo refuses further requests for now."""


class UnreachableError(InputError):
    """Yahoo does not answer at all, whatever the symbol."""


def _is_unfinished(day: pd.Timestamp, metadata: Any) -> bool:
    """Whether the day's bar belongs to a session that is still open."""
    try:
        session = metadata["currentTradingPeriod"]["regular"]
        start, end = (pd.Timestamp(session[key]) for key in ("start", "end"))
        return bool(day.date() >= start.date() and start <= pd.Timestamp.now("UTC") < end + _SETTLING)
    except (KeyError, TypeError, ValueError):
        return bool(day.date() >= pd.Timestamp.now(day.tz).date())


def _download(symbol: str, timeout: float, folder: Path, session: Any) -> pd.DataFrame:
    """Columns Close, adjusted for splits and dividends, and Plain, for splits alone. A null row stays, as NaN."""
    import yfinance as yf
    from yfinance.data import YfData

    yf.config.debug.hide_exceptions = False
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        yf.set_tz_cache_location(str(folder / "yfinance"))
    # yfinance remembers error replies, so without this a retry would never reach the service.
    YfData.cache_get.cache_clear()
    ticker = yf.Ticker(symbol, session=session)
    history = ticker.history(start="1900-01-02", auto_adjust=False, actions=False, keepna=True, timeout=timeout)
    closes = history.reindex(columns=["Adj Close", "Close"]).set_axis(["Close", "Plain"], axis=1).astype(float)
    if np.isfinite(closes["Close"]).sum() < 3:
        raise InputError(f"Yahoo Finance sent an empty reply for {symbol}: no price history. Try again later.")
    closes = closes.sort_index()
    last = closes.index[-1]
    if _is_unfinished(last, ticker.get_history_metadata()):
        closes = closes[closes.index < last.normalize()]
    closes.index = closes.index.tz_localize(None).normalize().rename("date")
    return closes.groupby(level=0).last()


def _explained(symbol: str, error: BaseException, timeout: float) -> InputError:
    from yfinance import exceptions

    status = getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, InputError):
        return InputError(str(error))
    if isinstance(error, exceptions.YFRateLimitError) or status == 429:
        return RateLimitError(
            "Yahoo Finance is rate limiting requests from this machine. Wait a few minutes, or upload a file."
        )
    if isinstance(error, exceptions.YFPricesMissingError) and "may be delisted" not in str(error):
        return InputError(f"Yahoo Finance sent an empty reply for {symbol}: no price history. Try again later.")
    if isinstance(error, exceptions.YFTickerMissingError) or status == 404:
        return InputError(
            f"Unknown symbol: Yahoo Finance has nothing for {symbol}. Check the spelling and any suffix, as in VOD.L."
        )
    if isinstance(error, TimeoutError) or "Timeout" in type(error).__name__:
        return UnreachableError(
            f"Yahoo Finance did not answer within {timeout:g} seconds. Try again, or upload a file."
        )
    if isinstance(error, OSError) and not isinstance(error, ValueError) and not status:
        return UnreachableError(
            "Yahoo Finance cannot be reached: there may be no network connection. Use a sample or upload a file."
        )
    return InputError("Yahoo Finance sent a reply that could not be read. The service may be down; try again later.")


def download(symbol: str, folder: Path, *, timeout: float, session: Any) -> pd.DataFrame:
    """yfinance's timeout is per request and it makes several, so the whole is bounded from outside."""
    outcome: Future[pd.DataFrame] = Future()

    def work() -> None:
        try:
            outcome.set_result(_download(symbol, timeout, folder, session))
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=work, daemon=True).start()
    try:
        return outcome.result(timeout)
    except Exception as error:
        raise _explained(symbol, error, timeout) from error


def _cached(path: Path) -> tuple[pd.DataFrame | None, float]:
    try:
        closes = pd.read_parquet(path)
        return closes.assign(Plain=closes.get("Plain", closes["Close"])), time.time() - path.stat().st_mtime
    except (OSError, ValueError, KeyError):
        return None, np.inf


def _save(closes: pd.DataFrame, path: Path, limit: float) -> None:
    # A cache that cannot be written costs only a later download.
    with suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        closes.to_parquet(Path(scratch) / "new")
        (Path(scratch) / "new").replace(path)
        files = [(file.stat(), file) for file in path.parent.glob("*.parquet")]
        total = 0
        for found, file in sorted(files, key=lambda pair: pair[0].st_mtime, reverse=True):
            total += found.st_size
            if total > limit and file != path and _SYMBOL.fullmatch(unquote(file.stem)):
                file.unlink(missing_ok=True)


def _mended(closes: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """A dividend recorded above the share's price turns all earlier adjusted closes negative. Plain ones stand in."""
    adjusted, plain = closes["Close"], closes["Plain"]
    broken = np.flatnonzero((adjusted < 0) & (plain > 0))
    if not broken.size:
        return adjusted, []
    sound = closes.iloc[broken[-1] + 1 :].query("Close > 0 and Plain > 0")
    factor = sound["Close"].iloc[0] / sound["Plain"].iloc[0] if len(sound) else 1.0
    last = closes.index[broken[-1]]
    caution = f"Yahoo's adjusted closes are negative up to {when(last)}, so returns until then leave out dividends."
    return adjusted.where(closes.index > last, plain * factor), [caution]


def _series(symbol: str, closes: pd.DataFrame, kind: str | None, cautions: list[str]) -> ReturnSeries:
    prices, mending = _mended(closes)
    dropped = {"missing value": int((~np.isfinite(prices)).sum())}
    prices, cautions, remarks = prices[np.isfinite(prices)], [*cautions, *mending], []
    if kind is None and _YIELD.fullmatch(symbol):
        kind = "levels"
        remarks.append("Read as levels, because the symbol is that of a yield.")
    if kind != "levels":
        dropped["zero price"], prices = int((prices == 0).sum()), prices[prices != 0]
        kind = "prices"
        if prices.min() < 0:
            kind = "levels"
            cautions.append(BELOW_ZERO)
    return ReturnSeries(
        prices.rename("Adj Close"),
        kind,
        "Adj Close",
        name=symbol,
        choices=("Adj Close",),
        remarks=tuple(remarks),
        cautions=tuple(cautions),
        how={"source": "Yahoo Finance, adjusted for splits and dividends"},
        dropped={reason: count for reason, count in dropped.items() if count},
    )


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
) -> ReturnSeries:
    """The split- and dividend-adjusted daily closes from ``start`` to ``end``, both included.

    A bar whose session is still open is left out. Treasury yields are read as levels and the rest as prices, unless
    ``kind`` says which. Over a range with a negative price, prices become levels.
    The whole history is kept in ``cache`` and reused for six hours, or for longer, with a warning, if Yahoo
    fails. The oldest downloads go once the cache exceeds ``cache_bytes``.
    ``session`` replaces yfinance's HTTP transport. Raises InputError for a bad or unknown symbol, a
    rate limit, no network, an empty reply, or no answer within ``timeout`` seconds.

    Parameters
    ----------
    symbol : str
        Yahoo's, such as "VOD.L".
    start, end : dates, optional
    timeout, cache, session, cache_bytes, kind
        As above.

    Returns
    -------
    ReturnSeries

    Examples
    --------
    >>> import momentscope as ms
    >>> series = ms.load_ticker("SPY", start="2015-01-01")  # doctest: +SKIP
    """
    if kind is not None:
        one_of(kind, "A ticker's kind", ("prices", "levels"))
    start, end = as_date(start, "start"), as_date(end, "end")
    fetch = partial(download, timeout=real(timeout, "timeout", 0), session=session)
    return ticker_series(symbol, fetch, cache, cache_bytes, kind).between(start, end)


def ticker_series(
    symbol: str,
    fetch: Callable[[str, Path], pd.DataFrame],
    cache: str | Path | None,
    cache_bytes: float,
    kind: str | None = None,
) -> ReturnSeries:
    """The whole history: from the cache while that is fresh, or else by ``fetch``."""
    symbol = str(symbol).strip().upper()
    if not _SYMBOL.fullmatch(symbol):
        raise InputError(f"{symbol[:30]!r} is not a ticker symbol. Use a Yahoo symbol such as AAPL, ^GSPC or EURUSD=X.")
    home = os.environ.get("MOMENTSCOPE_HOME")
    folder = Path(cache) if cache else (Path(home) if home else user_cache_path("momentscope")) / "tickers"
    path = folder / f"{quote(symbol, safe='')}.parquet"
    closes, age = _cached(path)
    cautions = []
    if closes is None or age > FRESH_SECONDS:
        try:
            closes = fetch(symbol, folder)
            _save(closes, path, cache_bytes)
        except InputError as error:
            if closes is None:
                raise
            old = f"{age / 86400:.0f} days" if age >= 2 * 86400 else f"{age / 3600:.0f} hours"
            cautions.append(f"Showing a cached copy that is {old} old. {error}")
    return _series(symbol, closes, kind, cautions)
