"""A transport that answers yfinance's requests as Yahoo would, so that no test reaches the real service."""

import json
import time
from urllib.parse import unquote, urlparse

import numpy as np
import pandas as pd
import requests

DAYS = pd.bdate_range("2015-01-01", periods=800)
CLOSE = 100 * np.exp(np.cumsum(np.random.default_rng(5).standard_t(4, DAYS.size)) / 100)
ADJUSTED = CLOSE * np.linspace(0.8, 1, DAYS.size)
RATE = np.exp(np.cumsum(np.random.default_rng(6).normal(0, 0.006, DAYS.size)))


def _chart(symbol, empty, edit):
    zone, offset = ("Asia/Tokyo", 32400) if symbol.endswith(".T") else ("America/New_York", -18000)
    stamps = [int((day + pd.Timedelta(hours=9)).tz_localize(zone).timestamp()) for day in DAYS]
    period = {"timezone": "X", "start": stamps[-1], "end": stamps[-1] + 20000, "gmtoffset": offset}
    meta = {
        "currency": "JPY" if symbol.endswith(".T") else "USD",
        "symbol": symbol,
        "exchangeName": "X",
        "instrumentType": "EQUITY",
        "firstTradeDate": stamps[0],
        "regularMarketTime": stamps[-1],
        "gmtoffset": offset,
        "timezone": "X",
        "exchangeTimezoneName": zone,
        "priceHint": 2,
        "currentTradingPeriod": {name: dict(period) for name in ("pre", "regular", "post")},
        "dataGranularity": "1d",
        "validRanges": ["1d", "max"],
    }
    if empty:
        return {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
    is_rate = symbol.endswith("=X")
    quote = {name: (RATE if is_rate else CLOSE).tolist() for name in ("open", "high", "low", "close")} | {
        "volume": [1000] * DAYS.size
    }
    adjusted = ADJUSTED * np.where(np.arange(DAYS.size) < 400, 0.85, 1) if symbol == "ODD_DIV" else ADJUSTED
    indicators = {"quote": [quote], "adjclose": [{"adjclose": (RATE if is_rate else adjusted).tolist()}]}
    edit(chart := {"meta": meta, "timestamp": stamps, "indicators": indicators})
    return chart


class FakeYahoo(requests.Session):
    """ACME, 7203.T and its currency's rates, ^TNX, LIST…, SLOW… (which takes seconds) and ODD_DIV exist.

    ODD_DIV has a wrong dividend. Set ``fault`` to "limit", "offline", "empty", "garbled" or "slow".

    ``edit`` may change each chart before it is sent, and each takes ``delay`` seconds. A request for more than
    ``most_years`` is refused, as Yahoo does for a symbol with no first trade date.
    """

    def __init__(self):
        super().__init__()
        self.fault = None
        self.charts = 0
        self.delay = 0
        self.most_years = np.inf
        self.edit = lambda chart: None

    def send(self, *args, **kwargs):
        raise AssertionError("The fake transport must never send.")

    def request(self, method, url, **kwargs):
        if self.fault == "slow":
            time.sleep(0.3)
        if self.fault in ("offline", "slow"):
            raise requests.ConnectionError("Could not resolve host")
        status, body = self._answer(unquote(urlparse(url).path), kwargs.get("params") or {})
        response = requests.Response()
        response.status_code, response.url, response.encoding = status, url, "utf-8"
        response._content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    def _answer(self, path, params):
        if self.fault == "limit":
            return 429, "Too Many Requests"
        if "/chart/" not in path:
            return 200, "crumb" if "getcrumb" in path else {"quoteResponse": {"result": []}}
        self.charts += 1
        time.sleep(self.delay)
        symbol = path.rsplit("/", 1)[1]
        if symbol.startswith("SLOW"):
            time.sleep(2)
        if self.fault == "garbled":
            return 200, "<html>Sorry</html>"
        if symbol not in ("ACME", "7203.T", "^TNX", "ODD_DIV", "JPYUSD=X", "USDJPY=X") and not symbol.startswith(
            ("LIST", "SLOW")
        ):
            error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
            return 404, {"chart": {"result": None, "error": error}}
        if params.get("period2", 0) - params.get("period1", 0) > self.most_years * 365.25 * 86400:
            words = f"Only {self.most_years} years worth of day granularity data are allowed to be fetched per request."
            return 422, {"chart": {"result": None, "error": {"code": "Unprocessable Entity", "description": words}}}
        return 200, {"chart": {"result": [_chart(symbol, self.fault == "empty", self.edit)], "error": None}}


def install():
    """Make a fresh fake the transport of every yfinance call in this process."""
    from yfinance.data import YfData

    fake = FakeYahoo()
    data = YfData(session=fake)
    data._crumb = data._cookie = None
    return fake
