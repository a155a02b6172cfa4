"""A portfolio, from one month's file to the next."""

import json
import re
from urllib.parse import urlencode

import analytics as ms
from components.cli import main
from tests.support.client import Client, wide_file

LATER = wide_file(3, 320)
EARLIER = "\n".join(LATER.splitlines()[:-20])
WEIGHTS = "S0 70%\nS2 30%"


def test_a_portfolio_follows_a_file_that_fits_and_stays_for_one_that_does_not(app, web, tmp_path):
    source = f"portfolio:upload:{Client(web.url).upload(EARLIER, 'january.csv').json()['id']}"
    app.open(urlencode({"src": source, "weights": WEIGHTS, "rebalance": "quarterly", "tab": "predict", "pr_lags": 7}))
    link = app.page.url
    assert "'S2' has a weight" in app.upload("other.csv", wide_file(2)).text("#message")
    assert app.page.url == link and "300 daily returns" in app.text(".series")

    (path := tmp_path / "february.csv").write_text(LATER)
    with app.page.expect_file_chooser() as chooser:
        app.press("Replace the data…")
    chooser.value.set_files(path)
    assert "adds 20 daily" in app.settle().text("#message")
    assert (app.link["weights"], app.link["rebalance"], app.field("Lags h").input_value()) == (
        WEIGHTS,
        "quarterly",
        "7",
    )

    out = tmp_path / "a.json"
    assert main(["report", link, "-o", str(out), "--sections", "predict", str(path)]) == 0
    found = json.loads(out.read_text())
    assert found["views"]["scores"]["findings"][0] == app.text(".finding h2")
    assert (
        found["returns"]["values"] == ms.portfolio(ms.read_many(LATER), WEIGHTS, rebalance="quarterly").returns.tolist()
    )
    app.page.go_back()
    assert "300 daily returns" in app.settle().text(".series")


def test_back_returns_to_where_the_page_was_scrolled(app):
    app.open("tab=risk&view=forecast")
    app.page.mouse.wheel(0, 300)
    app.until("scrollY === 300").choose("Frequency", "Weekly")
    app.page.evaluate("scrollTo(0, 0)")
    app.page.go_back()
    assert app.settle().until("scrollY > 0", 10).page.evaluate("scrollY") == 300


def test_the_memo_takes_a_title_and_a_comment_and_prints_on_one_page(app, tmp_path):
    app.open(urlencode({"src": "portfolio:sample", "weights": "S&P 500 60%\nWTI crude oil 40%", "start": "2014-01-01"}))
    app.press("Export").page.get_by_role("menuitem", name="Memo…").click()
    app.settle().keys("Title", "Energy <book>").page.get_by_label("Your comment").fill("Agreed.\nReview in June.")
    path = app.download(app.page.get_by_role("button", name="Download the memo")).rename(tmp_path / "memo.html")
    app.page.goto(path.as_uri())
    app.until("() => [...document.querySelectorAll('figure')].every(f => f.querySelector('.cartesianlayer .subplot'))")
    assert (app.text("h1"), app.text(".comment")) == ("Energy <book>", "Agreed.\nReview in June.")
    assert app.page.evaluate("[...document.querySelectorAll('.table-scroll')].every(t => t.scrollWidth <= 920)")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", app.page.pdf(format=paper))) == 1
