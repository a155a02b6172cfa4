"""Redraw the manual's screenshots. Usage: python -m benchmarks.pictures"""

import tempfile
from pathlib import Path

from tests.support.browser import App, chromium
from tests.support.server import ROOT, server

PLACES = {
    "overview": "tab=overview",
    "curves": "tab=moments",
    "gallery": "view=gallery",
    "ratios": "tab=skew",
    "term": "tab=gjr",
    "risk": "tab=risk",
    "backtest": "tab=risk&view=backtest",
    "intervals": "tab=autocorr",
    "scores": "tab=predict",
    "heat": "tab=time",
    "screen": "tab=screen",
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, server(Path(home) / "home", offline=1) as web, chromium() as browser:
        app = App(browser, web.url)
        for name, query in PLACES.items():
            app.open(query).page.wait_for_timeout(500)
            app.page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
