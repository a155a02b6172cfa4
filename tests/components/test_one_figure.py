"""Each figure, followed through every place where it appears, under assumptions that are not the defaults."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from components import text
from components.cli import main
from components.page import loading
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime import lists
from components.runtime.workbench import Workbench
from tests.support.views import check

MONTHS = pd.date_range("1996-01-31", periods=240, freq="ME", name="Date")
_SHOCKS = np.random.default_rng(4).normal(0.005, 0.04, (240, 2))
FUNDS = pd.DataFrame(lfilter([1], [1, -0.4], _SHOCKS, axis=0), MONTHS, ["A", "B"]).round(6)
ASSUMED = {"horizon": 6, "var_level": "0.975", "risk_free": 4}


@pytest.fixture
def path(tmp_path):
    FUNDS.to_csv(tmp_path / "funds.csv")
    return tmp_path / "funds.csv"


@pytest.fixture
def said(services, path):
    """All the words and cells of a view."""

    def said(view, **values):
        content = compute(Workbench(services), VIEWS[view], {"src": "file:funds", **values}, path)[1]
        return f"{check(view, content)} {[table.body for table in content.tables]}"

    return said


@pytest.fixture
def screened(path):
    out = path.with_name("screen.json")
    assert main(["screen", str(path), "--horizon", "6", "--level", "0.975", "--risk-free", "4", "-o", str(out)]) == 0
    table = json.loads(out.read_text())["views"]["series_list"]["tables"][0]
    return dict(zip(table["columns"], table["rows"][0], strict=True))


def test_the_reported_volatility_is_that_of_log_returns_everywhere(said, screened):
    reported = np.log1p(FUNDS["A"]).std() * np.sqrt(12)
    assert screened["Reported volatility"] == pytest.approx(reported)
    for view in ("portrait", "series", "horizons", "compare"):
        assert text.PERCENT(reported) in said(view, cmp_periods="whole", **ASSUMED), view


def test_there_is_one_corrected_volatility_and_one_sharpe_ratio(said, screened):
    corrected = screened["Volatility a year"]
    assert corrected > 1.2 * screened["Reported volatility"]
    for view in ("portrait", "horizons"):
        assert f"6 months, volatility was {text.PERCENT(corrected)}" in said(view, **ASSUMED)
    sharpe = (12 * FUNDS["A"].mean() - 0.04) / corrected
    assert screened["Sharpe ratio"] == pytest.approx(sharpe)
    for view in ("horizons", "compare"):
        assert text.fixed(sharpe) in said(view, cmp_periods="whole", **ASSUMED), view


def test_the_var_is_the_same_in_the_screen_and_in_every_view(said, screened):
    for view in ("loss", "forecast", "horizons", "stress", "compare"):
        assert text.percent(screened["VaR"], 1) in said(view, cmp_periods="whole", **ASSUMED), view


def test_every_forecast_follows_the_side_the_mean_and_the_date(said, path):
    values = ASSUMED | {"side": "short", "risk_mean": "sample", "origin": "2010-06-30"}
    past = ms.read_series(path).between(None, "2010-06-30")
    table = ms.by_horizon(past, horizons=[6, 12], level=0.975, side="short", mean="sample").table
    for view in ("loss", "forecast", "horizons", "stress", "compare"):
        assert text.percent(table.loc[6, "var_share"], 1) in said(view, since="2009-12-31", **values), view
    for view in ("portrait", "horizons"):
        assert f" {table.loc[12, 'drawdown_median_share']:.0%}" in said(view, **values), view


def test_a_convention_is_followed_where_it_suits_and_blocks_no_other_tab(services, said):
    daily = {"src": "sample:sp500", "start": "2015-01-01", "preset": "frtb"}
    ctx, _ = compute(Workbench(services), VIEWS["horizons"], daily)
    assert ctx.bench.results["by_horizon"].level == 0.975
    for view in ("compare", "loss"):
        assert said(view, preset="frtb") == said(view)
    with pytest.raises(ms.InputError, match="FRTB"):
        said("forecast", preset="frtb")


def test_named_periods_of_prices_lose_no_return():
    series = ms.load_sample("sp500").between("2016", None)
    table = ms.compare(series, periods="early: to 2016; late: from 2017").table
    assert table["observations"].sum() == series.count


def test_a_period_of_a_drifting_portfolio_starts_from_its_weights():
    book = ms.portfolio(FUNDS, [0.5, 0.5], rebalance="never")
    late = ms.compare(book, periods={"late": ("2010", None)}).table.iloc[0]
    held = (1 + FUNDS.loc["2010":]).prod().mean()
    assert late["compound_return"] == pytest.approx(held ** (1 / 6) - 1)


def test_a_list_takes_a_date_range_that_the_hidden_series_lacks(services):
    def load(**values):
        return loading.load({"values": values}, Workbench(services))

    assert load(tab="screen", start="2020-01-01")["series"]["spec"]["start"] == "2020-01-01"
    assert "error" in load(tab="risk", start="2020-01-01")
    assert "error" in load(tab="screen", start="2020-01-01", end="2019-01-01")


def test_a_lists_hash_does_not_change_with_the_code(services, monkeypatch):
    before = lists.catalogue(Workbench(services), "sample")
    monkeypatch.setattr(lists, "code_version", lambda: "later")
    after = lists.catalogue(Workbench(services), "sample")
    assert after.key != before.key and after.fingerprint == before.fingerprint
