"""A list on the page: the table, the atlas, a portfolio and Cancel."""

import io
from urllib.parse import urlencode

import pandas as pd

import analytics as ms
from tests.support.client import price_file, wide_file

_NAMES = """() => [...document.querySelectorAll('#grid .series-link')]
    .sort((a, b) => a.getBoundingClientRect().y - b.getBoundingClientRect().y).map(e => e.textContent)"""
_HEADING_OVERFLOW = """() => Math.max(...[...document.querySelectorAll('.ag-header-cell-text')].map(
    heading => heading.scrollHeight - heading.closest('.ag-header-cell').clientHeight))"""
# From within the page, so that the job cannot finish between seeing the first rows and pressing the button.
_CANCEL_AT_FIRST_ROWS = """() => new MutationObserver((_, watcher) => {
    if (!document.querySelector('#lead-series_list').textContent.includes('of 96 series are done')) return;
    watcher.disconnect();
    document.querySelector('#job-cancel').click();
}).observe(document.querySelector('#lead-series_list'), {childList: true, subtree: true, characterData: true})"""


def test_a_wide_file_is_screened_selected_opened_and_found_again(app):
    text = wide_file(6)
    expected = ms.screen(ms.read_many(text)).table.sort_values("var")
    app.open_light().upload("six.csv", text).press("Screen them all").page.locator(".ag-header-cell").get_by_text(
        "VaR", exact=True
    ).click()
    app.until(f"() => ({_NAMES})().join() === '{','.join(expected.index)}'")

    assert "“Maybe”" in app.text("#grid-caption") and app.page.evaluate(_HEADING_OVERFLOW) <= 0
    app.page.locator(f".ag-row[row-id='{expected.index[0]}'] input[type=checkbox]").first.check()
    app.until("() => document.querySelector('#lead-series_list .js-plotly-plot').data.at(-1).y.length === 14")
    point = (
        app.page.locator("#lead-series_list figure")
        .nth(2)
        .locator(".scatterlayer .trace")
        .nth(1)
        .locator(".point")
        .nth(3)
    )
    point.hover(force=True)
    app.until("() => document.querySelector('.hoverlayer .hovertext')")
    point.click(force=True)
    app.until("() => document.querySelector('.ag-row-selected')?.getAttribute('row-id') === 'S3'")

    app.press("S4")
    assert "six.csv · S4" in app.text(".series") and f"{expected.loc['S4', 'var_share']:.2%}" in app.text(".answers")
    app.page.go_back()
    assert app.settle().page.evaluate(_NAMES) == list(expected.index) and "6 series" in app.text(".series")
    assert app.page.locator(".ag-row-selected").first.get_attribute("row-id") == "S4"


def test_dropped_files_become_a_portfolio_with_typed_weights(app):
    files = {f"{name}.csv": price_file(seed)[0] for seed, name in enumerate("ab")}
    app.open_light().drop(files).until("() => location.search.includes('list=upload')").settle().view(
        "Portfolio"
    ).press("Weights…")
    app.page.locator("#weights-text").fill("a 130%\nb -30%")
    expected = ms.es_contributions(ms.read_many(files), {"a": 1.3, "b": -0.3}).es
    assert f"ES is {expected:.2%}" in app.press("Apply").text(".finding")
    link = app.press("Analyse this portfolio").page.url
    assert f"shortfall {expected:.2%}" in app.open(link.split("?")[1]).text(".answers")


def test_unclear_weights_are_asked_about_and_their_exposure_is_shown(app):
    files = {f"{name}.csv": price_file(seed)[0] for seed, name in enumerate("ab")}
    app.open_light().drop(files).until("() => location.search.includes('list=upload')").settle().view("Portfolio")
    area = app.press("Weights…").page.locator("#weights-text")
    area.press("ControlOrMeta+A")
    area.press_sequentially("a 1,000,000\nb -890,000")
    app.press("Apply").until("() => document.querySelector('#weights-exposure').innerText.includes('What capital')")
    assert "pf_weights" not in app.link
    app.press("A sum that I give").keys("Capital, in money", "2m")
    app.until("() => document.querySelector('#weights-exposure').innerText.includes('50% long and 44.5% short')")
    expected = ms.es_contributions(ms.read_many(files), {"a": 0.5, "b": -0.445}).es
    assert f"ES is {expected:.2%}" in app.press("Apply").text(".finding")
    assert f"shortfall {expected:.2%}" in app.press("Analyse this portfolio").text(".answers")

    # A link that does not say is asked about, in the Screen tab and as a series.
    files = app.link["src"].removeprefix("portfolio:")
    app.open_light(urlencode({"src": app.link["src"], "weights": "a 50\nb -30"}))
    assert "Portfolio" in app.press("Percentages of the capital: 50% long and 30% short").text(".series")
    app.open(urlencode({"view": "portfolio", "list": files, "pf_weights": "a 50\nb -30"}))
    assert "ES is" in app.press("Percentages of the capital: 50% long and 30% short").text(".finding")
    assert app.link["pf_weights_are"] == "percent"
    app.press("Weights…").page.locator("#weights-text").fill("a 0.6\nb 0.4")
    app.until("() => document.querySelector('#weights-exposure').innerText.includes('These look like shares')")


def test_rows_that_need_an_answer_wait_and_their_answers_follow_them(app):
    prices = pd.read_csv(io.StringIO(wide_file(4, 300)), index_col=0)
    split = prices.copy()
    split.iloc[:100, 1:] *= [2, 3, 4]
    app.open("tab=screen").upload("split.csv", split.to_csv())
    assert app.text(".series-link") == "S0" and "3 series wait" in app.text("#lead-series_list")
    assert "2 series wait" in app.press("A 2-for-1 split").text("#lead-series_list")
    assert len(app.press("All are flaws: mend them").text(".series-link").split()) == 4
    expected = ms.es_contributions(ms.read_many(prices)).es
    assert f"ES is {expected:.2%}" in app.view("Portfolio").text(".finding")
    assert f"shortfall {expected:.2%}" in app.press("Analyse this portfolio").text(".answers")
    assert "3-for-1 split" in app.tab("Screen").view("Table and atlas").press("S2").text("#data-warnings")


def test_a_long_list_fills_in_and_cancel_keeps_what_is_done(app):
    app.open("tab=screen").page.evaluate(_CANCEL_AT_FIRST_ROWS)
    app.drop({"many.csv": wide_file(96, 300, seed=1)}).until("() => document.body.innerText.includes('Stopped.')")
    assert app.settle().page.locator(".series-link", has_text="S0").count() == 1
    assert "of 96 series is" in app.press("Continue").text(".finding")


def test_the_sorting_and_the_filter_outlast_a_reload(app):
    app.open_light().upload("six.csv", wide_file(6)).press("Screen them all")
    app.page.locator(".ag-header-cell").get_by_text("VaR", exact=True).click()
    app.page.locator(".ag-header-cell[col-id=c0] .ag-header-cell-filter-button").click()
    app.page.keyboard.type("S3")
    app.until(f"() => ({_NAMES})().join() === 'S3'").settle().page.reload()
    app.settle().until(f"() => ({_NAMES})().join() === 'S3'", 10)
    assert "VaR" in app.text(".ag-header-cell[aria-sort=ascending]")
