"""The Sharpe ratio's rate, whether it is given or stands in the file."""

import numpy as np
import pandas as pd
import pytest

import analytics as ms

MONTHS = pd.date_range("2000-01-31", periods=120, freq="ME", name="Date")
FUND = pd.Series(np.random.default_rng(1).normal(0.008, 0.04, 120), MONTHS).round(6)
YEARLY = pd.Series(0.04 + 0.02 * np.sin(np.linspace(0, 2 * np.pi, 120)), MONTHS).round(6)  # its mean is 4%
PRICES = (100 * (1 + FUND).cumprod()).round(4)


def read(columns, name="Fund"):
    return ms.read_series(pd.DataFrame(columns).round(8).to_csv(), column=name)


def sharpe(returns, rate):
    """By Sharpe's definition, over the volatility of the log returns."""
    return (12 * returns.mean() - rate) / (np.log1p(returns).std() * 12**0.5)


def one_month(series, **options):
    result = ms.by_horizon(series, horizons=[1], **options)
    return result.table["sharpe"].item(), result.risk_free


@pytest.mark.parametrize(
    "columns",
    [
        {"Fund": FUND, "RF": YEARLY / 12},
        {"Fund": 100 * FUND, "RF": 100 * YEARLY / 12},
        {"Fund": FUND, "US 3m TR": YEARLY / 12},
        {"Fund": FUND, "RF": YEARLY},
        {"Fund": FUND, "Risk-free rate": 100 * YEARLY},
        {"Fund": FUND, "RF (% p.a.)": 100 * YEARLY},
        {"Fund": 100 * FUND, "3-month T-bill": 100 * YEARLY},
        {"Fund": FUND, "RF": 0.04},
        {"Fund": PRICES, "DTB3": 100 * YEARLY},
        {"Fund": PRICES, "RF": 100 * YEARLY},
        {"Fund": PRICES, "T-bill index": 100 * (1 + YEARLY / 12).cumprod()},
    ],
)
def test_a_files_own_rate_is_taken_however_it_is_quoted(columns):
    series = read(columns)
    ratio, rate = one_month(series)
    assert (rate.source, rate.column) == ("column", list(columns)[1])
    assert rate.value == pytest.approx(0.04, abs=1e-4)
    assert ratio == pytest.approx(sharpe(FUND if series.kind == "returns" else FUND[1:], 0.04), abs=1e-3)


def test_a_low_yield_is_known_by_its_header():
    assert one_month(read({"Fund": FUND, "T-bill yield": YEARLY / 10}))[1].value == pytest.approx(0.004, abs=1e-5)


OTHER = pd.Series(np.random.default_rng(2).normal(0, 0.08, 120), MONTHS)


@pytest.mark.parametrize(
    "columns",
    [
        {"Fund": FUND},
        {"Fund": FUND, "RF": OTHER},  # Regions Financial
        {"Fund": PRICES, "RF": 8 * (1 + OTHER).cumprod()},
        {"Fund": PRICES, "Cash": 5000 * (1 + OTHER).cumprod()},
        {"Fund": FUND, "RF": 0.0125},  # 1.25% or 15% a year
        {"Fund": FUND, "RF": YEARLY[60:] / 12},
    ],
)
def test_a_column_that_gives_no_sure_rate_for_these_dates_is_not_taken(columns):
    assert one_month(read(columns))[1] == (0, "none", "")


def test_the_rate_follows_the_date_range_and_gives_way_to_a_given_one():
    series = read({"Fund": FUND, "RF": YEARLY / 12})
    assert one_month(series.between(None, "2004"))[0] == pytest.approx(sharpe(FUND[:60], YEARLY[:60].mean()), abs=1e-5)
    assert one_month(series, risk_free=0)[0] == pytest.approx(sharpe(FUND, 0))
    assert one_month(series.resample("quarterly"))[1].value == pytest.approx(0.04, abs=1e-3)


@pytest.mark.parametrize("name", ["Mkt-RF", "SMB", "CMA", "Fund - RF", "Excess return"])
@pytest.mark.parametrize("given", [None, 0.03])
def test_no_rate_is_taken_off_twice(name, given):
    series = read({name: FUND, "HML": OTHER, "RF": YEARLY / 12}, name)
    ratio, rate = one_month(series, risk_free=given)
    assert rate.source == "excess" and ratio == pytest.approx(sharpe(FUND, 0))


def test_real_returns_take_no_nominal_rate():
    assert one_month(read({"Real return": FUND, "RF": YEARLY / 12}, "Real return"))[1].source == "none"


def test_a_long_short_fund_holds_capital():
    assert one_month(read({"Long/Short Equity": FUND, "RF": YEARLY / 12}, "Long/Short Equity"))[1].source == "column"


@pytest.mark.parametrize(
    "given",
    [0.04, "4%", YEARLY, YEARLY[::-1].to_period("M"), read({"Fund": FUND, "Other": OTHER, "RF": YEARLY / 12}, "RF")],
    ids=["number", "text", "dated", "periods", "returns on cash"],
)
def test_every_function_gives_the_same_ratio(given):
    series = read({"Fund": FUND})
    options = {"horizon": 1, "risk_free": given}
    screened = ms.screen({"fund": series, "yield": ms.load_sample("baa").between("2000", "2009")}, **options).table
    compared = ms.compare(series, horizons=[1], **options).by_horizon
    found = [one_month(series, risk_free=given)[0], screened.loc["fund", "sharpe"], compared["sharpe"].item()]
    assert found == pytest.approx([sharpe(FUND, 0.04)] * 3, abs=1e-5)
    assert screened["risk_free_source"].tolist() == ["given", "none"]


def test_bills_do_not_lead_their_own_file():
    table = pd.DataFrame({"Fund": FUND, "Other": OTHER + 0.01, "RF": YEARLY / 12}).round(6)
    result = ms.screen(ms.read_many(table.to_csv()))
    assert result.table.loc["RF", "sharpe"] == pytest.approx(0, abs=1e-9)
    assert result.extremes.loc["sharpe", "highest"] != "RF"


@pytest.mark.parametrize("given", [100 * YEARLY, YEARLY[:60], YEARLY.reset_index(drop=True), [0.04], "four%"])
def test_rates_that_cannot_be_used_are_refused(given):
    with pytest.raises(ms.InputError):
        one_month(read({"Fund": FUND}), risk_free=given)


@pytest.mark.parametrize("call", [ms.screen, ms.compare])
def test_a_list_asks_about_a_rate_in_percent(call):
    with pytest.raises(ms.AmbiguousInputError) as asked:
        call({"fund": read({"Fund": FUND})}, risk_free=4)
    assert asked.value.option == "risk_free"
