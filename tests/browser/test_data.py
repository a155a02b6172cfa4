"""Getting a series onto the page."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analytics.data.reading.grid import MAX_BYTES
from tests.support.client import price_file
from tests.support.yahoo import ADJUSTED, CLOSE

TEXT, RETURNS = price_file()


def test_bad_input_names_its_cause_and_the_series_stays(app, tmp_path):
    before = app.open("tab=moments").figures()
    for data, why in (
        (price_file(rows=12)[0], "too short"),
        ("Close\n" + "5\n" * 99, "constant"),
        ("name,colour\n" + "apple,red\n" * 50, "no numeric column"),
        (b"%PDF-1.7 ...", "PDF"),
        (b"", "empty"),
    ):
        message = app.upload("bad.csv", data).text("#message")
        assert why in message and "bad.csv: not loaded" in message
    with (big := tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    app.page.locator("input[type=file]").set_input_files(big)
    assert "over the limit of 100 MB" in app.settle().text("#message")
    assert "Unknown symbol" in app.type("Ticker, or several", "NOSUCH").press("Load").text("#message")
    assert "Widen the range" in app.type("From", "2030-01-01").refusal("From")
    assert app.figures() == before and "S&P 500" in app.text(".series")


def test_a_ticker_loads_and_its_link_pins_the_last_date(app):
    app.open().field("Ticker, or several").fill("acme")
    app.field("Ticker, or several").press("Enter")
    assert_allclose(app.settle().trace(-2, "Price")["y"], ADJUSTED)
    assert "src=ticker:ACME" in app.page.url and "asof=2018-01-24" in app.page.url


def test_a_false_dividend_is_mended_and_plain_closes_can_be_had(app):
    assert "true return" in app.open().type("Ticker, or several", "odd_div,").press("Load").text("#data-warnings")
    assert_allclose(app.open("src=ticker:ODD_DIV&closes=plain").trace(-2, "Price")["y"], CLOSE)
    assert "closes" not in app.press("Use adjusted closes").link


def test_a_slow_download_shows_progress_and_can_be_cancelled(app):
    fetching = "() => document.querySelector('#job-status').innerText.includes('Fetching SLOW')"
    app.open_light().keys("Ticker, or several", "slow1").field("Ticker, or several").press("Enter")
    assert "Cancelled" in app.until(fetching).press("Cancel").text("#message") and "S&P 500" in app.text(".series")
    app.keys("Ticker, or several", "slow2").field("Ticker, or several").press("Enter")
    assert "SLOW2" in app.until(fetching).settle().text(".series")


def test_dates_dragging_and_frequency(app):
    app.open("tab=overview&start=2010-01-01").choose("Frequency", "Monthly")
    assert "107 monthly returns" in app.text(".series")
    app.choose("Frequency", "As read").drag(0.5, 0.75).until("() => location.search.includes('end=')").settle()
    assert [app.field(label).input_value()[:4] for label in ("From", "To")] == ["2014", "2016"]


def test_columns_overrides_and_pasting(app):
    simple = np.round(100 * RETURNS[:120], 3)
    app.open().press("Paste from a spreadsheet")
    app.page.locator("#pasted").fill("A\tB\n" + "\n".join(f"{-r}\t{r}" for r in simple))
    app.page.get_by_role("dialog").get_by_role("button", name="Load").click()
    app.settle().choose("Series in the file", "B")
    assert_allclose(app.trace(-1, "Return")["y"], simple)
    app.press("How this was read").choose("Simple or log returns", "Convert simple to log")
    assert "log returns" in app.text("#reading") and "120" in app.text("#reading")
    assert_allclose(app.trace(-1, "Log return")["y"], 100 * np.log1p(simple / 100))


def test_an_ambiguous_file_asks(app):
    app.open_light().upload(
        "a.csv", "\n".join(f"01/07/{1970 + i},{100 * np.exp(RETURNS[:i].sum())}" for i in range(50))
    )
    assert "more than one order" in app.text("#message") and "S&P 500" in app.text(".series")
    assert "1970-07-01" in app.press("Day first").text(".series")


@pytest.mark.parametrize("name", ["<a href=x>", "=1+1 %{x} <img src=x>"])
def test_a_users_text_stays_text(app, name):
    app.open("tab=moments").upload(f"{name}.csv", price_file(header=f"Date,{name}")[0])
    app.open(f"{app.page.url.partition('?')[2]}&kind=prices&guessed=column").press("Keep for comparison")
    app.page.locator(".nsewdrag:visible").first.hover(force=True)
    app.until("() => document.querySelector('.hoverlayer text')")
    for place in (".series", "#readout", "div.legend"):
        assert name in app.text(place)
    assert name in " ".join(app.page.locator(".hoverlayer text").all_text_contents())
    assert app.page.locator("a[href=x], img[src=x], .main-svg a").count() == 0


def test_a_mend_can_be_undone_and_that_is_kept_in_the_link(app):
    rows = TEXT.splitlines()
    day, price = rows[300].split(",")
    rows[300] = f"{day},{10 * float(price)}"
    assert f"bad tick of {day}" in app.open_light().upload("tick.csv", "\n".join(rows)).text("#data-warnings")
    assert "fix" not in app.link and f"{RETURNS.size - 1} daily returns" in app.text(".series")
    assert f"Likely bad tick on {day}" in app.press("Undo").text("#data-warnings")
    assert app.link["fix"].startswith(f"undo_{day}") and f"{RETURNS.size} daily returns" in app.text(".series")
    assert "bad tick of" in app.press("Take back").text("#data-warnings") and "fix" not in app.link
