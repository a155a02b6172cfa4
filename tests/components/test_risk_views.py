"""What the Risk tab takes from a file's headers, and the regulators' figures as the page words them."""

import numpy as np
import pandas as pd
import pytest

import analytics as ms
from components import plots
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import QUICK, check

DAYS = pd.bdate_range("2020-01-01", periods=500, name="Date")
# Skewed, so that the two sides have different numbers of exceptions.
LOSSES = (1000 * (np.random.default_rng(5).exponential(size=500) - 1)).round(2)


@pytest.fixture
def view(services, tmp_path):
    def shown(key, columns=None, index=DAYS, **values):
        path = None
        if columns:
            path = tmp_path / "book.csv"
            pd.DataFrame(columns, index).to_csv(path)
            values |= {"src": "file:book", "column": next(iter(columns))}
        ctx, content = compute(Workbench(services), VIEWS[key], values, path)
        return check(key, content), ctx, content

    return shown


def test_losses_are_tested_on_their_own_side_unless_the_person_says_otherwise(view):
    columns = {"Loss ($)": LOSSES, "VaR 99%": 2000.0}
    words, ctx, _ = view("own", columns)
    assert f"exceeded in {(LOSSES > 2000).sum()} of 500" in words and "“Loss ($)” holds losses" in words
    assert ctx.bench.results["paired"].losses
    assert f"{(LOSSES[-250:] > 2000).sum()} in 250 days, 12 allowed" in words
    words, _, _ = view("own", columns, own_sign="gain")
    assert "exceeded in 0 of 500" in words and "holds losses" not in words


def test_days_without_a_var_head_the_page_and_are_marked(view):
    is_large = LOSSES > 2000
    words, ctx, content = view("own", {"P&L": -LOSSES, "VaR 99%": np.where(is_large, np.nan, 2.0)})
    assert ctx.bench.results["evaluation"].missing == is_large.sum()
    assert f" {is_large.sum()} " in content.lead[0].headline and f"{is_large[-250:].sum()} in 250 days" in words
    marks = content.lead[1].figures[0].data[-1]
    assert len(marks["x"]) == is_large.sum() and plots.swatch(marks)


def test_the_horizon_comes_from_the_header_unless_it_is_typed(view):
    columns = {"P&L": -LOSSES, "VaR 99% 10d": 5000.0}
    exceptions = (np.convolve(LOSSES, np.ones(10), "valid") > 5000).sum()
    words, ctx, _ = view("own", columns)
    assert f"10-day 99% VaR was exceeded in {exceptions} of 491" in words and "covers 10 days" in words
    assert ctx.automatic["own_horizon"] == "10" and "FRTB" not in words
    assert f"1-day 99% VaR was exceeded in {(LOSSES > 5000).sum()} of 500" in view("own", columns, own_horizon=1)[0]


def test_an_es_of_another_horizon_is_left_out_or_refused(view):
    columns = {"P&L": -LOSSES, "VaR 1d": 2000.0, "ES 99% 10d": 9000.5 + LOSSES / 100}
    assert "“ES 99% 10d” was not tested" in view("own", columns)[0]
    with pytest.raises(ms.InputError, match="cover different horizons"):
        view("own", columns, own_es="ES 99% 10d")


def test_frtb_tests_the_one_day_var_at_both_levels(view):
    _, ctx, content = view("backtest", **QUICK, preset="frtb", bt_method="historical", bt_window=500)
    returns = ctx.series.returns
    for level, allowed, row in zip((0.99, 0.975), (12, 30), content.tables[2].values, strict=True):
        # Rules for an empirical quantile differ by at most one order statistic.
        low, high = (
            (returns < returns.rolling(500).quantile(1 - level + shift).shift())[-250:].sum()
            for shift in (-0.003, 0.003)
        )
        assert low <= row[2] <= high and (row[0], row[1], row[3]) == (level, 250, allowed)
    fails = any(row[2] > row[3] for row in content.tables[2].values)
    assert f"{'fails' if fails else 'passes'} FRTB's desk backtest" in content.lead[0].headline
    assert "FRTB" not in view("backtest", **QUICK)[0]


def test_frtb_says_when_its_test_cannot_be_run(view):
    assert "needs daily data" in view("backtest", preset="frtb", freq="weekly", bt_refit=400)[0]
    assert "fewer than the 250 days" in view("backtest", preset="frtb", start="2017-03-01", bt_refit=400)[0]


def test_ucits_is_28_days_of_a_series_that_trades_every_day(view, rng):
    days = pd.date_range("2020-01-01", periods=1300, name="Date")
    words = view("backtest", {"Return (%)": rng.standard_normal(1300)}, days, preset="ucits", bt_refit=400)[0]
    assert "the 28-day 99% VaR" in words and "20 business days are 28 days" in words


def test_priips_adds_a_class_only_for_nothing_but_monthly_prices(view):
    # The market's monthly volatility in 2014-2018 was about 11% a year, which is class 3.
    assert "class is 4 of 7" in view("priips", src="sample:market")[0]
    for values in ({"src": "sample:market", "priips_often": True}, {"freq": "monthly"}):
        words = view("priips", **values)[0]
        assert "class is 3 of 7" in words and "No class is added" in words


def test_priips_tells_the_published_class_from_the_last_dates(view, rng):
    days = pd.bdate_range("2012-01-01", "2019-12-31", name="Date")
    returns = rng.normal(0, 0.0065, days.size)
    returns[-10] = 0.18
    words, _, content = view("priips", {"Log return": returns}, days)
    assert "class is 3 of 7, which held on 77 of the last four months' 87 dates" in words and "in class 4" in words
    assert [list(row) for row in content.tables[-1].values] == [[3, 77], [4, 10]]
