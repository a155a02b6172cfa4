"""Links and exports."""

import re

import pandas as pd
from numpy.testing import assert_allclose

import analytics as ms
from tests.support.client import Client, price_file

TEXT, RETURNS = price_file(rows=400)


def test_reload_back_and_another_browser_show_the_same_numbers(app, new_app, web):
    first = (
        app.open("tab=skew")
        .upload("mine.csv", TEXT)
        .press("Randomness")
        .type("Random seed", 9)
        .type("From", "2010-03-01")
        .figures()
    )
    link = app.page.url
    second = app.press("Advanced").type("Permutations", 199).figures()
    app.page.reload()
    assert app.settle().figures() == second != first
    app.page.go_back()
    assert app.settle().figures() == first and app.press("Advanced").field("Permutations").input_value() == ""
    other = new_app(web.url).open(link.partition("?")[2])
    assert other.figures() == first and not other.page.get_by_text("Delete upload").is_visible()

    assert "The upload is deleted" in app.press("Delete upload").press("Delete").text("#notice")
    other.page.reload()
    assert "not on the server" in other.settle().text("#message") and "S&P 500" in app.text(".series")
    assert other.page.url == link


def test_a_link_sets_the_controls_that_are_out_of_sight(app):
    app.open("src=sample:market&log=convert&tab=skew&view=cumulants&dist=normal&if_beta=0.5")
    assert app.text(".views [data-active]").startswith("Which dependence?")
    app.tab("GJR term structure").press("Advanced")
    assert [app.field(label).input_value() for label in ("Innovations", "What if: memory β")] == ["Normal", "0.5"]
    assert app.press("How this was read").field("Simple or log returns").input_value() == "Convert simple to log"


def test_a_damaged_link_says_so(app):
    app.open("tab=moments&mr_draws=many&mr_lev")
    assert all(words in app.text("#message") for words in ("damaged", "“Draws” must be", "mr_lev"))
    assert len(app.figures()) == 3 and app.page.url.endswith("mr_draws=many&mr_lev")
    assert not app.open("tab=moments&fbclid=IwAR0x&gclid=1&ref=mail").text("#message")


def test_answering_a_links_question_opens_its_file_and_its_view(app, web):
    rows = TEXT.splitlines()
    twice = [line for row in rows[1:] for line in (f"{row[:10]},1{row[11:]}", row)]
    identifier = Client(web.url).upload("\n".join([rows[0], *twice]), "twice.csv").json()["id"]
    app.open(link := f"src=upload:{identifier}&tab=skew&seed=4")
    assert app.page.url.endswith(link)
    app.page.locator("[data-action=answer][data-changes*=last]").locator("visible=true").click()
    assert (
        "twice.csv" in app.settle().text(".series")
        and app.press("Randomness").field("Random seed").input_value() == "4"
    )
    assert all(part in app.page.url for part in ("repeats=last", "column=Close", "kind=prices", "data=", "tab=skew"))

    changed = re.sub(r"data=\w+", "data=" + "0" * 22, app.page.url.partition("?")[2])
    assert "numbers differ" in app.open(changed).text("#data-warnings")
    assert "numbers differ" not in app.type("From", "2010-03-01").text("#data-warnings")


def test_tables_figures_and_the_report_download(app, tmp_path):
    def download(element):
        with app.page.expect_download(timeout=120_000) as started:
            element.click()
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    app.open("tab=skew&seed=3&paths=10000").upload("mine.csv", TEXT)
    table = download(app.page.locator("[data-action=table]:visible"))
    assert_allclose(pd.read_csv(table, comment="#")["Joint test"], ms.ratio_tests(RETURNS, draws=0).table["joint"])
    assert "# Seed,3" in table.read_text()
    app.page.locator("figure:visible").first.hover()
    svg, png = (download(app.page.locator(f"[data-format={kind}]:visible").first) for kind in ("svg", "png"))
    assert all(words in svg.read_text() for words in ("Scaled volatility", "mine.csv", "Seed: 3", ms.__version__))
    assert png.read_bytes().startswith(b"\x89PNG")

    app.press("Export")
    app.page.goto(download(app.page.get_by_role("menuitem", name="HTML report")).as_uri(), timeout=120_000)
    app.until("() => [...document.querySelectorAll('figure')].every(f => f.querySelector('.cartesianlayer .subplot'))")
    assert app.page.locator("figure").count() > 40 and app.page.locator("#overview .answer").count() == 9
    app.page.get_by_label("Show Risk").uncheck()
    assert not app.page.locator("#risk").is_visible()
