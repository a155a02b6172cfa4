import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from tests.support.client import wide_file

DAYS = pd.bdate_range("2020-01-01", periods=60, name="Date")


def prices(*names):
    values = 100 * np.exp(np.random.default_rng(len(names)).normal(0, 0.01, (DAYS.size, len(names))).cumsum(axis=0))
    return pd.DataFrame(values.round(4), DAYS, list(names))


def same(found, frame):
    assert list(found) == list(frame)
    for name, column in frame.items():
        assert found[name].observations.index.equals(column.dropna().index)
        assert_allclose(found[name].observations, column.dropna())


def test_a_wide_file_gives_each_series_its_own_dates_and_lists_the_bad_ones():
    frame = prices("AAA", "LOW", "OPEN", "VOL", "BBB", "CCC", "DDD", "EEE")
    frame.iloc[:20, 0] = frame.iloc[30:33, 1] = np.nan
    found = ms.read_many(frame.assign(Pegged=5.5, NEW=[np.nan] * 58 + [1.5, 1.6]).to_csv())
    same(found, frame)
    assert "constant" in found.failures["Pegged"] and "too short" in found.failures["NEW"]
    assert ms.read_series(frame.to_csv()).among == 8


def test_a_long_file_gives_one_series_for_each_ticker():
    frame = prices("X", "Y", "Z")
    rows = frame.stack().rename_axis(["Date", "Ticker"]).rename("Close").reset_index().assign(Volume=range(500, 680))
    same(ms.read_many(rows.to_csv(index=False)), frame)


def test_of_a_tickers_bars_only_the_close_is_a_series():
    frame = prices("IBM", "KO")
    fields = {"Open": frame + 0.1, "High": frame + 1, "Low": frame - 1, "Close": frame}
    bars = pd.concat(fields, axis=1, names=["Price", "Ticker"])
    same(ms.read_many(bars.to_csv()), frame)
    flat = bars.set_axis([f"{ticker} {field}" for field, ticker in bars], axis=1)
    same(ms.read_many(flat.to_csv()), frame.add_suffix(" Close"))


def test_sheets_and_files_name_their_only_series(tmp_path):
    frame = prices("Gold", "Oil", "Corn")
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        for name in ("Gold", "Oil"):
            frame[name].rename("Close").to_excel(writer, sheet_name=name)
    frame["Corn"].rename("Close").to_csv(tmp_path / "Corn.csv")
    found = ms.read_many([book.getvalue(), tmp_path / "Corn.csv", tmp_path / "gone.csv"])
    same(found, frame)
    assert "Cannot open" in found.failures["gone.csv"]
    assert found["Oil"].observations.equals(ms.read_series(book.getvalue(), **found["Oil"].options).observations)


def test_a_name_in_two_files_stays_two_series():
    text = prices("A", "B").to_csv()
    assert list(ms.read_many({"old.csv": text, "new.csv": text})) == ["A", "B", "A (new)", "B (new)"]


def test_too_many_series_are_refused():
    text = "\n".join(
        ",".join([row, *(f"{row[-1]}.{j}5" for j in range(5001))]) for row in ("2020-01-01", "2020-01-02", "2020-01-03")
    )
    with pytest.raises(ms.InputError, match="5,001 series, over the limit of 5,000"):
        ms.read_many("Date," + ",".join(f"S{j}" for j in range(5001)) + "\n" + text)
    with pytest.raises(ms.InputError, match="over the limit"):
        ms.load_tickers([f"S{j}" for j in range(5001)])


@pytest.fixture
def naps(monkeypatch):
    """A clock that moves only by sleeping."""
    taken = []
    monkeypatch.setattr(
        "analytics.data.tickers.time", type("Clock", (), {"sleep": taken.append, "monotonic": lambda: sum(taken)})
    )
    return taken


def test_a_pasted_list_is_spaced_and_an_unknown_symbol_stops_nothing(naps):
    found = ms.load_tickers("Ticker\nacme, NOPE;7203.T\tACME", pause=0.5)
    assert list(found) == ["ACME", "7203.T"] and "Unknown symbol" in found.failures["NOPE"] and naps == [0.5, 0.5]


def test_a_rate_limit_is_waited_out(fake_yahoo, naps):
    def progress(_done):
        fake_yahoo.fault = "limit" if sum(naps) < 5 else None

    assert list(ms.load_tickers("LIST1 LIST2", pause=0, progress=progress)) == ["LIST1", "LIST2"]
    assert sum(naps) == 2 + 4


def test_a_lasting_limit_leaves_the_cache_to_resume_from(fake_yahoo, naps):
    ms.load_tickers("LIST1 LIST4")
    fake_yahoo.fault = "limit"
    found = ms.load_tickers("LIST1 LIST2 LIST3 LIST4", pause=0)
    assert list(found) == ["LIST1", "LIST4"] and "resumes" in found.failures["LIST3"] and sum(naps) < 15
    fake_yahoo.fault, before = None, fake_yahoo.charts
    assert len(ms.load_tickers("LIST1 LIST4")) == 2 and fake_yahoo.charts == before
    assert len(ms.load_tickers("LIST1 LIST2 LIST3 LIST4")) == 4


def test_a_column_that_failed_to_download_is_listed():
    frame = pd.read_csv(io.StringIO(wide_file(3, 60))).assign(GONE=None, BAD="#N/A Invalid Security", Note="fine")
    found = ms.read_many(frame.to_csv(index=False))
    assert (list(found), list(found.failures)) == (["S0", "S1", "S2"], ["GONE", "BAD"])
