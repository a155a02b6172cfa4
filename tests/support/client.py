"""Make the page's requests without a browser."""

import secrets
import time

import numpy as np
import pandas as pd
import requests


def price_file(seed=1, rows=600, header="Date,Close", freq="B"):
    """A CSV of prices with fat-tailed returns, and those returns."""
    returns = np.random.default_rng(seed).standard_t(5, rows) * 0.006 / max(1, rows / 5000) ** 0.5
    prices = pd.Series(
        100 * np.exp(np.r_[0, returns.cumsum()]), pd.date_range("2010-01-04", periods=rows + 1, freq=freq)
    )
    return f"{header}\n{prices.to_csv(header=False)}", returns


def wide_file(count, rows=600, seed=0):
    """A CSV with a column of prices for each of S0, S1, ..."""
    returns = 0.006 * np.random.default_rng(seed).standard_t(5, (count, rows + 1)).T
    days = pd.bdate_range("2010-01-04", periods=rows + 1, name="Date")
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), days).add_prefix("S").round(4).to_csv()


def plotted(node):
    """Every figure within a reply."""
    if isinstance(node, dict):
        return [node["figure"]] if "figure" in node else [f for value in node.values() for f in plotted(value)]
    return [f for value in node for f in plotted(value)] if isinstance(node, list) else []


class Client:
    def __init__(self, url):
        self.url, self.http = url, requests.Session()

    def upload(self, data, name="prices.csv"):
        return self.http.post(f"{self.url}/uploads", data=data, headers={"X-File-Name": name}, timeout=120)

    def ask(self, wanted, asker="once", waiting=False, memo=None):
        """One request. Its reply may only be the state of a job."""
        body = {"wanted": wanted, "asker": asker, "waiting": waiting, "memo": memo}
        response = self.http.post(f"{self.url}/ask", json=body, timeout=120)
        response.raise_for_status()
        return response.json()

    def cancel(self, asker):
        self.http.post(f"{self.url}/cancel", json={"asker": asker}, timeout=120).raise_for_status()

    def answer(self, wanted, patience=20):
        """Keep asking as the page does. ``as_job`` is added to the reply."""
        asker, waiting, troubled, memo = secrets.token_hex(8), False, None, None
        for turn in range(1000):
            try:
                reply = self.ask(wanted, asker, waiting, memo)
            except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError) as error:
                reply = {"trouble": str(error)}
            if "job" not in reply and "trouble" not in reply:
                return reply | {"as_job": waiting}
            waiting, troubled = True, (troubled or time.monotonic()) if "trouble" in reply else None
            memo = reply.get("job", {}).get("memo", memo)
            if troubled and time.monotonic() - troubled > patience:
                return {"error": reply["trouble"], "as_job": True}
            time.sleep(1 if troubled else min(0.1 + 0.04 * turn, 0.7))
        raise TimeoutError(wanted)

    def load(self, **spec):
        return self.answer({"kind": "series", "values": spec})

    def view(self, view, **values):
        return self.answer({"kind": "view", "view": view, "values": values})
