"""yfinance keeps its settings for the whole process. A download borrows those it needs, and gives them back."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock
from typing import Any

_lock = Lock()
_borrowers: Counter[str] = Counter()
_originals: dict[str, Any] = {}
_lent: dict[str, Any] = {}


class _Memory(dict[str, Any]):
    """Stands in for one of yfinance's SQLite caches, which raise if their folder is gone, read-only or damaged."""

    lookup = dict.get
    store = dict.__setitem__


_time_zones = _Memory()  # each one saves a request


@contextmanager
def _borrowed(owner: Any, name: str, value: Any) -> Iterator[None]:
    """Set an attribute until the last of any overlapping downloads ends. A change by the program meanwhile stays."""

    def is_still_lent() -> bool:
        return name in _lent and getattr(owner, name) is _lent[name]

    with _lock:
        if not is_still_lent():
            _originals[name] = getattr(owner, name)
        _borrowers[name] += 1
        _lent[name] = value
        setattr(owner, name, value)
    try:
        yield
    finally:
        with _lock:
            _borrowers[name] -= 1
            if not _borrowers[name]:
                if is_still_lent():
                    setattr(owner, name, _originals[name])
                del _lent[name], _originals[name]


@contextmanager
def errors_raised() -> Iterator[None]:
    """By default yfinance logs an error and returns an empty frame, which would hide the cause."""
    import yfinance as yf

    with _borrowed(yf.config.debug, "hide_exceptions", False):
        yield


@contextmanager
def isolated(session: Any) -> Iterator[None]:
    """yfinance without its caches on disk, and with ``session`` as its transport unless that is None."""
    from yfinance import cache
    from yfinance.data import YfData

    with ExitStack() as loans:
        loans.enter_context(_borrowed(cache, "get_tz_cache", lambda: _time_zones))
        # These get an empty one each time, and so remember nothing.
        loans.enter_context(_borrowed(cache, "get_cookie_cache", _Memory))
        loans.enter_context(_borrowed(cache, "get_isin_cache", _Memory))
        if session is not None:
            loans.enter_context(_borrowed(YfData(), "_session", session))
        # yfinance remembers error replies, so without this a retry would never reach the service.
        YfData.cache_get.cache_clear()
        yield
