"""Redraw the manual's pictures. Usage: python -m benchmarks.pictures [NAME ...]"""

import sys
import tempfile
from pathlib import Path

import analytics as ms
from components import plots
from components.sketches import sketch
from components.theme import FONT, GREY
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
INGREDIENTS = {
    "Normal noise": ("normal", {}),
    "Fat tails": ("student", {"nu": 5}),
    "Jumps down": ("jumps", {}),
    "Persistence": ("ar", {"phi": 0.2}),
    "Reversal": ("ar", {"phi": -0.2}),
    "Smoothing": ("ma", {}),
    "A reverting price": ("reverting", {"theta": 0}),
    "Clustering": ("garch", {"alpha": 0.08, "gamma": 0, "beta": 0.9}),
    "Clustering with leverage": ("garch", {"alpha": 0.02, "gamma": 0.12, "beta": 0.9}),
}
# By curve: its title, the value that normal noise gives, and the range drawn.
CURVES = {
    "volatility": ("Volatility", 1, (0.3, 1.5)),
    "typical_move": ("Typical move", 1, (0.3, 1.5)),
    "skewness": ("Skewness", 0, (-1.5, 0.5)),
    "kurtosis": ("Kurtosis", 3, (2, 10)),
}


def _shapes_row(name: str) -> str:
    process, parameters = INGREDIENTS[name]
    returns = ms.simulate_process(process, length=200_000, **parameters)
    table = ms.horizon_curves(returns, max_horizon=100, draws=39).table
    cells = []
    for curve, (_, normal, y_range) in CURVES.items():
        values = table[curve] / table[curve].iloc[0] if normal == 1 else table[curve]
        traces = [plots.level_line(table.index, normal, dash="dot", colour=GREY), plots.line(table.index, values, "")]
        cells.append(f'<td><img width="190" src="{sketch(traces, 190, 76, log_x=True, y_range=y_range)}"></td>')
    return f"<tr><th>{name}</th>{''.join(cells)}</tr>"


def shapes_page() -> str:
    style = f"body {{ font: 14px {FONT} }} th:first-child {{ text-align: right }} td {{ background: #f4f6fa }}"
    head = "".join(f"<th>{title}</th>" for title, _, _ in CURVES.values())
    rows = "".join(map(_shapes_row, INGREDIENTS))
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
