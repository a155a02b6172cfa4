import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.data.reading.vocabulary import forecast_columns, stated_level

DAYS = pd.bdate_range("2020-01-01", periods=60, name="Date")
Z = np.random.default_rng(3).standard_normal(60).round(3)


def paired(columns, **options):
    text = pd.DataFrame(columns, DAYS).to_csv()
    series = ms.read_series(text)
    var, es = (name and ms.read_column(text, name) for name in forecast_columns(series.choices))
    return series, ms.pair_forecasts(series, var, es, **options)


def test_a_books_profits_stay_in_money_whatever_the_order_of_the_columns():
    series, found = paired({"VaR 99%": -2300.0, "ES 99%": -2700.0, "Daily P&L": 1000 * Z})
    assert (series.column, series.units, series.in_own_unit) == ("Daily P&L", "money", True)
    assert_allclose(found.realised, 1000 * Z)
    assert set(found.var) == {2300} and set(found.es) == {2700} and "negative" in found.notes[0]
    assert_allclose(series.resample("weekly").returns["2020-01-10"], 1000 * Z[3:8].sum())


@pytest.mark.parametrize(
    ("header", "cell", "scale", "units"),
    [("PnL", "{:.5f}", 0.01, "decimal"), ("P&L %", "{}", 1, "percent"), ("P&L", "${:.2f}", 900, "money")],
)
def test_profits_are_money_unless_they_are_plainly_returns(header, cell, scale, units):
    series = ms.read_series(pd.DataFrame({header: [cell.format(scale * z) for z in Z]}, DAYS).to_csv())
    assert (series.kind, series.units) == ("returns", units)


def test_prices_are_compounded_over_the_horizon_and_percent_is_recognised():
    prices, limits = 100 * np.exp(np.cumsum(Z / 100)), 5 + np.arange(60) / 100
    _, found = paired({"Close": prices, "VaR": limits}, horizon=5, day_before=True)
    assert_allclose(found.realised, prices[5:] / prices[:-5] - 1)
    assert_allclose(found.var, limits[:-5] / 100)
    assert found.notes == ("The forecasts were read as percent, by their size.",)


def test_totals_are_left_alone_and_gaps_are_counted():
    _, found = paired({"Return (%)": Z, "VaR": np.r_[[np.nan] * 10, [2.3] * 50]}, horizon=10, totals=True)
    assert_allclose([found.realised, found.var], [Z[10:] / 100, [0.023] * 50])
    assert "10 outcomes have no forecast" in found.notes[0]


def test_forecasts_in_another_unit_are_refused():
    with pytest.raises(ms.InputError, match="not in one unit"):
        paired({"Return": Z / 100, "VaR": 2.3e6})


def test_headers_name_the_columns_and_their_level():
    assert forecast_columns(["Último", "Var. %", "ES"]) == (None, None)
    assert forecast_columns(["pnl", "CVaR_95", "var_99", "es_99"]) == ("var_99", "es_99")
    assert [stated_level(h) for h in ("VaR 97.5%", "es_975", "VaR 0.99", "VaR 1995")] == [0.975, 0.975, 0.99, None]
