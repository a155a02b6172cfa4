"""Long work, on this machine and on a real Celery worker over Redis."""

import psutil
import pytest

from tests.support.client import price_file
from tests.support.server import kill, redis_server, server, wait_for, worker

ENDLESS = "tab=gjr&view=backtest&bt_refit=1&horizon=1"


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
    assert app.settle().trace(0, "Price")["y"][0] == pytest.approx(2208.05)
    wait_for(lambda: idle(web), 30)


def test_celery_runs_cancels_and_reports_a_killed_worker(new_app, tmp_path):
    with (
        redis_server(tmp_path / "redis") as redis,
        server(tmp_path / "web", redis_url=redis.url, workers=1) as web,
        worker(tmp_path / "elsewhere", redis.url) as first,
    ):
        # The worker has another home folder, so the upload can only reach it through Redis.
        app = new_app(web.url).open("tab=risk&bt_refit=1").upload("mine.csv", price_file(rows=700)[0]).view("Backtest")
        assert "of 341 periods" in app.text(".finding")

        start_endless(app)
        assert "Cancelled" in app.press("Cancel").text(".failure")
        wait_for(lambda: idle(first), 30)

        start_endless(app)
        kill(first)
        assert "stopped before it finished" in app.settle().text(".failure")
        assert "No job worker" in app.press("Run again").text(".failure")
        with worker(tmp_path / "elsewhere", redis.url):
            assert "of 4,021 periods" in app.open("tab=gjr&view=backtest&bt_refit=20").text(".finding")
