"""Long work, as the page shows it."""

import psutil
import pytest

from tests.support import packed
from tests.support.server import wait_for

ENDLESS = "tab=gjr&view=backtest&bt_refit=1&horizon=20"


def start_endless(app):
    app.page.goto(f"{app.url}/?{ENDLESS}")
    app.until("() => document.body.matches('[data-job=running]')")
    assert "Backtesting" in app.text("#job-status")


def idle(process):
    """Whether the processes under a server or worker have all stopped computing."""
    family = psutil.Process(process.pid).children(recursive=True)
    try:
        return sum(member.cpu_percent(0.1) for member in family) < 20
    except psutil.NoSuchProcess:
        return False


def test_cancel_ends_the_job(app, web):
    start_endless(app)
    assert "Cancelled" in app.press("Cancel").text(".failure")
    wait_for(lambda: idle(web), 30)


def test_the_old_figure_stays_dimmed_and_quick_changes_leave_nothing_stale(app, web):
    before = app.open("tab=gjr&view=backtest&bt_refit=1000").figures()
    app.press("Advanced").type("Periods between fits", 1, wait=False).until(
        "() => document.body.matches('[data-job=running]')"
    )
    assert app.figures() == before
    assert app.page.evaluate("getComputedStyle(document.querySelector('#lead-backtest > *')).opacity") == "0.4"
    for sample, tab in (("WTI crude oil", "Predictability"), ("NASDAQ Composite", "Overview")):
        app.field("Sample").click()
        app.page.get_by_role("option", name=sample).click()
        app.page.get_by_role("tab", name=tab).click()
    assert app.settle().trace(-2, "Price")["y"][0] == pytest.approx(2208.05)
    wait_for(lambda: idle(web), 30)


def test_leaving_the_page_ends_its_job(app, web):
    start_endless(app)
    app.page.goto("about:blank")
    wait_for(lambda: idle(web), 15)


def test_reading_a_large_file_can_be_cancelled(app):
    app.open_light().page.locator("input[type=file]").set_input_files(
        {"name": "big.gz", "mimeType": "application/gzip", "buffer": packed.spaced_numbers(1_000_000, 25)}
    )
    app.until("() => document.body.matches('[data-job=running]')")
    assert "Reading the file" in app.text("#job-status")
    assert "Cancelled" in app.press("Cancel").text("#message") and "S&P 500" in app.text(".series")
