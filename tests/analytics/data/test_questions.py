"""The kinds and units that are sure, and those that are asked about."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from tests.support.questions import asked

DAYS = pd.bdate_range("2019-01-01", periods=500, name="Date")
NOISE = np.random.default_rng(1).standard_normal((4, DAYS.size))
WALK = np.exp(0.01 * NOISE[0].cumsum())
RATE = 4 + 0.03 * NOISE[0].cumsum()
FALLING_RATE = np.linspace(6, 0.3, DAYS.size) + 0.03 * NOISE[0]
SPREAD = lfilter([1], [1, -0.45], NOISE[0])


def table(columns):
    return pd.DataFrame(columns, DAYS).to_csv()


def assert_sure(text, kind, units=None, **options):
    assert not asked(text, **options)
    series = ms.read_series(text, **options)
    assert (series.kind, series.units) == (kind, units)


@pytest.mark.parametrize("name", ["Erewhon 5-Year Bond Yield.csv", "interest_rates.txt", "euribor.csv"])
@pytest.mark.parametrize("header", ["Price", "Close", "XQ"])
def test_a_files_name_says_that_it_holds_a_rate(name, header):
    assert_sure(table({header: RATE.round(3)}), "levels", name=name)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("High Yield ETF.csv", {"Price": (9 * WALK).round(2)}),
        ("Acme Yield Stock Price History.csv", {"Price": (9 * WALK).round(2)}),
        ("Acme Yield.csv", {"Close": (9 * WALK).round(2), "Volume": 1000 + np.arange(DAYS.size) % 7}),
        ("bond yield and price.csv", {"Price": (99 * WALK).round(2)}),
        ("EURUSD_2y.csv", {"Close": (1.1 * WALK).round(4)}),
        ("", {"Close": (4 * WALK).round(2)}),
        ("", {"XQ": (4 * WALK).round(6)}),
        ("", {"XQ": (4 * WALK).round(2), "XR": (80 * WALK[::-1]).round(2)}),
        ("", {"USDPLN": (4 * WALK).round(2)}),
        ("", {"3M": (150 * WALK).round(2)}),
        ("", {"Cautious 30% Shares": (11 * WALK).round(2)}),
        ("", {"Erewhon 4.25% 2040": (97 * WALK).round(2)}),
    ],
)
def test_ordinary_prices_are_not_asked_about(name, columns):
    assert_sure(table(columns), "prices", name=name)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("", {"XQ": RATE.round(2)}),
        ("", {"XQ": (RATE / 100).round(4)}),
        ("", {"XQ": FALLING_RATE.round(5), "XR": 900 * WALK}),
        ("", {"XQ6M": RATE.round(4)}),
        ("", {"Rate": RATE.round(4)}),
        ("", {"Mischfonds 60 % Aktien": (110 * WALK).round(2)}),
        ("US10Y.csv", {"Close": RATE.round(3)}),
        ("interest rate parity.csv", {"XQ": (1.1 * WALK).round(4)}),
    ],
)
def test_what_may_be_a_rate_or_a_price_is_asked_about(name, columns):
    assert asked(table(columns), name=name) == {"kind": {"prices", "levels"}}
    assert not asked(table(columns), name=name, kind="levels")


@pytest.mark.parametrize(
    "columns",
    [
        {"Spread": NOISE[0]},
        {"A-B": SPREAD},
        {"Basis 1": SPREAD, "Basis 2": NOISE[1], "Basis 3": NOISE[2]},
        {"Return": 0.01 * NOISE[0].cumsum()},
    ],
)
def test_a_spread_or_a_total_does_not_pass_for_returns(columns):
    assert asked(table(columns))["kind"] >= {"levels", "returns"}


def test_prices_do_not_pass_for_returns():
    assert "prices" in asked(table({"XQ": WALK, "A": NOISE[1], "B": NOISE[2]}), column="XQ")["kind"]
    short = pd.Series(WALK, DAYS, name="Performance")[:80]
    assert "prices" in asked(short.to_csv())["kind"]


@pytest.mark.parametrize(
    ("columns", "units"),
    [
        ({"XQ": 0.025 * NOISE[0]}, "decimal"),
        ({"Adj Close": 0.01 * NOISE[0]}, "decimal"),
        ({"Spread return": 0.01 * NOISE[0]}, "decimal"),
        ({"BTC": 0.05 * NOISE[0]}, "decimal"),
        ({"XQ": 0.05 * NOISE[0], "XR": 0.01 * NOISE[1]}, "decimal"),
        ({"XQ": 0.05 * NOISE[0], "XR": NOISE[1], "XS": NOISE[2]}, "percent"),
        ({"XQ": (0.05 * NOISE[0]).round(2)}, "percent"),
        ({"Return %": 0.05 * NOISE[0]}, "percent"),
        ({"Return %": (0.02 * NOISE[0]).round(2)}, "percent"),
        ({"Desk": 50_000 * NOISE[0]}, "money"),
    ],
)
def test_other_evidence_settles_the_unit(columns, units):
    assert_sure(table(columns), "returns", units)


def test_a_volatile_share_has_the_unit_of_the_others_in_a_long_table():
    wide = pd.DataFrame(NOISE.T * [0.05, 0.01, 0.012, 0.015], DAYS, list("ABCD"))
    long = wide.stack().rename_axis(["Date", "Ticker"]).rename("Return")
    assert_sure(long.to_csv(), "returns", "decimal", column="A")


@pytest.mark.parametrize(
    ("columns", "answers"),
    [
        ({"XQ": 0.04 * NOISE[0]}, {"decimal", "percent"}),
        ({"Return": 0.012 + 0.01 * NOISE[0]}, {"decimal", "percent"}),
        ({"XQ": (0.02 * NOISE[0]).round(2)}, {"decimal", "percent"}),
        ({"XQ": 0.02 * NOISE[0], "XR": NOISE[1], "XS": NOISE[2]}, {"decimal", "percent"}),
        ({"Return %": 0.01 * NOISE[0]}, {"decimal", "percent"}),
        ({"P&L": 0.02 * NOISE[0]}, {"decimal", "money"}),
        ({"XQ": 40 * NOISE[0]}, {"bps", "money"}),
    ],
)
def test_a_doubtful_unit_is_asked_about(columns, answers):
    assert asked(table(columns)) == {"units": answers}
    assert not asked(table(columns), units=min(answers))
