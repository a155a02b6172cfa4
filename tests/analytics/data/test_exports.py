"""The series that is meant, in the exports of brokers, backtesters and fund databases."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from tests.support.formats import DAYS, PRICES, lines

VALUE = 1000 * PRICES
RETURNS = VALUE.pct_change()
TOTAL = VALUE / VALUE.iloc[0] - 1
SECONDS = [int(day.timestamp()) for day in DAYS]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("scale", [1, 100])
def test_returns_with_holes_give_way_to_the_values_that_they_follow_from(scale, order):
    frame = pd.DataFrame({"Other": VALUE.to_numpy()[::-1], "Return": scale * RETURNS, "Wealth": VALUE})
    assert ms.read_series(frame[::order].to_csv()).column == "Return"
    frame.iloc[[20, 70], 1] = np.nan
    assert_allclose(ms.read_series(frame[::order].to_csv()).observations, VALUE)


def test_returns_with_holes_stay_beside_values_that_a_split_has_broken():
    frame = pd.DataFrame({"Return": RETURNS.mask(DAYS[20] == DAYS), "XQ": VALUE.where(DAYS[60] > DAYS, VALUE / 2)})
    assert ms.read_series(frame.to_csv()).column == "Return"


@pytest.mark.parametrize(("name", "source"), [("wealth", VALUE), ("daily_return", RETURNS)])
@pytest.mark.parametrize("total", [TOTAL, 100 * TOTAL, np.log1p(TOTAL)])
def test_a_running_total_gives_way_to_its_source(total, name, source):
    frame = pd.DataFrame({"period_return": total, "other_return": TOTAL.to_numpy()[::-1], name: source})
    assert ms.read_series(frame.to_csv()).column == name


@pytest.mark.parametrize("header", ["Deposits", "net_flow", "Cash Flow (USD)", "Deposits/Withdrawals", "Einzahlungen"])
@pytest.mark.parametrize("otherwise", [0, np.nan, -20.5])
def test_a_column_of_flows_is_not_the_default(header, otherwise):
    flows = np.where(np.arange(DAYS.size) % 20 == 3, 250.5, otherwise)
    text = pd.DataFrame({header: flows, "Account value": VALUE}).to_csv()
    assert ms.read_series(text).column == "Account value"
    assert ms.read_column(text, header).max() == 250.5


@pytest.mark.parametrize("header", ["Deposit rate", "Value after deposits", "Free Cash Flow Fund"])
def test_a_series_may_have_a_flow_in_its_name(header):
    assert ms.read_series(pd.DataFrame({header: PRICES / 20, "XQ": VALUE}).to_csv()).column == header


def test_funds_down_the_rows_go_by_their_names():
    across = pd.DataFrame([PRICES, 2 * PRICES[::-1].set_axis(DAYS)]).set_axis(DAYS.strftime("%Y-%m-%d"), axis=1)
    attributes = {"Region": "Europe", "Name": ["Ash", "Elm"], "Fee": [0.5, 1], "Note": "", "Style": ["Core", "Small"]}
    text = pd.concat([pd.DataFrame(attributes), across.reset_index(drop=True)], axis=1).to_csv(index=False)
    found = ms.read_many(text)
    assert list(found) == ["Ash", "Elm"]
    assert_allclose(found["Ash"].observations, PRICES)


def test_the_close_is_found_among_mostly_flat_bars():
    closes = PRICES.where(np.arange(DAYS.size) % 15 == 0).ffill()
    opens = closes.shift().bfill()
    reach = 0.1 * (opens != closes)
    bars = [SECONDS, opens, np.maximum(opens, closes) + reach, np.minimum(opens, closes) - reach, closes]
    series = ms.read_series(json.dumps(np.column_stack(bars).tolist()).encode(), closed="keep")
    assert series.column == "Column 5"


def test_json_with_several_tables_asks_which():
    pairs = {name: list(zip(SECONDS, scale * PRICES, strict=True)) for name, scale in (("ash", 1), ("elm", 2))}
    data = json.dumps({"funds": pairs}).encode()
    with pytest.raises(ms.AmbiguousInputError, match="JSON") as raised:
        ms.read_series(data)
    assert (raised.value.option, list(raised.value.answers)) == ("sheet", ["funds/ash", "funds/elm"])
    assert_allclose(ms.read_series(data, sheet="funds/elm").observations, 2 * PRICES)
    assert list(ms.read_many(data)) == ["funds/ash", "funds/elm"]


def test_a_list_of_trades_gives_way_to_the_series_beside_it():
    profits = VALUE.diff().dropna()
    trades = [{"date": f"{day:%Y-%m-%d}", "price": 3.5 + i} for i, day in enumerate(DAYS.repeat(2))]
    daily = [[f"{day:%Y-%m-%d}", profit] for day, profit in profits.items()]
    series = ms.read_series(json.dumps({"trades": trades, "daily_profit": daily}).encode())
    assert series.units == "money"
    assert_allclose(series.returns, profits)


def test_taiwanese_years_before_2011_are_known_by_the_header():
    def years(header, **options):
        text = lines(header, lambda i, _, price: f"97/{DAYS[0] + pd.Timedelta(days=70 + i):%m/%d},{price}")
        return set(ms.read_series(text, **options).observations.index.year)

    assert years("日期,收盤價") == {1911 + 97}
    assert years("日期,收盤價", date_order="ymd") == {1997}
    assert years("Date,Close") == {1997}
