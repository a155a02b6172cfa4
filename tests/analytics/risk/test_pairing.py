import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.data.flaws.instruments import names_losses
from analytics.data.frequency import FREQUENCIES, UNDATED, Frequency
from analytics.risk.headers import forecast_columns, stated_level, stated_span

DAYS = pd.bdate_range("2020-01-01", periods=60, name="Date")
Z = np.random.default_rng(3).standard_normal(60).round(3)


def paired(columns, column=None, kind=None, **options):
    text = pd.DataFrame(columns, DAYS).to_csv()
    series = ms.read_series(text, column=column, kind=kind)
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
    assert found.notes[0].startswith("10 outcomes")


@pytest.mark.parametrize("multiple", [1e3, 1e6, 1e-3])
def test_a_var_in_thousands_or_millions_is_brought_to_the_outcomes_unit(multiple):
    _, found = paired({"P&L": 1e6 * Z, "VaR 99%": 2.3e6 / multiple, "ES 99%": 2.7e6 / multiple})
    assert_allclose([found.var, found.es], [[2.3e6] * 60, [2.7e6] * 60])
    assert len(found.notes) == 1


def book(days=None):
    """300 days with two exceptions, and 20 more large losses from the 200th on."""
    days = pd.bdate_range("2020-01-06", periods=300, name="Date") if days is None else days
    frame = pd.DataFrame({"P&L": np.random.default_rng(1).uniform(-1500, 1500, days.size).round()}, days)
    frame.iloc[[100, 150, *range(200, 240, 2)], 0] = -4000 - np.arange(22)
    return frame.assign(VaR=2300.0, ES=2700.0)


def evaluated(frame, **options):
    text = frame.to_csv()
    var, es = (ms.read_column(text, name) for name in ("VaR", "ES"))
    found = ms.pair_forecasts(ms.read_series(text, column="P&L"), var, es, **options)
    return ms.evaluate_risk(found.realised, found.var, found.es, level=0.99, horizon=found.horizon)


@pytest.mark.parametrize(("column", "value"), [("VaR", np.nan), ("VaR", 0), ("P&L", np.nan)])
def test_a_day_without_a_var_or_an_outcome_is_an_exception_to_the_supervisor(column, value):
    frame = book()
    frame.loc[frame.index[200:240:2], column] = value
    found = evaluated(frame)
    assert (found.periods, found.exceptions, found.missing) == (280, 2, 20)
    assert ms.desk_test(found) == ms.DeskTest(0.99, days=250, exceptions=22, allowed=12)
    assert found.traffic_light.zone == "red"


def test_a_var_of_zero_counts_on_a_day_of_profit_too_and_so_does_one_that_stops():
    frame = book().assign(VaR=5000.0, ES=6000.0)
    frame.loc[frame.index[-13:], "VaR"] = 0
    assert ms.desk_test(evaluated(frame)).exceptions == 13


def test_a_gap_in_the_es_hides_no_exception():
    frame = book()
    frame.loc[frame.index[200:240:2], "ES"] = np.nan
    found = evaluated(frame)
    assert (found.periods, found.exceptions, found.missing) == (300, 22, 0)
    # Z1 is one less the mean loss beyond the VaR over its ES, on the two days that have one.
    assert found.table.loc["acerbi_szekely_1", "statistic"] == pytest.approx(1 - 4000.5 / 2700)


@pytest.mark.parametrize("closed", [np.nan, 0])
def test_days_on_which_no_forecast_was_due_are_not_missing(closed):
    frame = book(pd.date_range("2020-01-06", periods=420, name="Date"))
    frame.loc[frame.index.day_of_week >= 5, "P&L"] = closed
    frame.loc[["2020-12-25", "2021-01-01"], "P&L"] = closed
    if np.isnan(closed):
        frame.loc[["2020-12-25", "2021-01-01"]] = np.nan
    frame.loc[frame.index[:30], ["VaR", "ES"]] = np.nan  # before the model had a history
    frame.loc["2021-02-26", "P&L"] = np.nan  # the latest forecast has no outcome yet
    assert evaluated(frame).missing == 0


def test_longer_forecasts_need_not_be_made_every_day():
    frame = book().assign(VaR=20_000.0, ES=25_000.0)
    frame.loc[frame.index[1::2], ["VaR", "ES"]] = np.nan
    assert evaluated(frame, horizon=10).traffic_light.exceptions == 0


def test_forecasts_in_another_unit_are_refused():
    with pytest.raises(ms.InputError, match="not in one unit"):
        paired({"Return": Z / 100, "VaR": 2.3e6})


def test_headers_name_the_columns_and_their_level():
    assert forecast_columns(["Último", "Var. %", "ES"]) == (None, None)
    assert forecast_columns(["pnl", "CVaR_95", "var_99", "es_99"]) == ("var_99", "es_99")
    assert [stated_level(h) for h in ("VaR 97.5%", "es_975", "VaR 0.99", "VaR 1995")] == [0.975, 0.975, 0.99, None]


@pytest.mark.parametrize(
    ("header", "horizon", "level"),
    [
        *((header, 10, None) for header in ("VaR 10d", "10-day VaR", "VaR10", "VAR10", "VaR10d", "var_10_day")),
        *((header, 10, None) for header in ("10dVaR", "Ten-day value at risk", "VaR 2w", "VaR (10 trading days)")),
        *((header, 10, 0.99) for header in ("VaR99_10d", "VaR(99, 10)", "VaR(99,10)", "VaR9910d", "VaR 1% h=10")),
        *((header, 10, 0.975) for header in ("var_97_5_10d", "VaR 97,5% 10 Tage", "VaR 2.5% 10D", "VaR_10_975")),
        *((header, 1, 0.99) for header in ("1d VaR 99%", "Daily VaR 99", "VaR 99% 1-day (250d window)")),
        *((header, None, 0.99) for header in ("VaR99", "VaR 0.99", "VaR 99% ($1m)", "VaR99 m", "Desk 3 VaR 99%")),
        *((header, None, None) for header in ("VaR", "VaR (column 3)", "VaR 2019", "VaR (500-day history)", "VaR05")),
        ("VaR 97.5%", None, 0.975),
        ("VaR 5%", None, 0.95),
        ("var_99_5d", 5, 0.99),
        ("VaR 90d", 90, None),
        ("VaR 1M", 21, None),
    ],
)
def test_a_header_gives_its_horizon_and_level(header, horizon, level):
    span = stated_span(header)
    assert (span and span.periods(FREQUENCIES["daily"]), stated_level(header)) == (horizon, level)
    assert forecast_columns(["Close", header]) == (header, None)


@pytest.mark.parametrize(
    ("header", "frequency", "periods"),
    [
        ("VaR 10d", FREQUENCIES["weekly"], 2),
        ("VaR 20d", FREQUENCIES["monthly"], 1),
        ("VaR 1y", FREQUENCIES["monthly"], 12),
        ("VaR 10d", FREQUENCIES["monthly"], None),
        ("VaR 2w", Frequency("daily", "day", 365), 14),
        ("VaR 1d", Frequency("intraday", "bar", 252 * 7, bars=7), 7),
        ("VaR 10d", UNDATED, 10),
        ("VaR 1m", UNDATED, None),
    ],
)
def test_a_horizon_is_turned_into_rows(header, frequency, periods):
    assert stated_span(header).periods(frequency) == periods


def test_an_es_belongs_to_the_var_of_its_horizon():
    assert forecast_columns(["VaR 10d", "ES 1d", "ES10d"]) == ("VaR 10d", "ES10d")
    assert forecast_columns(["CVaR10d", "VaR 1d"]) == ("VaR 1d", None)


def test_the_headers_horizon_is_used_unless_another_is_given():
    columns = {"P&L": 1000 * Z, "VaR 10d": 7000.0}
    _, found = paired(columns)
    assert_allclose(found.realised, [1000 * Z[at : at + 10].sum() for at in range(51)], atol=1e-9)
    assert found.horizon == 10 and "covers 10 days" in found.notes[0]
    assert_allclose(paired(columns, horizon=1)[1].realised, 1000 * Z)
    assert "taken for a horizon of 10 days" in paired({"P&L": 1000 * Z, "VaR10": 7000.0})[1].cautions[0]


def test_outcomes_whose_header_states_the_horizon_are_not_added_up_again():
    columns = {"P&L 10d": 3000 * Z, "VaR 10d": 7000.0}
    assert_allclose(paired(columns, "P&L 10d")[1].realised, 3000 * Z)
    assert "seems to span the horizon already" in paired(columns, "P&L 10d", horizon=10)[1].cautions[0]


def test_only_a_header_of_losses_alone_names_losses():
    assert all(map(names_losses, ["Loss", "daily_losses", "RealisedLoss ($)", "Loss10d", "Verlust", "Pérdida", "损失"]))
    assert not any(map(names_losses, ["Profit and loss", "Gain/Loss", "Profit (loss)", "P&L", "Stop loss fund"]))


def test_a_column_of_losses_changes_sign_unless_that_is_overridden():
    columns = {"Loss": 1000 * Z, "VaR": 2300.0}
    assert_allclose(paired(columns)[1].realised, -1000 * Z)
    assert_allclose(paired(columns, losses=False)[1].realised, 1000 * Z)
    assert_allclose(paired({"P&L": 1000 * Z, "VaR": 2300.0}, losses=True)[1].realised, -1000 * Z)
    assert_allclose(paired({"Loss": -1000 * abs(Z), "VaR": 2300.0}, kind="returns")[1].realised, -1000 * abs(Z))


def test_losses_in_percent_compound_as_losses():
    _, found = paired({"Loss (%)": Z, "VaR 2d": 3.3})
    assert_allclose(found.realised, (1 - Z[:-1] / 100) * (1 - Z[1:] / 100) - 1)


def test_losses_that_were_read_as_levels_must_be_a_running_total():
    with pytest.raises(ms.InputError, match="Set its kind to returns"):
        paired({"Loss": Z, "VaR": 2.3}, kind="levels")
    assert_allclose(paired({"Cumulative loss": Z.cumsum(), "VaR": 2.3}, kind="levels")[1].realised, -Z[1:], atol=1e-9)


def test_intraday_outcomes_are_raw_at_any_horizon(rng):
    hours = pd.date_range("2020-01-06", periods=24 * 20, freq="h")
    hours = hours[(hours.hour >= 9) & (hours.hour < 17)]
    prices = pd.Series(100 * np.exp(rng.normal(0, 0.003, hours.size).cumsum()), hours)
    found = ms.pair_forecasts(ms.ReturnSeries(prices, "prices", "Close"), pd.Series(0.01, hours), horizon=2)
    assert_allclose(found.realised, prices.to_numpy()[2:] / prices.to_numpy()[:-2] - 1)
