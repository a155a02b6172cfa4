"""What is typed, key by key, is taken as it was meant or refused beside its field."""

from tests.support.client import price_file

SIZE = "Size, in money"
FORECAST = "tab=risk&view=forecast"


def test_amounts(app):
    app.open(FORECAST)
    for typed, meant in (("250,000", "250,000"), ("1.5m", "1,500,000"), ("1e6", "1,000,000"), ("€2 000", "2,000")):
        assert f"for a size of {meant}." in app.type(SIZE, typed).text(".finding")
        assert app.field(SIZE).input_value() == meant and app.link["size"] == meant.replace(",", "")

    assert "positive amount" in app.type(SIZE, "1.5x").refusal(SIZE)
    assert app.field(SIZE).input_value() == "1.5x" and app.link["size"] == "2000"
    app.page.go_back()
    assert app.settle().field(SIZE).input_value() == "1,000,000" and not app.refusal(SIZE)
    assert "size" not in app.type(SIZE, "").link


def test_a_pause_applies_the_text_and_leaves_it_to_be_finished(app):
    app.open(FORECAST).keys(SIZE, "1,000").settle().keys("To", "2010").settle()
    assert app.link["size"] == "1000" and app.link["end"] == "2010-12-31"
    app.field("To").press_sequentially("-03")
    assert app.settle().field("To").input_value() == "2010-03" and app.link["end"] == "2010-03-31"
    app.field("To").press("Enter")
    assert app.settle().field("To").input_value() == "2010-03-31"


def test_counts_are_refused_whole_and_stepped_by_the_arrow_keys(app):
    app.open(FORECAST)
    for typed in ("10d", "2,5", "5,000"):
        assert "whole number from 1 to 2,000" in app.type("Horizon", typed).refusal("Horizon")
        assert "horizon" not in app.link and "10-day" in app.text(".finding")
    app.type("Horizon", "").field("Horizon").press("ArrowUp")
    assert "11-day" in app.settle().text(".finding") and not app.refusal("Horizon")


def test_dates_in_every_field(app):
    app.open(FORECAST).press("Advanced")
    for typed, meant in (("15/03/2010", "2010-03-15"), ("20100316", "2010-03-16"), ("2009", "2009-01-01")):
        assert app.type("From", typed).text(".series").count(meant[:7]) == 1
        assert app.field("From").input_value() == app.link["start"] == meant
    assert "February 2010 has 28 days" in app.type("To", "2010-02-30").refusal("To")
    assert "Write 2012-04-03 or 2012-03-04" in app.type("To", "03/04/2012").refusal("To") and "end" not in app.link
    assert "to 2012-12-31" in app.type("To", "2012").text(".series")
    assert "starts from 2011-12-30" in app.type("Forecast from", "2011").text(".finding")
    assert "at 2010-03-15" in app.tab("Autocorrelation").section("Break test").type("Break date", "15.3.2010").text(
        "h2"
    )
    assert "end" not in app.press("Clear To").link


def test_a_range_moves_by_either_end_first(app):
    app.open_light("start=2005-01-01&end=2008-12-31").type("From", "2012")
    assert app.field("From").input_value() == "2012-01-01" and "after it ends" in app.refusal("From")
    assert "2012-01-03 to 2015-12-31" in app.type("To", "2015").text(".series") and not app.refusal("From")
    assert "2000-01-03 to 2003-12-31" in app.type("To", "2003").type("From", "2000").text(".series")
    assert not app.refusal("To") and app.field("To").input_value() == "2003-12-31"


def test_a_second_paste_stands_alone(app):
    app.open_light()
    for rows in (80, 60):
        text, returns = price_file(rows=rows)
        app.press("Paste from a spreadsheet").page.locator("#pasted").click()
        app.page.keyboard.insert_text(text)
        app.page.get_by_role("dialog").get_by_role("button", name="Load").click()
        assert f"{returns.size} daily returns" in app.settle().text(".series")


def test_a_refused_date_stays_refused_and_unused(app):
    app.open_light("end=2008-12-31").type("From", "2012").type("From", "2012x").type("To", "2015")
    assert "start" not in app.link and app.link["end"] == "2015-12-31"
    assert app.choose("Frequency", "Monthly").field("From").input_value() == "2012x"
    assert "not a date" in app.refusal("From")
    assert not app.choose("Sample", "NASDAQ Composite").refusal("From") and "“To”, “Frequency”" in app.text("#notice")


def test_text_that_is_not_yet_applied_does_not_land_on_other_data(app):
    app.open(FORECAST).choose("Frequency", "Monthly").field("Horizon").click()
    # In one step, so that no pause can come between the key and Back.
    app.page.evaluate("() => { document.execCommand('insertText', false, '6'); history.back(); }")
    app.until("() => !location.search.includes('freq')").settle()
    assert "10-day" in app.text(".finding") and app.field("Horizon").input_value() == ""


def test_a_paste_goes_straight_in_and_is_kept_if_refused(app):
    app.open_light().press("Paste from a spreadsheet").page.keyboard.insert_text("no numbers")
    app.page.get_by_role("dialog").get_by_role("button", name="Load").click()
    assert "Pasted data" in app.settle().text("#message")
    assert app.press("Paste from a spreadsheet").page.locator("#pasted").input_value() == "no numbers"


def test_a_companys_name_is_not_taken_for_tickers(app):
    app.open_light()
    for name in ("Apple Inc", "APPLE INC", "Bank of America"):
        app.keys("Ticker, or several", name).press("Load")
        assert name in app.text("#message") and "list" not in app.link


def test_a_link_that_is_copied_straight_after_typing_has_the_date(app):
    app.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.open_light().keys("From", "2010").press("Copy link")
    assert "start=2010-01-01" in app.page.evaluate("navigator.clipboard.readText()")


def test_a_slow_reply_leaves_a_date_that_is_being_typed(app):
    held = []

    def hold_series(route):
        if route.request.post_data_json["wanted"]["kind"] == "series":
            held.append(route)
        else:
            route.continue_()

    app.open_light().page.route("**/ask", hold_series)
    app.keys("To", "2010").until("() => document.body.matches('[data-loading]')")
    app.field("To").press_sequentially("-13")
    app.until("() => !document.body.matches('[data-typing]')")
    held[0].continue_()
    app.settle().page.unroute("**/ask")
    assert app.field("To").input_value() == "2010-13" and app.link["end"] == "2010-12-31"
