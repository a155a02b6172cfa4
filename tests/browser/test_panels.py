"""Each panel plots the library's numbers for an uploaded file, and follows its controls."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from tests.support.client import Client, price_file

TEXT, RETURNS = price_file(rows=900)


@pytest.fixture
def open_upload(app, web):
    identifier = Client(web.url).upload(TEXT, "mine.csv").json()["id"]
    return lambda tab: app.open(f"src=upload:{identifier}&tab={tab}")


def test_it_opens_on_the_sp500_with_its_answers(app, sp500):
    app.open()
    assert "S&P 500" in app.text(".series") and app.page.locator(".answer:visible").count() == 9
    assert "Volatility clusters" in app.text(".answers")
    shown = app.trace(-1, "Log return")["y"]
    assert 1000 < len(shown) < 2100
    assert_allclose([min(shown), max(shown), shown[-1]], 100 * np.array([sp500.min(), sp500.max(), sp500[-1]]))
    app.page.locator(".answer", has_text="Predictability").get_by_role("link").click()
    assert "Returns tended to reverse, most clearly" in app.settle().text(".evidence")
    app.tab("Overview").page.locator(".answer").get_by_role("link", name="Loss").click()
    assert "10-day 99% VaR" in app.settle().text(".finding")


def test_moment_ratios(open_upload):
    app = open_upload("moments").type("Block length", 5).press("Advanced").type("Draws", 400).choose("Level", "90%")
    for figure, power, block in ((0, 2, 5), (1, 1, 1)):
        expected = ms.moment_ratio(RETURNS, power=power, block=block, draws=400, level=0.9)
        for name, values in (
            ("Curve", expected.curve),
            ("Bootstrap average", expected.mean),
            ("90% uniform band", expected.upper),
        ):
            assert_allclose(app.trace(figure, name)["y"], values, atol=1e-6)
        if expected.axis_outside.any():
            assert set(app.trace(figure, "Zero outside band")["x"]) >= set(expected.horizons[expected.axis_outside])
    app.press("Keep for comparison").choose("Sample", "WTI crude oil")
    kept = next(trace for trace in app.figures()[1]["data"] if trace["name"].startswith("mine.csv"))
    assert_allclose(kept["y"], ms.moment_ratio_curve(RETURNS), atol=1e-9)


def test_pointing_at_a_statement_highlights_its_evidence(app):
    app.open("tab=moments").page.locator(".reading li", has_text="Volatility clusters").focus()
    assert [app.trace(figure, "95% uniform band")["opacity"] < 1 for figure in range(3)] == [True, True, False]
    app.page.locator(".reading li", has_text="Volatility clusters").blur()
    assert app.trace(0, "95% uniform band")["opacity"] == 1


def test_the_recipe_has_its_sliders_folded_away_at_the_fitted_values(app):
    app.open("src=sim:ar:phi=0.3&view=gallery&mr_pattern=true")
    fitted = ms.match_pattern(ms.simulate_process("ar", phi=0.3)).closest.parameters["phi"]
    thumb = app.page.get_by_role("slider", name="Autocorrelation φ")
    assert "persistence" in app.text(".finding") and not thumb.is_visible()
    app.press("Advanced")
    assert float(thumb.get_attribute("aria-valuenow")) == fitted
    thumb.hover()
    app.page.mouse.down()
    app.page.mouse.move((box := thumb.bounding_box())["x"] - 60, box["y"], steps=4)
    app.page.mouse.up()
    app.until("() => location.search.includes('ar_phi')")
    phi = float(thumb.get_attribute("aria-valuenow"))
    assert phi < 0 and f"ar_phi={phi}" in app.settle().page.url
    app.view("Curves")
    assert_allclose(app.trace(0, "AR(1) returns")["y"], ms.simulated_curve("ar", power=2, phi=phi), atol=1e-6)
    assert "src=sim:ar:phi=-" in app.view("Recipe").press("Analyse this process").page.url.replace("%3D", "=")


def test_the_player_moves_a_window_and_a_click_makes_it_the_range(app):
    app.open("view=heat&tt_step=500")
    expected = ms.rolling(ms.load_sample("sp500"), step=500)
    app.page.get_by_role("button", name="Play").click()
    app.until("() => document.querySelector('[data-player]').dataset.frame < 8")
    app.until("() => document.querySelector('.play').ariaPressed === 'false'")
    app.page.get_by_role("slider", name="Window").press("ArrowLeft")
    assert_allclose(app.settle().trace(1, "Curve")["y"], expected.curves["zeta2"].iloc[-2], atol=1e-4)
    app.page.locator("#lead-heat .nsewdrag").first.click(position={"x": 10, "y": 20}, force=True)
    assert f"{expected.table.index[0].date()} · 1,000 daily returns" in app.settle().text(".series")


def test_skewness_and_kurtosis_under_a_filter(open_upload):
    app = open_upload("skew").type("Horizons", "4, 8").choose("Filter", "AR(1) residuals")
    expected = ms.ratio_tests(ms.ar_residuals(RETURNS), horizons=(4, 8))
    assert_allclose(app.trace(2, "Observed")["y"], expected.profile["k4"], rtol=1e-7)
    assert f"{expected.table.loc[8, 'joint']:.2f}" in app.text("table")


def test_gjr(app, sp500):
    app.open("tab=gjr").choose("Innovations", "Skewed t").type("Horizon", 20)
    fit = ms.fit_gjr(sp500, dist="skewt")
    moments = ms.gjr_moments(fit.model, fit.next_variance).aggregated
    assert_allclose(app.trace(2, "GJR model")["y"], moments["kurtosis"], rtol=1e-6)
    density = app.trace(3, "Johnson SU")
    assert_allclose(density["y"], ms.johnson_su(*moments.loc[20]).pdf(np.array(density["x"]) / 100) / 100, rtol=1e-6)
    app.press("Advanced").type("What if: starting volatility", 50)
    assert app.trace(0, "GJR model")["y"][0] == pytest.approx(50)


def test_risk_shares_its_horizon_and_backtests_an_uploaded_var(app):
    app.open("tab=gjr&view=risk").type("Horizon", 7).tab("Risk").view("VaR and ES")
    expected = ms.forecast_risk(ms.load_sample("sp500"), horizons=[7], levels=[0.99]).steps_share.iloc[0]
    assert app.field("Horizon").input_value() == "7"
    assert_allclose(app.figures()[0]["data"][0]["x"], 100 * expected, atol=1e-9)
    assert "for a size of 1,500,000." in app.type("Size, in money", "1,500,000").text(".finding")
    assert app.choose("Convention", "UCITS: 20 days, 99%").field("Horizon").count() == 0
    assert "20-day 99% VaR" in app.text(".finding")

    rows = [f"{line},2.5,1.25" for line in TEXT.splitlines()[1:]]
    app.view("Your own VaR").upload("book.csv", "\n".join(["Date,Close,VaR,Tight VaR", *rows]))
    for column, limit in (("VaR", 0.025), ("Tight VaR", 0.0125)):
        exceptions = (np.expm1(RETURNS) < -limit).sum()
        assert f"exceeded in {exceptions} of 900" in app.choose("VaR column", column).text(".finding")


def test_autocorrelation(open_upload):
    app = open_upload("autocorr").press("Advanced").type("Absolute power p", 0.3).type("Groups", 12).type("Lags", 7)
    expected, plotted = (
        ms.group_t(RETURNS, power=0.3, groups=12, lags=range(1, 8)).table,
        app.trace(1, "Group-t 95% interval"),
    )
    assert_allclose(np.add(plotted["y"], plotted["error_y"]["array"]), expected["upper"], atol=1e-9)
    assert_allclose(app.trace(1, "Full-sample estimate")["y"], expected["estimate"], atol=1e-9)


def test_predictability(open_upload):
    app = open_upload("predict").choose("p-values", "Asymptotic").type("Lags h", 4)
    expected = ms.predictability(RETURNS, lags=4, draws=0).table.xs("Momentum(4)", level="test")["p"]
    assert_allclose([float(row[2]) for row in app.figures()[0]["data"][0]["customdata"]], expected, atol=6e-4)


def test_a_failure_stays_in_its_panel(app):
    app.open("tab=autocorr&start=2018-06-01").type("Groups", 50)
    assert "groups" in app.text(".failure")
    assert app.field("Lags").get_attribute("placeholder") == "Auto"  # no hint is left from the last result
    assert len(app.tab("Moment ratios").figures()) >= 2
    assert len(app.tab("Autocorrelation").type("Groups", 4).figures()) >= 2


def test_a_section_computes_only_when_it_is_opened_and_its_link_finds_it(app):
    app.open("tab=autocorr")
    assert app.page.locator("#lead-groups").inner_html() == "" and app.field("Lag").count() == 0
    assert "At lag 3" in app.section("Groups").type("Lag", 3).text("#lead-groups h2")
    assert app.link["view"] == "groups" and app.text("#lead-intervals h2")
    app.open("view=groups&ac_lag=3").until("() => scrollY > 0")
    assert "At lag 3" in app.text("#lead-groups h2") and app.text(".views [data-active]").startswith("Intervals")
    assert app.section("Groups").link["view"] == "intervals"
    app.page.go_back()
    assert app.settle().text("#lead-groups h2")
    assert not app.view("Tail index").text(".sections")


def test_a_refused_what_if_offers_the_way_back_to_the_fit(app):
    assert "α + γ" in app.open("tab=gjr&if_gamma=-3&horizon=5").text(".failure")
    app.press("Back to the fit")
    assert not app.text(".failure") and "if_gamma" not in app.link and app.link["horizon"] == "5"


def test_any_numeric_column_can_hold_the_residuals(app):
    rows = [f"{line},{z:.4f}" for line, z in zip(TEXT.splitlines()[2:], RETURNS / RETURNS.std(), strict=True)]
    app.open("view=models&sk_draws=99").upload("own.csv", "\n".join(["Date,Close,Stoch vol resid", *rows]))
    app.choose("Your model's residuals", "Stoch vol resid")
    assert "“Stoch vol resid”" in app.text("#lead-models h2")


def test_only_the_visible_view_computes(app):
    asked = []

    def note(request):
        if '"view"' in (request.post_data or ""):
            asked.append(request.post_data_json["wanted"]["view"])

    app.page.on("request", note)
    app.open("tab=skew").choose("Sample", "NASDAQ Composite").tab("Autocorrelation").tab("Skewness and kurtosis")
    app.page.remove_listener("request", note)
    assert asked == ["ratios", "ratios", "intervals"]
