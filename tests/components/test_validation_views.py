"""The stress view, the verdict on the rule, unsmoothing, own residuals and the GJR views' qualifications."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import QUICK, check

DAYS = pd.bdate_range("2015-01-01", periods=800, name="Date")
SHOCKS = np.random.default_rng(7).standard_normal(DAYS.size)
SMOOTHED = lfilter([0.4], [1, -0.6], SHOCKS)


@pytest.fixture
def view(services, tmp_path):
    def shown(key, columns=None, dated=True, **values):
        path = None
        if columns:
            frame = pd.DataFrame(columns)
            frame.set_axis(DAYS[: len(frame)]).to_csv(path := tmp_path / "a.csv", index=dated)
            values = {"src": "file:a", "column": next(iter(columns))} | values
        ctx, content = compute(Workbench(services), VIEWS[key], values, path)
        return check(key, content), ctx, content

    return shown


def test_the_stressed_year_is_marked_and_set_beside_the_var_views_forecast(view):
    words, ctx, content = view("stress", size=1e6)
    assert "was 19.8% (198,000) of a long position" in words and "chosen by searching" in words
    (shade,) = content.lead[1].figures[0].layout["shapes"]
    assert shade["x0"] < "2008-10-10" < shade["x1"] and f"{shade['x0']} to {shade['x1']}" in words
    today = ms.forecast_risk(ctx.series, horizons=[10], levels=[0.99]).table["var_share"].item()
    assert content.tables[0].frame.loc["var", "today"] == pytest.approx(today)
    days = ctx.series.returns
    counts = [len(days["2007-10-10":"2009-03-09"]), len(days["2009-03-10":"2013-03-28"])]
    assert content.tables[1].values[0][4:] == (*counts, sum(counts))


@pytest.mark.parametrize(
    ("columns", "options", "says"),
    [
        ({"Yield": 5 + SHOCKS.cumsum() / 50}, {"side": "short"}, "A loss here means a rise"),
        ({"P&L": 1000 * SHOCKS}, {"stress_window": 60}, "In the worst 60-day stretch"),
        ({"Return (%)": SHOCKS}, {"dated": False}, "a year is taken to be 252 periods"),
        ({"Return (%)": SHOCKS[:100]}, {}, "needs more than a year of data"),
        ({"Return (%)": 1 + SHOCKS / 10}, {}, "VaR was no loss"),
    ],
)
def test_the_stress_view_says_what_it_assumed(view, columns, options, says):
    assert says in view("stress", columns, **options)[0]


def test_the_backtest_rejects_the_rule_for_smoothed_returns_and_skips_it_at_one_period(view):
    options = {"columns": {"Return (%)": SMOOTHED}, "bt_refit": 400, "bt_window": 200}
    words, _, content = view("backtest", **options)
    assert "rule understated the 10-day 99% VaR" in words and "√10 = 3.16" in words
    assert content.tables[2].body[0][-1] == "Too low"
    assert "multiplier" not in view("backtest", **options, horizon=1)[0]


def test_the_unsmoothing_filter_says_what_it_did(view):
    words = view("tails", {"Return (%)": SMOOTHED}, filter="unsmoothed")[0]
    assert "Unsmoothing keeps the mean" in words
    assert "No smoothing was found" in view("tails", {"Return (%)": SHOCKS}, filter="unsmoothed", src="file:b")[0]


def test_own_residuals_are_judged_from_a_column(view):
    columns = {"Return (%)": SMOOTHED, "<b>true</b>": SHOCKS, "garch": 10 * SMOOTHED}
    options = {"sk_draws": 199, "start": "2016-01-01"}
    words, ctx, _ = view("models", columns, sk_residuals="<b>true</b>", **options)
    assert "“<b>true</b>”, pass these checks" in words and "as if they were the true shocks" in words
    exec(ctx.bench.code, rerun := {})
    assert rerun["comparison"].table.equals(ctx.bench.results["comparison"].table)
    words, _, content = view("models", columns, sk_residuals="garch", **options)
    assert "autocorrelation" in content.lead[0].headline and "standardised residuals have about 1" in words
    with pytest.raises(ms.InputError, match="also the series"):
        view("models", columns, sk_residuals="Return (%)")
    with pytest.raises(ms.InputError, match="cannot be resampled"):
        view("models", columns, sk_residuals="garch", freq="weekly")


@pytest.mark.parametrize("key", ["term", "distribution", "risk"])
def test_a_what_if_has_a_button_back_to_the_fit(view, key):
    edits = {"if_volatility": 80, "if_beta": 0.5}
    words, _, content = view(key, **QUICK, **edits)
    assert "80.0% a year by the square-root rule" in words
    (blanks,) = content.lead[1].choices.values()  # above the figures
    assert "origin" not in blanks
    assert "What if" not in view(key, **QUICK, **(edits | blanks))[0]


def test_an_explosive_moment_of_a_sound_fit_has_no_digits_in_the_table(view):
    # In the fit to the S&P 500, E[a^2] is above 1, so the kurtosis grows geometrically.
    table = view("term", gjr_longest=1000)[2].tables[0]
    assert table.body[-1][-1] == "explosive" and float(table.body[0][-1]) < 10
    assert not any("×10" in cell for row in table.body for cell in row)


def test_an_unreliable_fit_withholds_its_huge_moments(view):
    table = view("term", start="2018-01-01")[2].tables[0]
    assert table.body[-1][-2:] == ["unreliable"] * 2 and "unreliable" not in table.body[1]
    assert "unreliable" not in view("term")[2].tables[0].body[-1]
