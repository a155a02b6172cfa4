"""Real yfinance code runs here, over a replaced transport."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import yfinance as yf
from numpy.testing import assert_allclose
from yfinance.data import YfData

import analytics as ms
from tests.support.questions import question
from tests.support.yahoo import ADJUSTED, CLOSE, DAYS, RATE, FakeYahoo


@pytest.mark.parametrize("symbol", [" acme ", "7203.T", "ACME,", "'acme' ;", "LIST_OF_FIN_SERVICES_25.NS"])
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


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(b"junk"),
        lambda path: path.mkdir(),
        lambda path: pd.DataFrame({"Close": CLOSE}).to_parquet(path),
        lambda path: pd.DataFrame({"Close": CLOSE}, DAYS).to_parquet(path),
        lambda path: pd.DataFrame({"Close": "none"}, DAYS).to_parquet(path),
        lambda path: pd.DataFrame({"Close": np.nan}, DAYS).to_parquet(path),
    ],
)
def test_a_damaged_cache_is_downloaded_again(tmp_path, damage):
    damage(tmp_path / "ACME.parquet")
    assert_allclose(ms.load_ticker("ACME", cache=tmp_path).observations, ADJUSTED)


@pytest.mark.parametrize("symbol", ["", "../x", "A/B", "A?b=1", "A B", "A,B", ",", "X" * 40])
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


def test_a_year_that_ends_the_range_is_included():
    for series in (ms.load_ticker("ACME", end="2016"), ms.load_tickers("ACME,", end=2016)["ACME"]):
        assert series.observations.index[-1] == pd.Timestamp("2016-12-30")


def test_a_refused_range_is_asked_for_again_as_99_years(fake_yahoo):
    fake_yahoo.most_years = 100
    assert_allclose(ms.load_ticker("ACME").observations, ADJUSTED)


def with_dividend(fake_yahoo, recorded, paid):
    """On day 400 the price falls by the share ``paid``, and earlier closes are adjusted for the share ``recorded``."""
    before = np.arange(DAYS.size) < 400
    plain = CLOSE * np.where(before, 1, 1 - paid)
    adjusted = plain * np.where(before, 1 - recorded, 1)

    def edit(chart):
        columns(chart)["close"][:] = plain.tolist()
        columns(chart)["adjclose"][:] = adjusted.tolist()

    fake_yahoo.edit = edit
    return plain


@pytest.mark.parametrize(("recorded", "paid"), [(0.07, 0), (0.25, 0.0025), (0.9, 0.009), (0.36, 0.2), (-0.05, 0)])
def test_a_dividend_that_the_price_does_not_bear_out_is_mended(fake_yahoo, recorded, paid):
    plain = with_dividend(fake_yahoo, recorded, paid)
    series = ms.load_ticker("ACME")
    assert_allclose(series.observations, plain)
    assert str(DAYS[400].date()) in series.notes[0] and not series.warnings
    assert not ms.load_ticker("ACME", start=DAYS[400]).mends and not ms.load_ticker("ACME", end=DAYS[399]).mends
    assert ms.load_ticker("ACME", repair=False).observations.iloc[0] == pytest.approx(plain[0] * (1 - recorded))
    for series in (ms.load_ticker("ACME", adjusted=False), ms.load_tickers("ACME", adjusted=False)["ACME"]):
        assert_allclose(series.observations, plain)
        assert series.column == "Close" and not series.mends


def test_the_true_dividends_stay_beside_a_false_one():
    differs = ~np.isclose(ms.load_ticker("ODD_DIV").returns, np.diff(np.log(ADJUSTED)))
    assert np.flatnonzero(differs).tolist() == [399]


@pytest.mark.parametrize("size", [0.005, 0.06, 0.3])
def test_a_real_dividend_stays(fake_yahoo, size):
    with_dividend(fake_yahoo, size, size)
    assert_allclose(ms.load_ticker("ACME").returns, np.diff(np.log(CLOSE)))


def with_step(fake_yahoo, factor, split_at=None):
    def edit(chart):
        stepped = (CLOSE * np.where(np.arange(DAYS.size) < 400, 1, factor)).tolist()
        columns(chart)["close"][:] = columns(chart)["adjclose"][:] = stepped
        if split_at:
            stamp = chart["timestamp"][split_at]
            split = {"date": stamp, "numerator": 2, "denominator": 1, "splitRatio": "2:1"}
            chart["events"] = {"splits": {str(stamp): split}}

    fake_yahoo.edit = edit


@pytest.mark.parametrize(("split_at", "fall"), [(None, 0.5), (100, 0.5), (400, 1)])
def test_yahoos_splits_tell_a_real_fall_from_an_unadjusted_split(fake_yahoo, split_at, fall):
    with_step(fake_yahoo, 0.5, split_at)
    assert ms.load_ticker("ACME").returns[DAYS[400]] == pytest.approx(np.log(fall * CLOSE[400] / CLOSE[399]))


@pytest.mark.parametrize(("factor", "split_at"), [(0.5, 402), (0.1, None)])
def test_a_step_that_they_do_not_settle_is_asked_about(fake_yahoo, factor, split_at):
    with_step(fake_yahoo, factor, split_at)
    split = next(iter(question(ms.load_ticker("ACME")).answers))
    for series in (ms.load_ticker("ACME", fix=split), ms.load_tickers("ACME", fix=split, pause=0)["ACME"]):
        assert_allclose(series.returns, np.diff(np.log(CLOSE)))


def test_tickers_in_several_currencies_are_asked_about_and_converted():
    def held(**options):
        return ms.portfolio(ms.load_tickers("ACME 7203.T", pause=0, **options), {"7203.T": 1e-9, "ACME": 1 - 1e-9})

    with pytest.raises(ms.AmbiguousInputError) as asked:
        held()
    assert (asked.value.option, set(asked.value.answers)) == ("currency", {"USD", "JPY", "own"})
    own = np.diff(np.log(ADJUSTED))
    for currency, rate in (("USD", 0), ("own", 0), ("JPY", np.diff(np.log(RATE)))):
        assert_allclose(held(currency=currency).returns, own + rate, atol=1e-8)
    assert_allclose(ms.load_ticker("7203.T", currency="usd").observations, ADJUSTED * RATE)


def test_adjusted_is_true_or_false():
    with pytest.raises(ms.InputError, match="True or False"):
        ms.load_ticker("ACME", adjusted="no")


def test_a_download_goes_on_without_our_cache(tmp_path):
    (blocked := tmp_path / "a file").touch()
    series = ms.load_ticker("ACME", cache=blocked / "tickers")
    assert_allclose(series.observations, ADJUSTED)
    assert "cache folder cannot be written" in series.notes[-1] and not series.warnings


def test_a_download_does_not_need_the_caches_of_yfinance(monkeypatch):
    def fail(*args):
        raise OSError("disk I/O error")

    for manager in (yf.cache._TzDBManager, yf.cache._CookieDBManager):
        monkeypatch.setattr(manager, "get_database", fail)
    monkeypatch.setattr(yf.cache._TzCacheManager, "_tz_cache", None)
    monkeypatch.setattr(yf.cache._CookieCacheManager, "_Cookie_cache", None)
    assert_allclose(ms.load_ticker("LIST_NEVER_SEEN").observations, ADJUSTED)


def settings_of_yfinance():
    return repr(yf.config), yf.cache._TzDBManager.get_location(), yf.cache.get_tz_cache, YfData()._session


@pytest.fixture
def no_download_left_behind():
    def join():
        for thread in threading.enumerate():
            if thread.name == "ticker download":
                thread.join()

    join()
    yield
    join()


@pytest.mark.usefixtures("no_download_left_behind")
def test_the_settings_of_yfinance_are_given_back(fake_yahoo):
    before = settings_of_yfinance()
    own = FakeYahoo()
    own.delay = 0.02
    with ThreadPoolExecutor(3) as pool:
        overlapping = [pool.submit(ms.load_ticker, symbol, session=own) for symbol in ("LIST1", "NOSUCH", "LIST2")]
    assert ["Unknown symbol" in str(call.exception()) for call in overlapping] == [False, True, False]
    assert own.charts and not fake_yahoo.charts
    assert settings_of_yfinance() == before and yf.config.debug.hide_exceptions


@pytest.mark.usefixtures("no_download_left_behind")
@pytest.mark.parametrize("load", [ms.load_ticker, ms.load_tickers])
@pytest.mark.parametrize("stop", [KeyboardInterrupt, TimeoutError])
def test_progress_is_reported_while_waiting_and_can_end_the_wait(fake_yahoo, tmp_path, load, stop):
    ms.load_ticker("ACME", cache=tmp_path)
    os.utime(tmp_path / "ACME.parquet", (0, 0))
    answer = threading.Event()
    fake_yahoo.edit = lambda chart: answer.wait(20)
    reports = []

    def progress(done):
        reports.append(done)
        if len(reports) == 3:
            raise stop

    with pytest.raises(stop):
        load("ACME", cache=tmp_path, timeout=10, progress=progress)
    assert yf.config.debug.hide_exceptions
    answer.set()
    assert reports == sorted(reports) and reports[0] >= 0 and reports[-1] < 0.3


@pytest.mark.parametrize(("hours", "is_fresh"), [(5.9, True), (6.1, False), (-1000, False)])
def test_yahoo_is_not_asked_again_for_six_hours(fake_yahoo, tmp_path, hours, is_fresh):
    ms.load_ticker("ACME", cache=tmp_path)
    asked = fake_yahoo.charts
    os.utime(tmp_path / "ACME.parquet", (0, time.time() - hours * 3600))
    ms.load_ticker("acme,", cache=tmp_path)
    assert (fake_yahoo.charts == asked) is is_fresh


@pytest.mark.usefixtures("no_download_left_behind")
def test_a_transport_that_the_program_sets_during_a_download_stays():
    own = FakeYahoo()
    newer = FakeYahoo()
    own.edit = lambda chart: YfData(session=newer)
    ms.load_ticker("ACME", session=own)
    assert YfData()._session is newer
