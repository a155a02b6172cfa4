"""Make the page's requests without a browser."""

import json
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

    def _call(self, output, source, value, pattern=None, params=None):
        body = {
            "output": f"{pattern or output}.data",
            "outputs": {"id": output, "property": "data"},
            "inputs": [{"id": source, "property": "data", "value": value}],
            "changedPropIds": [f"{source if isinstance(source, str) else json.dumps(source)}.data"],
        }
        response = self.http.post(f"{self.url}/_dash-update-component", json=body, params=params, timeout=120)
        response.raise_for_status()
        return response.json()

    @staticmethod
    def _data(reply):
        return next(iter(reply["response"].values()))["data"]

    def load(self, **spec):
        return self._data(self._call("loaded", "wanted", {"id": 1, "spec": spec}))

    def ask(self, view, **values):
        """The ordinary callback's reply, which may say that a job is needed."""
        ticket = {"id": 1, "view": view, "values": values}
        ids = ({"key": 0, "type": kind} for kind in ("reply", "request"))
        return self._data(self._call(*ids, ticket, pattern='{"key":["MATCH"],"type":"reply"}'))

    def start(self, ticket):
        started = self._call("job-done", "job", ticket)
        return {key: started[key] for key in ("cacheKey", "job")}

    def poll(self, handle):
        """The job's latest progress and its reply, either of which may be None."""
        reply = self._call("job-done", "job", None, params=handle)
        return reply.get("progress", {}).get("job-progress.data"), self._data(reply) if reply.get("response") else None

    def view(self, view, **values):
        reply = self.ask(view, **values)
        if "job" not in reply:
            return reply
        handle = self.start(reply["ticket"])
        for _ in range(3000):
            time.sleep(0.2)
            if reply := self.poll(handle)[1]:
                return reply
        raise TimeoutError(view)
