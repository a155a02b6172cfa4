"""A list keeps series whose names sound like fields, and accounts for all that it leaves out."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms

DAYS = pd.bdate_range("2020-01-01", periods=150, name="Date")
NAME_LISTS = [
    ("HD", "LOW"),
    ("LOW", "OPEN"),
    ("LOW", "HIGH", "OPEN", "BID", "KO"),
    ("Market", "Low Vol"),
    ("Low Vol", "High Vol", "Min Vol"),
    ("carry", "high_payout", "low_debt"),
    ("Low", "Medium", "High"),
    ("Quality", "Dividend Aristocrats"),
    ("Value", "Dividend"),
    ("Open Text", "Prior Capital", "Class A Shares"),
    ("DAY", "VOL", "AAPL"),
    ("Momentum", "Low Momentum", "High Momentum"),
]


def returns(*names):
    rng = np.random.default_rng(len(names))
    market = rng.normal(0, 0.007, (DAYS.size, 1))
    return pd.DataFrame(market + rng.normal(0, 0.01, (DAYS.size, len(names))), DAYS, list(names)).round(5)


def prices(*names):
    """They start alike and move together, which makes them hard to tell from one bar."""
    return (100 * np.exp(returns(*names).cumsum())).round(4)


def bars(close):
    volume = np.random.default_rng(0).integers(1000, 9000, close.shape)
    opening = close.shift().bfill()
    fields = {
        "Open": opening,
        "High": np.maximum(opening, close) + 0.3,
        "Low": np.minimum(opening, close) - 0.3,
        "Close": close,
        "Volume": 0 * close + volume,
    }
    return pd.concat(fields, axis=1, names=["Price", "Ticker"]).round(4)


def long_form(frame):
    return frame.stack().rename_axis(["Date", "name"]).rename("value").reset_index()


def assert_holds(found, frame):
    assert len(found) == frame.shape[1] and not found.failures
    for series, (_, column) in zip(found.values(), frame.items(), strict=True):
        assert_allclose(series.observations, column)


@pytest.mark.parametrize("names", NAME_LISTS)
@pytest.mark.parametrize("make", [prices, returns])
@pytest.mark.parametrize("shape", ["wide", "long"])
def test_a_name_with_a_fields_word_is_a_series(names, make, shape):
    frame = make(*names)
    text = frame.to_csv() if shape == "wide" else long_form(frame).to_csv(index=False)
    found = ms.read_many(text)
    assert tuple(found) == names and not found.left_out
    assert_holds(found, frame)
    assert {series.kind for series in found.values()} == {make.__name__}
    assert ms.read_series(text).among == len(names)


@pytest.mark.parametrize("tickers", [("HD", "LOW"), ("LOW", "OPEN"), ("OPEN", "KO", "LOW")])
@pytest.mark.parametrize("header", ["two rows", "tickers on top", "{ticker} {field}", "{field}_{ticker}"])
def test_the_bars_of_low_and_open_give_their_closes(tickers, header):
    close = prices(*tickers)
    table = bars(close)
    if header == "tickers on top":
        table = table.swaplevel(axis=1)
    elif header != "two rows":
        table = table.set_axis([header.format(field=field, ticker=ticker) for field, ticker in table], axis=1)
    found = ms.read_many(table.to_csv())
    assert_holds(found, close)
    assert len(found.left_out) == 4 * len(tickers)


def test_one_bar_is_one_series_and_the_rest_is_listed():
    close = prices("X")
    table = bars(close).droplevel("Ticker", axis=1).assign(Remark="fine", Turnover="1.2M")
    found = ms.read_many(table.to_csv())
    assert_holds(found, close)
    assert list(found.left_out) == ["Open", "High", "Low", "Volume", "Remark", "Turnover"]
    assert "open, high, low" in found.left_out["Low"] and "volume" in found.left_out["Volume"]
    assert "text" in found.left_out["Turnover"]
    assert "Open, High and Low. An open" in repr(found)


def test_a_high_and_a_low_that_follow_a_named_series_are_its_fields():
    close = prices("DAX")
    table = bars(close).droplevel("Ticker", axis=1)[["Close", "High", "Low", "Volume"]]
    found = ms.read_many(table.set_axis(["DAX", "Day high", "Day low", "Volume"], axis=1).to_csv())
    assert_holds(found, close)
    assert list(found.left_out) == ["Day high", "Day low", "Volume"]


def test_a_share_class_is_a_series_though_it_follows_another():
    frame = prices("Acme")
    frame["Acme Low Fee Class"] = (frame["Acme"] * np.linspace(1, 1.002, DAYS.size)).round(4)
    assert_holds(ms.read_many(frame.to_csv()), frame)


def test_fields_among_a_long_tables_identifiers_are_listed():
    close = prices("X")
    found = ms.read_many(long_form(bars(close).droplevel("Ticker", axis=1)).to_csv(index=False))
    assert_holds(found, close)
    assert list(found.left_out) == ["Open", "High", "Low", "Volume"]


@pytest.mark.parametrize("slip", ["CARRY", "carry.", "ｃａｒｒｙ"])
def test_a_slip_in_an_identifier_loses_no_row(slip):
    frame = returns("carry", "trend")
    rows = long_form(frame)
    rows.loc[40, "name"] = slip
    assert_holds(ms.read_many(rows.to_csv(index=False)), frame)


def test_identifiers_that_differ_in_case_and_share_dates_stay_apart():
    frame = prices("GBP", "GBp")
    assert_holds(ms.read_many(long_form(frame).to_csv(index=False)), frame)


def test_a_lone_average_price_is_still_a_price():
    erratic = np.exp(50 * returns("Average price")).round(2)
    assert ms.read_series(erratic.to_csv()).kind == "prices"


def test_quotes_and_changes_are_series_where_there_is_nothing_better():
    bid = prices(*(f"{name} Bid" for name in "ABCDEFGH"))
    ask = (bid + 0.05).rename(columns=lambda name: name.replace("Bid", "Ask"))
    quotes = pd.concat([bid, ask], axis=1)
    found = ms.read_many(quotes.to_csv())
    assert_holds(found, bid)
    assert list(found.left_out) == list(ask)
    changes = (100 * returns("A % change", "B % change")).round(3)
    assert_holds(ms.read_many(changes.to_csv()), changes)


def test_a_forecast_and_unlabelled_rows_are_listed():
    table = returns("Return").assign(**{"VaR 99%": np.linspace(0.02, 0.03, DAYS.size)})
    assert "forecast" in ms.read_many(table.to_csv()).left_out["VaR 99%"]
    rows = long_form(prices("A", "B", "")).to_csv(index=False)
    assert list(ms.read_many(rows).left_out) == [f"{DAYS.size} unlabelled rows"]


def test_a_series_that_is_mostly_text_or_empty_is_a_failure():
    frame = prices("A", "B", "NEW").astype(object).assign(LOW=None)
    frame.iloc[:100, 2] = "not listed"
    found = ms.read_many(frame.to_csv())
    assert list(found) == ["A", "B"]
    assert "more text than numbers" in found.failures["NEW"] and "no numbers" in found.failures["LOW"]
