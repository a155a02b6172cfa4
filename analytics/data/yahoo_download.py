"""One symbol's daily closes from Yahoo Finance, with a bounded wait and a message for each way to fail."""

import time
from concurrent.futures import wait
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.resampling import Progress
from analytics.data.yfinance_state import errors_raised, isolated
from analytics.errors import InputError

FEWEST_CLOSES = 3
COLUMNS = {"Adj Close": "Close", "Close": "Plain", "Volume": "Volume", "Stock Splits": "Split"}
_SETTLING = pd.Timedelta(minutes=20)  # for the closing auction and delayed quotes
_SECONDS_BETWEEN_REPORTS = 0.2  # so that Cancel feels immediate


class DownloadError(InputError):
    """Yahoo did not give the history."""


class RateLimitError(DownloadError):
    """Yahoo refuses further requests for now."""


class UnreachableError(DownloadError):
    """Yahoo does not answer at all, whatever the symbol."""


def _empty_reply(symbol: str) -> DownloadError:
    return DownloadError(f"Yahoo Finance sent an empty reply for {symbol}: no price history. Try again later.")


def _no_answer(timeout: float) -> UnreachableError:
    return UnreachableError(f"Yahoo Finance did not answer within {timeout:g} seconds. Try again, or upload a file.")


def _is_known_but_empty(error: BaseException) -> bool:
    from yfinance.exceptions import YFPricesMissingError

    return isinstance(error, YFPricesMissingError) and "may be delisted" not in str(error)


def _is_unfinished(day: pd.Timestamp, metadata: Any) -> bool:
    """Whether the day's bar belongs to a session that is still open."""
    try:
        session = metadata["currentTradingPeriod"]["regular"]
        start = pd.Timestamp(session["start"])
        end = pd.Timestamp(session["end"])
        return bool(day.date() >= start.date() and start <= pd.Timestamp.now("UTC") < end + _SETTLING)
    except (KeyError, TypeError, ValueError):
        return bool(day.date() >= pd.Timestamp.now(day.tz).date())


def _whole_history(ticker: Any, timeout: float) -> pd.DataFrame:
    options = {"auto_adjust": False, "actions": True, "keepna": True, "timeout": timeout}
    try:
        return ticker.history(start="1900-01-02", **options)
    except Exception as error:
        if not _is_known_but_empty(error):
            raise
    # Yahoo refuses over 100 years of a symbol that has no first trade date. "max" asks for 99.
    return ticker.history(period="max", **options)


def _closes(symbol: str, timeout: float, session: Any) -> pd.DataFrame:
    import yfinance as yf

    with isolated(session):
        ticker = yf.Ticker(symbol, session=session)
        history = _whole_history(ticker, timeout)
        closes = history.reindex(columns=COLUMNS).rename(columns=COLUMNS).astype(float)
        if np.isfinite(closes["Close"]).sum() < FEWEST_CLOSES:
            raise _empty_reply(symbol)
        metadata = ticker.get_history_metadata()
    closes = closes.sort_index()
    last = closes.index[-1]
    if _is_unfinished(last, metadata):
        closes = closes[closes.index < last.normalize()]
    closes.index = closes.index.tz_localize(None).normalize().rename("date")
    closes = closes.groupby(level=0).last()
    closes.attrs["currency"] = str(metadata.get("currency") or "")
    return closes


def _explained(symbol: str, error: BaseException, timeout: float) -> DownloadError:
    from yfinance import exceptions

    status = getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, DownloadError) or _is_known_but_empty(error):
        return _empty_reply(symbol)
    if isinstance(error, exceptions.YFRateLimitError) or status == 429:
        return RateLimitError(
            "Yahoo Finance is rate limiting requests from this machine. Wait a few minutes, or upload a file."
        )
    if isinstance(error, exceptions.YFTickerMissingError) or status == 404:
        return DownloadError(
            f"Unknown symbol: Yahoo Finance has nothing for {symbol}. Check the spelling and any suffix, as in VOD.L."
        )
    if isinstance(error, TimeoutError) or "Timeout" in type(error).__name__:
        return _no_answer(timeout)
    if isinstance(error, OSError) and not isinstance(error, ValueError) and not status:
        return UnreachableError(
            "Yahoo Finance cannot be reached: there may be no network connection. Use a sample or upload a file."
        )
    return DownloadError("Yahoo Finance sent a reply that could not be read. The service may be down; try again later.")


def download(symbol: str, *, timeout: float, session: Any, progress: Progress = None) -> pd.DataFrame:
    """Columns Close, adjusted for splits and dividends, and Plain, for splits alone. A null row stays, as NaN.

    Volume and the ratio of any Split stand beside them, and the frame's ``attrs`` have the currency.

    Parameters
    ----------
    symbol : str
        A checked one, since it goes into the address unescaped.
    timeout : float
        Seconds. yfinance's own is per request and it makes several, so the whole runs in a thread that is left behind.
    session : HTTP session or None
        Replaces yfinance's HTTP transport.
    progress : callable, optional
        Is given the share of ``timeout`` that has passed. Whatever it raises ends the wait.
    """
    from pebble import concurrent

    in_a_thread = concurrent.thread(name="ticker download", daemon=True)(_closes)
    with errors_raised():
        deadline = time.monotonic() + timeout
        outcome = in_a_thread(symbol, timeout, session)
        left = timeout
        while not wait([outcome], min(left, _SECONDS_BETWEEN_REPORTS)).done:
            left = deadline - time.monotonic()
            if left <= 0:
                raise _no_answer(timeout)
            if progress:
                progress(1 - left / timeout)
    if error := outcome.exception():
        raise _explained(symbol, error, timeout) from error
    return outcome.result()
