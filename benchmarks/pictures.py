"""Redraw the manual's pictures. Usage: python -m benchmarks.pictures [NAME ...]"""

import sys
import tempfile
from pathlib import Path

from components.panels.four_curves import TITLES
from components.panels.ingredients import EXAMPLES, pictures
from components.theme import FONT
from tests.support.browser import App, chromium
from tests.support.server import ROOT, server

IMAGES = ROOT / "docs" / "images"
PLACES = {
    "overview": "tab=overview",
    "smoothed": "src=sim:ma:theta1=0.7,theta2=0.4&tab=risk&view=horizons&risk_horizons=3,12",
    "curves": "tab=moments",
    "gallery": "src=sample:vix&tab=moments&view=gallery",
    "ratios": "tab=skew",
    "term": "tab=gjr",
    "horizons": "tab=risk&view=horizons",
    "risk": "tab=risk&view=forecast",
    "backtest": "tab=risk&view=backtest",
    "intervals": "tab=autocorr",
    "scores": "tab=predict",
    "heat": "tab=time",
    "screen": "tab=screen",
}


def _shapes_row(label: str) -> str:
    cells = "".join(f'<td><img width="130" src="{picture}"></td>' for picture in pictures(label))
    return f"<tr><th>{label}</th>{cells}</tr>"


def shapes_page() -> str:
    style = f"body {{ font: 14px {FONT} }} th:first-child {{ text-align: right }} td {{ background: #f4f6fa }}"
    head = "".join(f"<th>{title}</th>" for title in TITLES.values())
    rows = "".join(map(_shapes_row, EXAMPLES))
    return f'<style>{style}</style><table cellspacing="8"><tr><th></th>{head}</tr>{rows}</table>'


if __name__ == "__main__":
    wanted = sys.argv[1:] or [*PLACES, "shapes"]
    with tempfile.TemporaryDirectory() as home, server(Path(home) / "home", offline=1) as web, chromium() as browser:
        app = App(browser, web.url)
        for name in wanted:
            if name == "shapes":
                page = browser.new_page()
                page.set_content(shapes_page())
                page.locator("table").screenshot(path=IMAGES / "shapes.png")
            else:
                app.open(PLACES[name]).page.wait_for_timeout(500)
                app.page.screenshot(path=IMAGES / f"{name}.png")
