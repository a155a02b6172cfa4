"""The page under a sub-path, behind a real nginx, on a system that takes scripts for plain text."""

import sys

import requests

from tests.support.client import price_file
from tests.support.server import nginx, server

PLAIN_SCRIPTS = (
    "import mimetypes, runpy; mimetypes.add_type('text/plain', '.js');"
    "runpy.run_module('tests.support.serve', run_name='__main__')"
)


def test_everything_works_under_the_prefix(new_app, tmp_path):
    command, prefix = (sys.executable, "-c", PLAIN_SCRIPTS), "/tools/risk"
    with (
        server(tmp_path / "home", command, prefix=f"{prefix}/", workers=1) as web,
        nginx(tmp_path / "nginx", web.url, prefix) as (whole, stripped),
    ):
        assert requests.get(f"{web.url}/health").ok
        assert requests.get(f"{whole}?tab=skew").url == f"{whole}/?tab=skew"
        assert len(new_app(stripped).open("tab=moments").figures()) == 3

        # Any request outside the prefix is a fault of the page.
        app = new_app(whole).open("tab=risk&view=backtest&bt_refit=3&start=2017-01-01")
        assert "of 341 periods" in app.upload("mine.csv", price_file(rows=700)[0]).text(".finding")
        assert app.page.url.startswith(f"{whole}/?src=upload:")
        with app.page.expect_download() as started:
            app.page.locator("[data-action=table]:visible").first.click()
        assert "Headline forecast" in started.value.path().read_text()
        assert "S&P 500" in app.tab("Moment ratios").press("Delete upload").press("Delete").text(".series")
