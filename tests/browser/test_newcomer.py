"""The ways back and onwards that only the page's scripts provide."""

import pytest

import analytics as ms


def test_fitted_values_switches_the_recipe_on_again(app):
    app.open("src=sim:garch&tab=moments&view=gallery&without_clustering=true")
    assert app.text(".finding").startswith("Without clustering")
    assert app.press("Fitted values").text(".finding").startswith("The recipe is")
    assert "without_clustering" not in app.link


def test_the_keyboard_goes_on_from_the_evidence_that_a_line_leads_to(app):
    app.open("start=2015-01-01").page.get_by_role("link", name="Fat tails").press("Enter")
    app.until("() => document.activeElement.matches('[data-slot=tails] .evidence')", seconds=30)
    assert app.link["view"] == "tails"


def test_one_cursor_marks_all_four_curves_by_pointer_or_keys_and_follows_new_data(app):
    def marked():
        figures = app.page.locator("figure[data-value]:visible").all()
        return [float(figure.get_attribute("data-value").replace("−", "-")) for figure in figures]

    def at_the_last_horizon(series, scale):
        return pytest.approx((ms.horizon_curves(series).table.iloc[-1, :4] * [scale, scale, 1, 1]).tolist(), rel=0.01)

    app.open().page.locator(".nsewdrag").nth(2).hover()
    app.until("() => document.querySelectorAll('figure[data-value]').length === 4")
    middle = app.page.locator(".cursor img").get_attribute("src")
    app.page.get_by_role("slider", name="Point on the curves").press("End")
    app.until("() => document.querySelector('.cursor output').textContent.includes('252 days')")
    assert marked() == at_the_last_horizon(ms.load_sample("sp500"), 100)
    assert app.page.locator(".cursor img").get_attribute("src") != middle

    app.choose("Sample", "Fat tails")
    assert app.link["src"] == "sim:student:nu=5" and app.field("Sample").input_value() == "Fat tails"
    assert "period" in app.text(".cursor output")


def test_the_exercise_is_two_clicks_from_the_overview_and_leads_back(app):
    app.open("start=2015-01-01").page.get_by_role("link", name="Switch its ingredients").click()
    app.settle().press("Try the exercise").page.locator("button.tile", has_text="Fat tails").click()
    assert app.settle().press("Show the answer").text(".finding").startswith("Right")
    assert app.press("Next series").link["exercise"] == "2" and "exercise_guess" not in app.link
    assert "exercise" not in app.press("Back to my series").link
