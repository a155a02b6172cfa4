"""A file's own faults and headers, cured and overridden on the page."""

import numpy as np
import pandas as pd

DAYS = pd.bdate_range("2020-01-01", periods=500, name="Date")


def test_a_tick_in_returns_is_cured_by_its_button(app, rng):
    percent = rng.standard_normal(500).round(2)
    percent[100:102] = [50, -32]
    app.open_light().upload("fund.csv", pd.DataFrame({"Return (%)": percent}, DAYS).to_csv())
    assert "bad tick on 2020-05-20 (+50.0%, then −32.0%)" in app.text("#data-warnings")
    warnings = app.press("Leave out this tick").text("#data-warnings")
    assert warnings.startswith("Netted with the next period: 2020-05-20.") and "bad tick" not in warnings
    assert "fix=net_2020-05-20" in app.page.url and "499 daily returns" in app.text(".series")


def test_what_the_headers_say_can_be_overridden(app, rng):
    losses = (1000 * (rng.exponential(size=500) - 1)).round(2)
    book = pd.DataFrame({"Loss ($)": losses, "VaR 99% 2d": 2500.0}, DAYS)
    app.open_light().upload("book.csv", book.to_csv()).tab("Risk").view("Your own VaR")
    exceptions = (np.convolve(losses, [1, 1], "valid") > 2500).sum()
    assert f"2-day 99% VaR was exceeded in {exceptions} of 499" in app.text(".finding")
    finding = app.type("Periods covered", 1).text(".finding")
    assert f"1-day 99% VaR was exceeded in {(losses > 2500).sum()} of 500" in finding
    assert "exceeded in 0 of 500" in app.choose("A positive outcome is", "A gain").text(".finding")
