"""The Compare view, as a person uses it."""


def test_periods_are_typed_a_bad_one_leaves_the_analysis_and_a_date_says_what_changed(app):
    app.open("src=sample:sp500&start=2015-01-01&tab=time&view=compare")
    app.choose("Periods", "Typed").type("Ranges", "calm: 2017; rough: 2018")
    titles = [figure["title"] for figure in app.figures()]
    assert [title.partition(":")[0] for title in titles] == ["calm", "rough"] * 2

    app.type("Ranges", "2018 to 2016")
    assert "Swap the two" in app.refusal("Ranges")
    assert [figure["title"] for figure in app.figures()] == titles

    app.type("What changed since", "2018-09-28")
    assert "Since 2018-09-28 the 10-day 99% VaR has risen" in app.text(".slot")
    assert app.link["since"] == "2018-09-28"
