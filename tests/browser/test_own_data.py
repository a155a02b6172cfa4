"""A file's own faults and headers, cured and overridden on the page."""

import numpy as np
import pandas as pd

DAYS = pd.bdate_range("2020-01-01", periods=500, name="Date")


def test_a_tick_in_returns_is_asked_about_in_place_of_the_figures(app, rng):
    percent = rng.standard_normal(500).round(2)
    percent[100:102] = [50, -32]
    app.open_light().upload("fund.csv", pd.DataFrame({"Return (%)": percent}, DAYS).to_csv())
    assert "2020-05-20 (+50.0%)" in app.text("#question") and not app.text(".slot")
    assert [figure["title"] for figure in app.figures()] == ["The stretch in doubt"]
    assert "bad data" in app.press("Bad data").text("#data-warnings") and not app.text("#question")
    assert "499 daily returns" in app.text(".series") and "tail index" in app.text(".finding")
    assert "499 daily returns" in app.open(app.page.url.partition("?")[2]).text(".series")
    assert "2020-05-20" in app.press("Take back").text("#question")
    assert "tail index" in app.type("From", "2020-06-01").text(".finding")


def test_what_the_headers_say_can_be_overridden(app, rng):
    losses = (1000 * (rng.exponential(size=500) - 1)).round(2)
    book = pd.DataFrame({"Loss ($)": losses, "VaR 99% 2d": 2500.0}, DAYS)
    app.open_light().upload("book.csv", book.to_csv()).tab("Risk").view("Your own VaR")
    exceptions = (np.convolve(losses, [1, 1], "valid") > 2500).sum()
    assert f"2-day 99% VaR was exceeded in {exceptions} of 499" in app.text(".finding")
    finding = app.type("Periods covered", 1).text(".finding")
    assert f"1-day 99% VaR was exceeded in {(losses > 2500).sum()} of 500" in finding
    assert "exceeded in 0 of 500" in app.press("Advanced").choose("A positive outcome is", "A gain").text(".finding")
