"""A setting of the data does not outlive its data, and one of the person's does."""

import json

import pandas as pd

import analytics as ms
from tests.support.client import price_file, wide_file

_ZOOM = "() => [...document.querySelectorAll('.js-plotly-plot')].map(plot => plot.layout.xaxis.range.join())"


def test_other_data_get_their_own_settings_and_back_restores_the_old(app):
    app.open("view=forecast&horizon=250&size=1000&side=short&var_level=0.975&own_horizon=10&pattern=arch&mr_draws=200")
    assert "3-month 97.5%" in app.choose("Frequency", "Monthly").text(".finding")
    assert "“Horizon”" in app.text("#notice") and app.field("Horizon").input_value() == ""
    assert {"size", "side"} <= set(app.link) and not {"horizon", "own_horizon", "pattern"} & set(app.link)

    app.choose("Sample", "NASDAQ Composite")
    assert set(app.link) == {"src", "var_level", "mr_draws", "tab", "view"}
    assert "“Size, in money”" in app.text("#notice") and app.field("Size, in money").input_value() == ""
    app.page.go_back()
    app.settle().page.go_back()
    assert "250-day 97.5%" in app.settle().text(".finding") and not app.text("#notice")
    assert app.type("From", "2003").link["horizon"] == "250"


def test_a_kind_keeps_the_repairs_and_stays_with_its_column(app):
    rows = wide_file(2).splitlines()
    day, first, second = rows[300].split(",")
    rows[300] = f"{day},{10 * float(first)},{second}"
    app.open("view=forecast").upload("two.csv", "\n".join(rows))
    app.open(f"{app.page.url.partition('?')[2]}&fix=omit_{day}").type("Size, in money", "1m")
    app.press("How this was read").choose("Kind", "Levels (rates)").page.keyboard.press("Escape")
    assert app.link["fix"] == f"omit_{day}" and "size" not in app.link  # it would now be money a point
    assert "read as levels" in app.settle().tab("Screen").text("#lead-series_list")
    assert "read as levels" not in app.press("Read each by itself").text("#lead-series_list")
    assert "read as daily prices" in app.tab("Risk").choose("Series in the file", "S1").text("#readout")
    assert "fix" not in app.link and "“Kind”, “Answers and repairs”" in app.text("#notice")


def test_a_cards_link_opens_the_same_series_in_a_new_tab(app):
    app.open("src=sample:wti&start=2010-01-01&size=500&seed=3")
    link = app.page.locator(".answer").get_by_role("link", name="Loss")
    assert "wti" in link.get_attribute("href")
    with app.context.expect_page() as opened:
        link.click(modifiers=["ControlOrMeta"])
    assert app.link["tab"] == "overview"
    app.page = opened.value
    app.page.wait_for_url("**/?*")
    assert "WTI" in app.settle().text(".series") and "for a size of 500." in app.text(".finding")
    assert (app.link["start"], app.link["seed"]) == ("2010-01-01", "3")


def test_a_refused_drag_leaves_no_zoom(app):
    before = app.open("src=sample:sp500&start=2016-01-01").page.evaluate(_ZOOM)
    app.drag(0.5, 0.53).until("() => document.querySelector('#message').textContent.includes('too short')")
    assert app.settle().page.evaluate(_ZOOM) == before and app.link["start"] == "2016-01-01"


def test_a_heat_maps_column_becomes_the_range_whatever_the_window(app):
    app.open("tab=time").type("Window length", 500)
    chart = app.page.locator(".nsewdrag:visible").first
    chart.hover(force=True)
    app.until("() => document.querySelector('.hoverlayer .hovertext')")
    chart.click(force=True)
    app.until("() => location.search.includes('end=')").settle()
    assert "500 daily returns" in app.text(".series") and "windows of 100 days" in app.text(".finding")
    app.type("Window length", 30).press("Use these dates")
    assert "30 daily returns" in app.text(".series") and app.link["tab"] == "overview"


def test_the_screens_filter_is_exported_and_ends_with_its_list(app):
    text = wide_file(6)
    var = ms.screen(ms.read_many(text)).table["var"].sort_values()
    app.open_light().upload("six.csv", text).press("Screen them all")
    app.page.locator(".ag-header-cell").get_by_text("VaR", exact=True).click()
    app.page.locator(".ag-header-cell[col-id=c0]").hover()
    app.page.locator(".ag-header-cell[col-id=c0] .ag-header-cell-filter-button").click()
    app.page.locator(".ag-filter .ag-picker-field-wrapper").first.click()
    app.page.get_by_role("option", name="Does not contain").click()
    app.page.locator(".ag-filter input[type=text]").first.press_sequentially("S2")
    app.until("() => document.querySelectorAll('.series-link').length === 5").page.keyboard.press("Escape")

    shown = list(var.index.drop("S2"))
    table = app.download(app.page.locator("#grid-head [data-action=table]"))
    assert list(pd.read_csv(table, comment="#")["Series"]) == shown and "sorted and filtered" in table.read_text()
    report = json.loads(app.download(app.press("Export").page.get_by_role("menuitem", name="JSON")).read_text())
    assert [row[0] for row in report["views"]["series_list"]["tables"][0]["rows"]] == shown

    app.type("VaR horizon", 20).upload("four.csv", wide_file(4, seed=3))
    app.until("() => document.querySelectorAll('.series-link').length === 4")
    assert "list_horizon" not in app.link


def test_a_series_or_portfolio_opens_at_the_lists_horizon_and_level(app):
    app.open("tab=screen&view=portfolio&side=short").drop({f"{n}.csv": price_file(n)[0] for n in range(2)})
    app.until("() => location.search.includes('list=upload')").settle()
    cards = app.choose("Level", "97.5%").keys("VaR horizon", 20).press("Analyse this portfolio").text(".answers")
    assert "20-day 97.5% VaR" in cards

    app.page.go_back()
    es = app.settle().text(".finding h2").split("ES is ")[1].split("%")[0]
    assert f"expected shortfall {es}%" in cards
    app.press("Delete files").press("Delete")
    assert "deleted" in app.text("#notice") and not app.text("#message") and "list" not in app.link
