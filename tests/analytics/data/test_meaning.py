"""The default column, and the kind and unit that its surroundings give it."""

import bz2
import io
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose

import analytics as ms

MONTHS = pd.date_range("2005-01-31", periods=120, freq="ME", name="Date")
NOISE = np.random.default_rng(0).standard_normal((3, MONTHS.size))
PRICES = (1.3 * np.exp(0.02 * NOISE[0].cumsum())).round(4)


def table(**columns):
    return pd.DataFrame(columns, MONTHS)


def falling_rate(end, noise):
    return (np.linspace(end + 4, end, MONTHS.size) + 0.03 * noise).round(3)


@pytest.mark.parametrize("size", [0.02, 3, 4000])
@pytest.mark.parametrize(
    "header",
    ["P&L ($m)", "PnL (USD k)", "Profit €m", "pnl_usd_mm", "P/L £'000", "Gewinn (TEUR)", "Desk A ($bn)", "P&L (mn)"],
)
def test_an_amount_is_money_however_small(header, size):
    amounts = (size * NOISE[0]).round(4)
    series = ms.read_series(table(**{header: amounts}).to_csv())
    assert (series.kind, series.units) == ("returns", "money")
    assert_allclose(series.returns, amounts)


def test_a_profit_is_money_by_its_title_and_without_any_loss():
    small = table(PnL=(0.02 * NOISE[0]).round(4)).to_csv()
    assert ms.read_series("Amounts in USD millions\n" + small).units == "money"
    gains = table(**{"Profit ($m)": (5 + NOISE[0]).round(2)})
    assert ms.read_series(gains.to_csv()).units == "money"
    assert ms.read_series(gains.cumsum().to_csv()).kind == "levels"


@pytest.mark.parametrize("header", ["Return (USD)", "MSCI World ($)", "US$ return", "USDMXN", "EUR 1M"])
def test_a_currency_alone_does_not_make_returns_money(header):
    assert ms.read_series(table(**{header: (0.02 * NOISE[0]).round(4)}).to_csv()).units == "decimal"


def test_a_change_in_dollars_is_money():
    assert ms.read_series(table(**{"Change ($)": (0.02 * NOISE[0]).round(4)}).to_csv()).units == "money"


def test_a_profit_in_percent_is_not_money():
    assert ms.read_series(table(**{"P&L (% of $ NAV)": (3 * NOISE[0]).round(2)}).to_csv()).units == "percent"


@pytest.mark.parametrize("scale", [1, 0.01])
@pytest.mark.parametrize("name", ["R_F", "RF", "Risk-free return", "T-bill", "x1"])
def test_a_risk_free_rate_is_not_the_default(name, scale):
    frame = table(**{name: falling_rate(0.2, NOISE[0]) / 12}, Market=4 * NOISE[1], Size=3 * NOISE[2])
    text = (scale * frame).round(6).to_csv()
    assert ms.read_series(text).column == "Market"
    assert ms.read_series(text, column=name).column == name
    assert list(ms.read_many(text)) == list(frame)


def test_a_share_called_rf_is_the_default():
    assert ms.read_series(table(RF=10 * PRICES, KO=30 * PRICES[::-1]).to_csv()).column == "RF"
    assert ms.read_series(table(RF=NOISE[0], KO=NOISE[1]).round(2).to_csv()).column == "RF"


@pytest.mark.parametrize("scale", [1, 100])
def test_an_empty_price_is_no_total_loss(scale):
    prices = pd.Series(PRICES, MONTHS)
    prices.iloc[[20, 50]] = np.nan
    # A spreadsheet's formula takes an empty cell for zero.
    filled = prices.fillna(0)
    returns = (scale * (filled / filled.shift() - 1)).round(6).replace(np.inf, np.nan)
    text = table(ABCXYZ=prices, Return=returns).to_csv()
    assert_allclose(ms.read_series(text).observations, prices.dropna())
    asked = ms.read_series(text, column="Return")
    assert_allclose(asked.returns, prices.pct_change().dropna(), atol=1e-6)
    assert "2 returns of -100%" in asked.cautions[0]


def test_a_total_loss_at_the_end_stays():
    prices = pd.Series(np.r_[PRICES[:-1], 0], MONTHS)
    series = ms.read_series(table(ABCXYZ=prices, Return=prices.pct_change()).to_csv())
    assert series.returns.iloc[-1] == -1


@pytest.mark.parametrize("shape", ["wide", "long"])
def test_a_positive_rate_among_negative_ones_is_a_level(shape):
    frame = table(
        K1=falling_rate(-0.6, NOISE[0]),
        K2=falling_rate(-0.3, NOISE[1]),
        K3=falling_rate(0.3, NOISE[2]),
        K4=PRICES,
    )
    if shape == "long":
        frame = frame.stack().rename_axis(["Date", "Code"]).rename("Value")
    kinds = [series.kind for series in ms.read_many(frame.to_csv()).values()]
    assert kinds == ["levels", "levels", "levels", "prices"]


@pytest.mark.parametrize(
    ("sheet", "kind"),
    [
        ("Interest rates", "levels"),
        ("Rates", "levels"),
        ("yields", "levels"),
        ("Zinsen", "levels"),
        ("Exchange rates", "prices"),
        ("High yield", "prices"),
        ("Sheet1", "prices"),
    ],
)
def test_a_sheets_name_says_what_it_holds(sheet, kind):
    table(XYZ=falling_rate(0.5, NOISE[0])).to_excel(book := io.BytesIO(), sheet_name=sheet)
    assert ms.read_series(book.getvalue()).kind == kind


def saved(write):
    write(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("MATLAB", saved(lambda out: scipy.io.savemat(out, {"price": PRICES}))),
        ("NumPy", saved(lambda out: np.save(out, PRICES))),
        ("Feather", saved(table(price=PRICES).to_feather)),
        ("pickle", pickle.dumps(list(PRICES))),
        ("bzip2", bz2.compress(b"Date,Close")),
        ("SAS", bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011") + bytes(500)),
        ("SAS", b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!" + b"0" * 30),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(name, data):
    with pytest.raises(ms.InputError, match=name):
        ms.read_series(data)
