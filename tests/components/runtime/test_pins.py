"""Links keep their numbers, or say that they have not."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import analytics as ms
from analytics.data.reading.meaning import understanding
from analytics.data.reading.meaning.evidence import Guess
from components.page import loading
from components.runtime import pins
from components.runtime.cache import MemoryCache
from components.runtime.links import write_link
from components.runtime.store import UploadStore
from components.runtime.workbench import Workbench

RETURNS = pd.Series(np.random.default_rng(0).standard_normal(300).round(2), pd.bdate_range("2020-01-01", periods=300))


@pytest.fixture
def opened(services, tmp_path):
    store = UploadStore(tmp_path, 10**7)
    frame = pd.DataFrame({"A": RETURNS, "B": -RETURNS})
    identifier, _ = store.save("funds.csv", frame.to_csv(date_format="%d/%m/%Y", index_label="Date").encode())

    def open_link(query=f"src=upload:{identifier}"):
        return loading.load({"link": query}, Workbench(replace(services, store=store, cache=MemoryCache())))["series"]

    return open_link


def test_a_new_link_spells_out_the_reading_and_keeps_the_readers_reasons(opened):
    first = opened()
    expected = {"column": "A", "kind": "returns", "units": "percent", "date_order": "dmy", "log": "simple"}
    assert expected.items() <= first["spec"].items()
    again = opened(write_link(first["spec"]))
    assert again["spec"] == first["spec"] and not again["warnings"] and "because" in str(again["reading"])


def test_a_later_guess_does_not_change_a_links_numbers(opened, monkeypatch):
    spec = opened()["spec"]
    monkeypatch.setattr(understanding, "infer_units", lambda _: Guess("bps", "a later release says so"))
    assert opened()["spec"]["units"] == "bps"
    again = opened(write_link(spec))
    assert again["spec"] == spec and not again["warnings"]


def test_other_numbers_are_announced(opened):
    spec = opened()["spec"]
    for change in ({"column": "B"}, {"units": "bps"}, {"end": "2020-12-01"}):
        assert "numbers differ" in str(opened(write_link(spec | change))["warnings"])


def test_a_dividend_rescales_prices_unseen_but_a_revised_close_shows():
    series = ms.load_sample("sp500")

    def same(prices):
        return pins.same_data(pins.fingerprint(series), pins.fingerprint(replace(series, observations=prices)))

    assert same((0.9937 * series.observations).astype(np.float32).astype(float))
    for at in (0, 1234, 5030):
        assert not same(series.observations * np.where(np.arange(5031) == at, 1.001, 1))
