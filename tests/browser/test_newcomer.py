"""The ways back and onwards that only the page's scripts provide."""


def test_fitted_values_switches_the_recipe_on_again(app):
    app.open("src=sim:garch&tab=moments&view=gallery&without_clustering=true")
    assert app.text(".finding").startswith("Without clustering")
    assert app.press("Fitted values").text(".finding").startswith("The recipe is")
    assert "without_clustering" not in app.link


def test_the_keyboard_goes_on_from_the_evidence_that_a_line_leads_to(app):
    app.open("start=2015-01-01").page.get_by_role("link", name="Fat tails").press("Enter")
    app.until("() => document.activeElement.matches('[data-slot=tails] .evidence')", seconds=30)
    assert app.link["view"] == "tails"
