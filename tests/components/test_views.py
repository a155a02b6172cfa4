"""Every view, without a browser."""

import re
from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import analytics as ms
from components.blocks import Conclusion, Note, joined
from components.exports.document import Section
from components.panels import PANELS, SETTINGS, VIEWS as EVERY_VIEW
from components.panels.links import read_link
from components.panels.views import compute
from components.runtime.data_settings import DATA_SETTINGS
from components.runtime.workbench import NeedsJobError, Workbench
from tests.support.views import check

VIEWS = {key: view for key, view in EVERY_VIEW.items() if not (view.of_list or view.needs)}
SHORT = {"src": "sample:sp500", "start": "2013-01-01", "paths": 10_000, "bt_refit": 400}


def numbers(value):
    """Every number within a result."""
    if is_dataclass(value):
        return [n for field in fields(value) for n in numbers(getattr(value, field.name))]
    if isinstance(value, dict):
        return [n for part in value.values() for n in numbers(part)]
    if isinstance(value, pd.DataFrame):
        value = value.select_dtypes("number")
    return list(np.ravel(value)) if isinstance(value, float | np.ndarray | pd.Series | pd.DataFrame) else []


@pytest.mark.parametrize("view", VIEWS)
def test_view_is_sound_and_its_python_reproduces_it(shared_services, view):
    bench = Workbench(shared_services)
    other = {"benchmark": "src=sample:nasdaq"} if view == "benchmark" else {}
    check(view, compute(bench, VIEWS[view], SHORT | other | {"seed": 7})[1])
    rerun = {}
    exec(bench.code, rerun)
    assert len(bench.results) > 1 or view == "own"
    for name, value in bench.results.items():
        assert_allclose(numbers(rerun[name]), numbers(value), rtol=1e-12, err_msg=name)


@pytest.mark.parametrize(
    ("view", "values", "says"),
    [
        ("curves", {"mr_model": True, "mr_auto": True, "mr_pattern": True, "pattern": "arch"}, "fitted GJR"),
        ("curves", {"compare": ["src=sample:wti", "src=upload:gone"], "filter": "garch"}, "Comparison 2 is left out"),
        ("curves", {"mr_alpha": 1.7, "mr_power": 0.5, "mr_draws": 100}, "No reading"),
        ("gallery", {"pattern": "garch", "mix": "ar", "garch_beta": 0.99}, "explodes"),
        ("gallery", {"pattern": "t3"}, "recipe is fat tails"),
        ("gallery", {"pattern": "normal"}, "Normal does not fit"),
        ("gallery", {"src": "sim:reverting:phi=0.9,theta=0", "start": None}, "recipe is a reverting price"),
        ("gallery", {"exercise": 1, "exercise_guess": "<b>,Fat tails", "exercise_answer": True}, "Right"),
        ("gallery", {"filter": "garch", "without_fat_tails": True}, "recipe"),
        ("sources", {"src_power": "1", "src_count": 3}, "the 3 returns that count most"),
        ("walk", {"start": "1999-01-01"}, "Not valid here: Ranks (R1) and Normal scores (R2)"),
        ("heat", {"tt_window": 500, "tt_step": 100}, "Of 11 windows of 500 days"),
        ("ratios", {"filter": "gjr", "sk_horizons": "2, 60"}, "GJR skewed t residuals"),
        ("term", {"taylor": True, "of": "forward_variance", "if_nu": 7}, "needs ν > 8"),
        ("term", {"if_nu": 2.5, "if_beta": 1, "gjr_longest": 250}, "moments at long horizons mean nothing"),
        ("term", {"if_nu": 3.5}, "no finite kurtosis"),
        ("term", {"mean": "ar", "taylor": True}, "an AR(1) mean of −0.0"),
        ("term", {"start": "1999-01-01"}, "Over 120 days the sample has skewness −1.6 and kurtosis 8.0"),
        ("term", {"uncertain": True, "dist": "normal", "gjr_longest": 5, "origin": "2016-06-24"}, "2016-06-24"),
        ("distribution", {"if_nu": 3.5}, "rely on the exact law"),
        ("distribution", {"if_volatility": 80}, "What if: one 10-day return"),
        ("term", {"start": "2018-01-01"}, "Unreliable fit: over 31 days"),
        ("model", {"start": "2018-01-01"}, "Unreliable fit: half of"),
        ("risk", {"if_volatility": 80, "horizon": 1}, "set to 80.0% a year"),
        ("risk", {"mean": "ar"}, "and an AR(1) mean of"),
        ("risk", {"start": "1999-01-01"}, "the two agree"),
        ("model", {"mean": "ar"}, "Half of a volatility shock"),
        ("distribution", {"mean": "zero"}, "in a hundred"),
        ("forecast", {"preset": "frtb", "horizon": 3}, "The 10-day 97.5% expected shortfall is"),
        ("forecast", {"preset": "ucits", "start": "2004-01-01", "origin": "2008-10-31"}, "above the UCITS limit"),
        ("forecast", {"side": "short", "size": 1e6, "horizon": 1}, "of a short position ("),
        ("forecast", {"horizon": 250, "risk_mean": "sample"}, "With no drift at all"),
        ("loss", {"preset": "frtb", "side": "short"}, "97.5% expected shortfall is"),
        ("square_root_rule", {"preset": "basel", "freq": "monthly"}, "Too few returns to tell"),
        ("backtest", {"bt_method": "ewma", "horizon": 1, "side": "short"}, "EWMA: the 1-day 99% VaR"),
        ("priips", {"priips_years": 1, "freq": "monthly"}, "No class is added"),
        ("intervals", {"ac_hac": True, "ac_measure": "covariance", "ac_absolute": 2}, "too high"),
        ("break", {"ac_break": "2016-01-02"}, "2016-01-04"),
    ],
)
def test_options(shared_services, view, values, says):
    bench = Workbench(shared_services)
    content = compute(bench, VIEWS[view], SHORT | values)[1]
    check(view, content)
    assert says in " ".join(Section(None, None, list(content), "").sentences)
    exec(bench.code, {})


def awkward(name):
    rng, days = np.random.default_rng(8), pd.bdate_range("2010-01-04", periods=400)
    z = rng.standard_t(4, 400)
    return {
        "fund": pd.Series(z[:60] / 50, pd.date_range("2015-01-31", periods=60, freq="ME"), name="Return"),
        "shortest": pd.Series(z[:30] / 50, days[:30], name="Return"),
        "pegged": pd.Series(7.8 + np.cumsum(z * (rng.random(400) < 0.04)) / 500, days, name="Close"),
        "rate": pd.Series(np.cumsum(z) / 20, days, name="Yield"),
        "book": pd.Series((2000 * z).round(2), days, name="P&L"),
        "undated": pd.Series(z / 100, name="Return"),
    }[name]


# By series and view, words that must appear and words that must not.
WORDING = {
    ("fund", "break"): ("that dependence changed between", "No result"),
    ("fund", "powers"): ("for any of these powers", "no power for"),
    ("pegged", "risk"): ("Unreliable fit", "is 0.0% of"),
    ("rate", "risk"): ("points, and the expected shortfall", "position's value"),
    ("rate", "forecast"): ("points, and the expected shortfall", "position"),
    ("rate", "priips"): ("needs prices or returns", "class is"),
    ("fund", "forecast"): ("too few to have seen", "No result"),
    ("book", "forecast"): ("and the expected shortfall", "position"),
    ("rate", "distribution"): ("10-day change", "10-day return"),
    ("rate", "scores"): ("in the changes", "the returns is"),
    ("undated", "break"): ("observation 201", "Choose a date"),
}


@pytest.mark.parametrize("name", ["fund", "shortest", "pegged", "rate", "book", "undated"])
def test_awkward_series_get_a_result_or_a_reason(services, tmp_path, name):
    awkward(name).to_csv(path := tmp_path / "a.csv", index=name != "undated")
    shown = 0
    for key, view in VIEWS.items():
        try:
            words = check(
                key, compute(Workbench(services), view, {"src": "file:a", "paths": 10_000, "bt_refit": 400}, path)[1]
            )
            shown += 1
        except ms.InputError as error:
            words = f"No result. {error}"
        wanted, unwanted = WORDING.get((name, key), ("", "internal"))
        assert wanted in words and unwanted not in words, key
    assert shown >= 12


def test_a_run_of_notes_becomes_one():
    notes = [Note("A.", warning=True), Note("B.", warning=True), Note("C."), Conclusion("D."), Note("E.")]
    assert joined(notes) == [Note("A. B.", warning=True), *notes[2:]]


def test_a_control_recomputes_only_what_depends_on_it(services):
    compute(Workbench(services), VIEWS["curves"], SHORT)
    ctx, _ = compute(Workbench(services, allowance=0), VIEWS["curves"], SHORT | {"mr_level": "0.99"})
    assert ctx.bench.results["lesser"].level == 0.99
    with pytest.raises(NeedsJobError):
        compute(Workbench(services, allowance=0), VIEWS["curves"], SHORT | {"mr_block": 20})


def test_defaults_follow_the_frequency(services):
    ctx, content = compute(Workbench(services), VIEWS["risk"], {"freq": "monthly"})
    assert "3-month" in content.lead[0].headline
    assert f"{100 * np.sqrt(12 * ctx.bench.results['fit'].next_variance):.1f}% a year" in content.lead[0].detail


@pytest.mark.parametrize(
    "values", [{"mr_draws": 10**9}, {"mr_draws": "x"}, {"mr_level": 2}, {"filter": {"a": 1}}, {"src": "file:app.py"}]
)
def test_the_server_checks_every_setting(services, values):
    with pytest.raises(ms.InputError, match=r"must be|does not name"):
        compute(Workbench(services), VIEWS["curves"], values)


def test_setting_and_view_keys_are_unique():
    assert len(EVERY_VIEW) == sum(len(panel.views) for panel in PANELS)
    assert all(SETTINGS[setting.key] is setting for panel in PANELS for setting in panel.settings)
    assert not set(SETTINGS) & {"tab", "view", *(setting.key for setting in DATA_SETTINGS)}


def test_every_view_of_risk_quotes_one_figure_and_none_above_the_whole_position(services, tmp_path):
    simple = np.expm1(0.3 * np.random.default_rng(2).standard_t(5, 240))
    pd.Series(simple, pd.date_range("2000-01-31", periods=240, freq="ME"), name="Return").to_csv(path := tmp_path / "a")
    values = {"src": "file:a", "units": "decimal", "paths": 10_000}
    row = ms.forecast_risk(np.log1p(simple), horizons=[3], levels=[0.99]).table.iloc[0]
    assert row["var"] > 1
    for view in ("loss", "square_root_rule", "forecast", "risk"):
        words = check(view, compute(Workbench(services), VIEWS[view], values, path)[1])
        assert f"{-np.expm1(-row['var']):.1%}" in words and not re.search(r"\d{3}%(?! a year)", words), words


def test_own_forecasts_are_found_tested_and_reproduced(services, tmp_path):
    outcomes = 1000 * np.random.default_rng(5).standard_normal(500)
    columns = {"VaR 97.5%": 1400.0, "ES 97.5%": 1800.0, "Limit": 1960.0, "P&L": outcomes.round(2)}
    pd.DataFrame(columns, pd.bdate_range("2020-01-01", periods=500, name="Date")).to_csv(path := tmp_path / "a.csv")
    values = {"src": "file:a", "column": "P&L"}
    for more, limit, verdict in (({}, 1400, "too many"), ({"own_var": "Limit", "own_level": 97.5}, 1960, "consistent")):
        bench = Workbench(services)
        words = check("own", compute(bench, VIEWS["own"], values | more, path)[1])
        assert (
            f"97.5% VaR was exceeded in {(outcomes < -limit).sum()} of 500 periods, against 12.5 expected: {verdict}"
            in words
        )
        assert ("shortfall was too low" in words) == (not more)
        exec(bench.code, rerun := {})
        assert rerun["evaluation"].table.equals(bench.results["evaluation"].table)


def test_an_undated_series_names_its_positions(services, tmp_path):
    returns = 0.01 * np.random.default_rng(3).standard_normal(1500) * np.where(np.arange(1500) < 1000, 1, 3)
    pd.Series(returns, name="Return").to_csv(path := tmp_path / "a.csv", index=False)
    for view in ("series", "heat", "breaks"):
        content = compute(Workbench(services), VIEWS[view], {"src": "file:a"}, path)[1]
        players = [label for block in content if getattr(block, "player", None) for label in block.player.labels]
        words = " ".join([*players, *(cell for table in content.tables for row in table.body for cell in row)])
        assert re.search(r"observation \d", words) and not re.search(r"observatio\b", words), view


def test_a_column_of_losses_has_the_views_of_the_same_profits_negated(services, tmp_path):
    losses = pd.Series(1000 * (np.random.default_rng(3).exponential(size=300) - 1))
    losses.rename("Loss ($)").to_csv(tmp_path / "a.csv")
    (-losses).rename("P&L ($)").to_csv(tmp_path / "b.csv")
    for view in ("forecast", "stress", "horizons"):
        a, b = (compute(Workbench(services), VIEWS[view], {"src": f"file:{n}"}, tmp_path / f"{n}.csv")[1] for n in "ab")
        assert a.lead[0].headline == b.lead[0].headline


def test_a_link_finds_a_view_that_has_moved():
    assert read_link("tab=gjr&view=backtest").values == {"tab": "risk", "view": "backtest"}
    assert read_link("tab=gjr&view=risk&if_nu=5").values == {"tab": "gjr", "view": "risk", "if_nu": 5}


def from_file(services, folder, prices, view, **values):
    prices.rename("Close").to_csv(path := folder / "prices.csv", index_label="Date")
    return compute(Workbench(services), VIEWS[view], {"src": "file:prices", **values}, path)


def priced(returns):
    return pd.Series(100 * np.exp(0.01 * returns.cumsum()), pd.bdate_range("2010-01-04", periods=returns.size))


def echo(lag, weight, size=2500):
    return lfilter([1], [1, *[0] * (lag - 1), -weight], np.random.default_rng(lag).standard_normal(size))


def words_of(content):
    return " ".join(Section(None, None, list(content), "").sentences)


def test_the_overview_reports_an_echo_that_the_variance_ratios_miss(services, tmp_path):
    card = from_file(services, tmp_path, priced(echo(18, 0.2)), "linear_dependence")[1].lead[0]
    assert (card.verdict, card.answer) == ("In the past", "Returns tended to persist at a lag of 18 days.")


def test_the_break_test_names_the_lag_that_changed(services, tmp_path):
    returns = np.r_[echo(3, -0.3, 1250), echo(3, 0.3, 2500)[1250:]]
    headline = from_file(services, tmp_path, priced(returns), "break")[1].lead[0].headline
    levels = re.search(r"direction at lag 3 went from −(\S+) to (\d\.\d+)", headline).groups()
    assert [float(level) for level in levels] == pytest.approx([0.3, 0.3], abs=0.08)


@pytest.mark.parametrize("view", ["series", "ratios", "densities", "tails"])
def test_no_view_calls_the_tails_heavy_where_the_overview_does_not(services, view):
    values = {"src": "sample:brent"}
    assert compute(Workbench(services), VIEWS["fat_tails"], values)[1].lead[0].verdict == "No evidence"
    content = compute(Workbench(services), VIEWS[view], values)[1]
    words = " ".join([words_of(content), *(table.caption for table in content.tables)])
    assert re.search("not establish fat tails|Fat tails: no evidence", words) and "tails are heavy" not in words


def test_a_step_in_variance_is_one_on_every_tab(services, tmp_path):
    returns = 0.01 * np.random.default_rng(3).standard_normal(2000) * np.where(np.arange(2000) < 1200, 1, 2.5)
    prices = pd.Series(100 * np.exp(returns.cumsum()), pd.bdate_range("2010-01-04", periods=2000))
    leads = {
        view: from_file(services, tmp_path, prices, view)[1].lead
        for view in ("changes", "curves", "intervals", "scores", "gallery")
    }
    assert leads.pop("changes")[0].answer.startswith("Volatility rose") and "No recipe" in leads["gallery"][0].headline
    assert all("Clustering: no evidence" in lead[1].text for lead in leads.values())


def test_the_sizes_of_a_coarsely_rounded_price_are_not_judged(services, tmp_path):
    rate = 0.04 + 0.01 * np.sin(np.arange(1500) / 200)
    prices = pd.Series(100 * np.exp(np.cumsum(rate / 252)), pd.bdate_range("2010-01-04", periods=1500)).round(2)
    ctx, content = from_file(services, tmp_path, prices, "volatility_clustering")
    assert content.lead[0].verdict == "Cannot tell" and "last digit" in ctx.series.warnings[0]
    assert "Clustering: cannot tell" in from_file(services, tmp_path, prices, "curves")[1].lead[1].text
    card = from_file(services, tmp_path, prices, "linear_dependence")[1].lead[0]
    intervals = from_file(services, tmp_path, prices, "intervals")[1].lead[0]
    assert "persist" in intervals.headline and "reversal" in intervals.detail
    walk = from_file(services, tmp_path, prices, "walk")[1]
    evidence = next(block for block in walk if getattr(block, "anchor", "") == "evidence")
    assert "persist" in card.answer and "Methods disagree" in evidence.caption


@pytest.mark.parametrize("view", VIEWS)
def test_view_is_sound_on_intraday_bars(shared_services, tmp_path, view):
    bars, days = pd.timedelta_range("09:30:00", "16:00:00", freq="5min"), pd.bdate_range("2022-03-01", periods=16)
    sizes = np.r_[9, 1 + 2 * np.linspace(-1, 1, bars.size - 1) ** 2]
    returns = 0.001 * (sizes * np.random.default_rng(0).standard_normal((days.size, bars.size))).ravel()
    prices = pd.Series(100 * np.exp(returns.cumsum()), (days.to_numpy()[:, None] + bars.to_numpy()).ravel())
    if view == "priips":
        with pytest.raises(ms.InputError):
            from_file(shared_services, tmp_path, prices, view)
    else:
        check(view, from_file(shared_services, tmp_path, prices, view, paths=10_000, bt_refit=400)[1])
