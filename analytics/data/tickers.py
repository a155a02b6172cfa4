"""A list of tickers, fetched at a pace that Yahoo tolerates."""

import re
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from analytics.core.checks import real, whole
from analytics.core.resampling import Progress
from analytics.data.flaws.answers import as_one_of_many
from analytics.data.series import ReturnSeries
from analytics.data.series_set import SeriesSet, check_count
from analytics.data.typed import as_date
from analytics.data.yahoo import Yahoo
from analytics.data.yahoo_download import DownloadError, RateLimitError, UnreachableError, download
from analytics.errors import InputError

_MOST_SILENCES = 3  # requests in a row without an answer, after which the network is taken to be down
_LONGEST_PAUSE = 2.0  # seconds, to which rate limits can stretch the pause
_RESUME = " Loading the list again resumes from here."


def parse_symbols(symbols: str | Iterable[str]) -> list[str]:
    """From a pasted list, or several: separated by commas, semicolons, spaces or lines, and each once."""
    text = symbols if isinstance(symbols, str) else " ".join(map(str, symbols))
    found = list(dict.fromkeys(re.findall(r"[^\s,;|\"'\[\]]+", text.upper())))
    if found and found[0] in ("TICKER", "TICKERS", "SYMBOL", "SYMBOLS"):
        del found[0]
    if not found:
        raise InputError("The list holds no ticker. Separate the symbols by commas, spaces or lines.")
    check_count(len(found))
    return found


@dataclass
class _Pacer:
    """Spaces the requests, and stops making them once Yahoo keeps refusing or keeps silent."""

    fetch: Callable[[str], pd.DataFrame]
    pause: float
    backoff: float
    retries: int
    wait: Callable[[float], None]
    next_at: float = 0.0
    silences: int = 0
    given_up: str = ""

    def __call__(self, symbol: str) -> pd.DataFrame:
        attempt = 0
        while not self.given_up:
            self.wait(self.next_at - time.monotonic())
            self.next_at = time.monotonic() + self.pause
            try:
                closes = self.fetch(symbol)
            except RateLimitError as error:
                self.pause = max(self.pause, min(2 * self.pause, _LONGEST_PAUSE))
                self.next_at = time.monotonic() + self.backoff * 2**attempt
                attempt += 1
                if attempt > self.retries:
                    self.given_up = f"{error}{_RESUME}"
            except UnreachableError as error:
                self.silences += 1
                if self.silences < _MOST_SILENCES:
                    raise
                self.given_up = f"{error}{_RESUME}"
            else:
                self.silences = 0
                return closes
        raise DownloadError(self.given_up)


def load_tickers(
    symbols: str | Iterable[str],
    *,
    start: Any = None,
    end: Any = None,
    pause: float = 0.3,
    backoff: float = 2.0,
    retries: int = 3,
    timeout: float = 20,
    cache: str | Path | None = None,
    session: Any = None,
    cache_bytes: float = 200e6,
    adjusted: bool = True,
    repair: bool = True,
    fix: str | None = None,
    currency: str | None = None,
    progress: Progress = None,
) -> SeriesSet:
    """``load_ticker`` for each of up to 5,000 symbols. One that fails never stops the rest.

    Each download is cached as it arrives, so a second call asks only for what the first did not get.

    Parameters
    ----------
    symbols : str or iterable of str
        Yahoo's symbols, or a pasted list of them, separated by commas, semicolons, spaces or lines.
    start, end, timeout, cache, session, cache_bytes, adjusted, repair, fix, currency : optional
        As in ``load_ticker``, for each symbol.
    pause : float, default 0.3
        The least seconds between two requests. It grows after a rate limit.
    backoff : float, default 2.0
        The seconds to wait after a rate limit before asking again. The wait doubles each time.
    retries : int, default 3
        How often to ask again after a rate limit. If that does not help, only the cache serves the rest of the list.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    SeriesSet

    Examples
    --------
    >>> import momentscope as ms
    >>> shares = ms.load_tickers("AAPL, MSFT, VOD.L", start="2015-01-01")  # doctest: +SKIP
    """
    listed = parse_symbols(symbols)
    start = as_date(start, "start")
    end = as_date(end, "end", end=True)
    series: dict[str, ReturnSeries] = {}
    failures: dict[str, str] = {}

    def report() -> None:
        if progress:
            progress((len(series) + len(failures)) / len(listed))

    def wait(seconds: float) -> None:
        """In short naps, between which a caller can cancel."""
        while seconds > 0:
            time.sleep(min(seconds, 1.0))
            seconds -= 1.0
            report()

    fetch = partial(download, timeout=real(timeout, "timeout", 0), session=session, progress=lambda _: report())
    pause = real(pause, "pause", 0, ends="[)")
    backoff = real(backoff, "backoff", 0, ends="[)")
    pacer = _Pacer(fetch, pause, backoff, whole(retries, "retries", 0), wait)
    source = Yahoo(pacer, cache, cache_bytes, adjusted, repair, fix, currency)
    for symbol in listed:
        try:
            series[symbol] = source.in_currency(as_one_of_many(source.series(symbol), fix).between(start, end))
        except InputError as error:
            failures[symbol] = str(error)
        report()
    return SeriesSet(series, failures)
