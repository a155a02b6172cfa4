"""The figures by horizon, and the verdict on the square-root rule."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from components import text
from components.blocks import Figures
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import QUICK, check


def smoothed(seed, months=260, phi=0.55):
    return 0.005 + lfilter([1], [1, -phi], 0.014 * np.random.default_rng(seed).standard_normal(months))


@pytest.fixture
def fund(tmp_path):
    dates = pd.date_range("1970-01-31", periods=600, freq="ME", name="Date")
    pd.Series(smoothed(1, 600), dates, name="Return").to_csv(path := tmp_path / "fund.csv")
    return path


def shown(services, view, values, path=None):
    content = compute(Workbench(services), VIEWS[view], values, path)[1]
    return content, check(view, content)


def figures_of(content):
    table = content.tables[0]
    return pd.DataFrame(table.values, columns=table.head).set_index("Measure")


@pytest.mark.parametrize("side", ["long", "short"])
def test_the_two_views_of_one_forecast_agree(services, side):
    values = QUICK | {"side": side, "var_level": "0.975", "risk_horizons": "10, 60", "horizon": 60}
    by_horizon = figures_of(shown(services, "horizons", values)[0])
    forecast = shown(services, "forecast", values)[0].tables[0].frame.set_index("horizon")
    assert list(by_horizon) == ["1 day", "10 days", "60 days"]
    for horizon in (10, 60):
        assert by_horizon.loc["97.5% VaR", f"{horizon} days"] == pytest.approx(forecast.loc[horizon, "var_share"])
        assert by_horizon.loc["97.5% ES", f"{horizon} days"] == pytest.approx(forecast.loc[horizon, "es_share"])


def test_a_smoothed_fund_has_the_volatility_of_its_yearly_returns(services, fund):
    content, words = shown(services, "horizons", {"src": "file:fund", "risk_free": "2%"}, fund)
    year = figures_of(content)["1 year"]
    yearly = pd.Series(np.log1p(smoothed(1, 600))).rolling(12).sum().std()
    assert year["Volatility a year"] == pytest.approx(yearly, rel=0.05)
    assert year["Sharpe ratio"] == pytest.approx((12 * smoothed(1, 600).mean() - 0.02) / year["Volatility a year"])
    assert "too low for the 3-month" in words and "a better guide than the rule" in words


def test_the_fan_starts_today_and_passes_through_the_table(services):
    content, _ = shown(services, "horizons", QUICK | {"risk_horizons": "100"})
    fan = next(block for block in content if isinstance(block, Figures)).figures[1]
    median = next(trace for trace in fan.data if trace["name"] == "Median")
    assert (median["x"][0], median["y"][0], median["x"][-1]) == (0, 100, 100)
    assert median["y"][-1] == pytest.approx(100 * (1 + figures_of(content).loc["Median outcome", "100 days"]))


@pytest.mark.parametrize(
    ("view", "values", "says"),
    [
        ("horizons", {"risk_horizons": "2000"}, "cannot support a horizon of 2,000 days"),
        ("horizons", {"risk_horizons": "1"}, "Over the next day,"),
        ("horizons", {"side": "short", "origin": "2017-06-30"}, "starts from 2017-06-30"),
        ("horizons", {"start": "2008-07-01", "end": "2009-06-30"}, "The Stress section gives"),
        ("forecast", {"start": "2008-07-01", "end": "2009-06-30"}, "ends on 2009-06-30, so this is the forecast from"),
        ("forecast", {"horizon": 16}, "In place of √16 = 4.00, the multiplier was"),
    ],
)
def test_options(services, view, values, says):
    assert says in shown(services, view, QUICK | values)[1]


def test_a_rate_a_year_is_not_taken_off_a_series_without_dates(services):
    tables = [figures_of(shown(services, "horizons", {"src": "sim:garch", "risk_free": rate})[0]) for rate in (None, 3)]
    assert tables[0].equals(tables[1]) and "Sharpe ratio" not in tables[1].index


def test_a_whole_number_of_years_is_called_so():
    spans = [text.span(252, "day", 252), text.span(60, "month", 12), text.span(63, "day", 252)]
    assert spans == ["1 year", "5 years", "63 days"]
    assert text.span(12, "period", None) == "12 periods"


def rule(returns):
    return ms.diagnose(returns, questions=["square_root_rule"], horizon=3).findings["square_root_rule"]


def test_the_rules_miss_follows_from_the_multiplier_that_the_verdict_names():
    finding = rule(smoothed(1, 600))
    words = f"{finding.summary} {finding.evidence}"
    miss = int(re.search(r"(\d+)% too low for the 3-period volatility", words)[1])
    multiplier = float(re.search(r"Expect a multiplier of (\d\.\d+)", words)[1])
    assert 100 * (1 - np.sqrt(3) / multiplier) == pytest.approx(miss, abs=0.7)
    assert multiplier == pytest.approx(np.sqrt(3 + 4 * 0.55 + 2 * 0.55**2), rel=0.06)


def test_the_rule_is_off_for_smoothed_returns_and_seldom_for_independent_ones():
    findings = [rule(smoothed(seed)) for seed in range(20)]
    assert all(finding.found and finding.result.volatility > 1 for finding in findings)
    true_multiplier = np.sqrt(3 + 4 * 0.55 + 2 * 0.55**2)
    volatility = [finding.multipliers["volatility"] for finding in findings]
    assert sum(one.lower <= true_multiplier <= one.upper for one in volatility) >= 15
    assert sum(rule(smoothed(seed, phi=0)).result.volatility is not None for seed in range(20)) <= 1
