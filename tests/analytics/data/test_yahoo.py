"""Real yfinance code runs here, over a replaced transport."""

import os
import time

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from tests.support.yahoo import ADJUSTED, CLOSE, DAYS


@pytest.mark.parametrize("symbol", [" acme ", "7203.T"])
def test_adjusted_closes_on_local_dates(symbol):
    series = ms.load_ticker(symbol)
    assert_allclose(series.observations, ADJUSTED)
    assert list(series.observations.index) == list(DAYS) and series.kind == "prices"


def test_range_includes_its_end_and_the_cache_saves_a_download(fake_yahoo):
    ms.load_ticker("ACME")
    fake_yahoo.charts = 0
    index = ms.load_ticker("ACME", start="2016-01-04", end="2016-03-01").observations.index
    assert [str(index[i].date()) for i in (0, -1)] == ["2016-01-04", "2016-03-01"]
    assert fake_yahoo.charts == 0


@pytest.mark.parametrize(
    ("fault", "symbol", "why"),
    [
        (None, "NOSUCH", "Unknown symbol"),
        ("limit", "ACME", "rate limiting"),
        ("offline", "ACME", "no network"),
        ("empty", "ACME", "empty reply"),
        ("garbled", "ACME", "could not be read"),
    ],
)
def test_each_failure_has_its_own_message_and_is_not_remembered(fake_yahoo, fault, symbol, why):
    fake_yahoo.fault = fault
    with pytest.raises(ms.InputError, match=why):
        ms.load_ticker(symbol)
    fake_yahoo.fault = None
    assert ms.load_ticker("ACME").observations.size == DAYS.size


def test_the_wait_is_bounded(fake_yahoo):
    fake_yahoo.fault = "slow"
    with pytest.raises(ms.InputError, match="did not answer within"):
        ms.load_ticker("ACME", timeout=0.05)


def test_a_stale_copy_stands_in_and_says_its_age(fake_yahoo, tmp_path):
    ms.load_ticker("ACME", cache=tmp_path)
    os.utime(tmp_path / "ACME.parquet", (0, time.time() - 3 * 86400))
    fake_yahoo.fault = "offline"
    series = ms.load_ticker("ACME", cache=tmp_path)
    assert_allclose(series.observations, ADJUSTED)
    assert "3 days old" in series.warnings[0] and "no network" in series.warnings[0]


def test_a_damaged_cache_is_downloaded_again(tmp_path):
    (tmp_path / "ACME.parquet").write_bytes(b"junk")
    assert_allclose(ms.load_ticker("ACME", cache=tmp_path).observations, ADJUSTED)


@pytest.mark.parametrize("symbol", ["", "../x", "A/B", "A?b=1", "A B", "X" * 40])
def test_a_malformed_symbol_is_never_sent(fake_yahoo, symbol):
    with pytest.raises(ms.InputError, match="not a ticker"):
        ms.load_ticker(symbol)
    assert fake_yahoo.charts == 0


def test_the_oldest_downloads_go_when_the_cache_is_full(tmp_path):
    ms.load_ticker("ACME", cache=tmp_path)
    size = (tmp_path / "ACME.parquet").stat().st_size
    for age, name in enumerate(("NEW", "OLD"), start=1):
        (path := tmp_path / f"{name}.parquet").write_bytes(bytes(size))
        os.utime(path, (time.time() - age * 100,) * 2)
    ms.load_ticker("7203.T", cache=tmp_path, cache_bytes=3.5 * size)
    assert {path.stem for path in tmp_path.glob("*.parquet")} == {"7203.T", "ACME", "NEW"}


def columns(chart):
    return {**chart["indicators"]["quote"][0], **chart["indicators"]["adjclose"][0]}


def test_a_yield_is_a_level_unless_the_kind_is_given():
    assert_allclose(ms.load_ticker("^TNX").returns, np.diff(ADJUSTED))
    assert_allclose(ms.load_ticker("^TNX", kind="prices").returns, np.diff(np.log(ADJUSTED)))
    assert ms.load_ticker("ACME", kind="levels").between(None, DAYS[100]).kind == "levels"


def test_a_negative_price_touches_only_the_ranges_that_hold_it(fake_yahoo):
    def edit(chart):
        for name in ("close", "adjclose"):
            columns(chart)[name][500] = -37.0

    fake_yahoo.edit = edit
    whole = ms.load_ticker("ACME")
    assert whole.kind == "levels" and "negative" in whole.warnings[0]
    for part in (ms.load_ticker("ACME", end=DAYS[499]), whole.between(None, DAYS[499])):
        assert_allclose(part.returns, np.diff(np.log(ADJUSTED[:500])))
        assert not part.warnings


def test_plain_closes_stand_in_for_negative_adjusted_ones(fake_yahoo):
    fake_yahoo.edit = lambda chart: columns(chart)["adjclose"].__setitem__(slice(200), list(-ADJUSTED[:200]))
    series = ms.load_ticker("ACME")
    assert_allclose(series.returns, np.r_[np.diff(np.log(CLOSE[:201])), np.diff(np.log(ADJUSTED[200:]))])
    assert f"negative up to {DAYS[199].date()}" in series.warnings[0]


def test_null_rows_are_counted(fake_yahoo):
    def edit(chart):
        for values in columns(chart).values():
            values[10:13] = [None] * 3

    fake_yahoo.edit = edit
    for _ in ("downloaded", "cached"):
        assert ms.load_ticker("ACME").dropped == {"missing value": 3}


@pytest.mark.parametrize(("closes_in", "count"), [(3600, DAYS.size - 1), (-3600, DAYS.size)])
def test_a_bar_counts_once_its_session_has_closed(fake_yahoo, closes_in, count):
    def edit(chart):
        now = int(time.time())
        chart["timestamp"][-1] = now - 7200
        chart["meta"]["currentTradingPeriod"]["regular"] |= {"start": now - 7200, "end": now + closes_in}

    fake_yahoo.edit = edit
    assert_allclose(ms.load_ticker("ACME").observations, ADJUSTED[:count])


def test_a_cache_of_adjusted_closes_alone_is_still_used(fake_yahoo, tmp_path):
    pd.DataFrame({"Close": ADJUSTED}, DAYS).to_parquet(tmp_path / "ACME.parquet")
    assert_allclose(ms.load_ticker("ACME", cache=tmp_path).observations, ADJUSTED)
    assert fake_yahoo.charts == 0
