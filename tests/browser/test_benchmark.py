import numpy as np
import pandas as pd


def test_a_benchmark_is_chosen_once_for_every_tab_and_opens_a_spread(app):
    app.open("src=sample:nasdaq&start=2016-01-01")
    assert "Benchmark" not in app.text(".answers")
    assert "correlation with S&P 500" in app.choose("Benchmark", "S&P 500").text(".answers")
    assert "into NASDAQ" in app.tab("Risk").view("Benchmark").text("#rest-benchmark")
    app.press("Log ratio")
    assert "log ratio" in app.text("#series-name") and app.link["tab"] == "overview"
    app.page.go_back()
    assert app.settle().field("Benchmark").input_value() == "S&P 500"
    app.tab("Through time").view("Compare").choose("Compare with", "VIX")
    assert all(name in app.text("#rest-compare") for name in ("S&P 500", "VIX"))


def test_another_file_serves_as_the_benchmark(app):
    walk = 100 * np.exp(np.cumsum(np.random.default_rng(0).normal(0, 0.01, 600)))
    prices = pd.Series(walk.round(4), pd.bdate_range("2016-01-01", periods=600, name="Date"), name="Close")
    app.open("tab=risk&view=benchmark").press("Another ticker or file…")
    with app.page.expect_file_chooser() as chooser:
        app.page.get_by_role("button", name="Choose a file…").click()
    chooser.value.set_files({"name": "index.csv", "mimeType": "text/csv", "buffer": prices.to_csv().encode()})
    app.until("() => document.body.innerText.includes('correlation with index.csv')")
    assert "S&P 500" in app.text("#series-name")
