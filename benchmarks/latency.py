"""Click-to-figure time in Chromium, against an empty callback that draws the same figures.

Usage: python -m benchmarks.latency [LENGTH ...] [--rounds N] [--tabs KEY ...]
Every click is on a series that the server has not analysed before.
"""

import argparse
import itertools
import logging
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from dash import Dash, Input, Output, dcc, html
from werkzeug.serving import make_server

import analytics as ms
from benchmarks.tools import table
from components import plots
from components.panels import PANELS
from components.panels.overview import curves, findings
from tests.support.browser import App, chromium
from tests.support.client import Client
from tests.support.server import server

LOADS = 5
_SEEDS = itertools.count()
_CLICK = """async ([button, area, cards]) => {
    const start = performance.now(), frame = () => new Promise(requestAnimationFrame);
    document.querySelector(button).click();
    for (;;) {
        await frame();
        if (performance.now() - start > 120_000) throw new Error(`Nothing was drawn in ${area} within two minutes.`);
        const plots = [...document.querySelectorAll(`${area} .dash-graph`)];
        const drawn = plots.length && plots.every(plot => plot.querySelector('.cartesianlayer .subplot'));
        if (drawn && document.querySelectorAll('.answer').length >= (cards ?? 0)) break;
    }
    await frame();
    return performance.now() - start;
}"""
_MARKS = """window.marks = {};
(function look() {
    const parts = {controls: '[role=tab], #draw', answer: '.answer', figure: '.cartesianlayer .subplot'};
    for (const [name, selector] of Object.entries(parts)) {
        if (marks[name] || !document.querySelector(selector)) continue;
        marks[name] = performance.now();
        if (name === 'controls') document.querySelector('#draw')?.click();
    }
    requestAnimationFrame(look);
})()"""
_DRAWN = """area => [...document.querySelectorAll(`${area} .js-plotly-plot`)]
    .map(plot => ({data: plot.data, layout: plot.layout}))"""


def baseline_app(figures: list[dict[str, Any]]) -> Dash:
    app = Dash(__name__, assets_folder="none")
    app.layout = html.Div([html.Button("Draw", id="draw"), html.Button("Clear", id="clear"), html.Div(id="out")])

    def draw(_: int) -> list[dcc.Graph]:
        return [dcc.Graph(figure=f, config=plots.CONFIG, style={"width": 460, "height": 300}) for f in figures]

    app.callback(Output("out", "children"), Input("draw", "n_clicks"), prevent_initial_call=True)(draw)
    clear = Output("out", "children", allow_duplicate=True)
    app.clientside_callback("() => null", clear, Input("clear", "n_clicks"), prevent_initial_call=True)
    return app


def unwatched(browser: Any, url: str) -> App:
    """Playwright's watch on requests would hold them back while the page is busy, as no user's browser does."""
    app = App(browser, url)
    app.context.unroute_all()
    return app


def fresh_series(url: str, size: int, seed: int) -> str:
    returns = pd.Series(ms.simulate_process("garch", length=size, rng=seed) / 100, name="Return")
    returns.index = pd.bdate_range(end="2020-12-31", periods=size, name="Date")
    return f"upload:{Client(url).upload(returns.to_csv()).json()['id']}"


@dataclass(frozen=True)
class Click:
    """On the tab with this ``number``. It waits for the figures, and for so many of the Overview's ``cards``."""

    title: str
    number: int
    cards: int = 0


def measure(app: App, plain: App, figures: list[dict[str, Any]], click: Click, size: int, rounds: int) -> list[str]:
    panel = PANELS[click.number]
    times = []
    first_figure = curves.VIEW if panel.key == "overview" else panel.views[0]
    area = f"#lead-{first_figure.key}"
    # A view that shares no result with the panel, on which the page first loads Plotly.
    waiting = "tab=autocorr&view=tails" if panel.key == "skew" else "tab=skew&view=cumulants"
    for _ in range(rounds + 1):
        app.open(f"src={fresh_series(app.url, size, next(_SEEDS))}&{waiting}")
        ours = app.page.evaluate(_CLICK, [f"[role=tab]:nth-child({click.number + 1})", area, click.cards])
        figures[:] = app.settle().page.evaluate(_DRAWN, area)
        plain.page.click("#clear")
        plain.until("() => !document.querySelector('.dash-graph')")
        times.append((ours, plain.page.evaluate(_CLICK, ["#draw", "#out"])))
    ours, theirs = np.median(times[1:], axis=0)
    return [f"{ours:.0f} / {theirs:.0f} ms", f"{ours / theirs:.1f}×"]


def first_load(browser: Any, url: str, plain_url: str) -> None:
    """In a browser with an empty cache. The baseline draws its figures as soon as it has a button to press."""

    def marks(address: str) -> dict[str, float]:
        app = unwatched(browser, address)
        app.page.add_init_script(_MARKS)
        app.page.goto(address)
        found = app.until("() => marks.figure && (marks.answer || document.querySelector('#draw'))").page.evaluate(
            "marks"
        )
        app.context.close()
        return found

    ours, theirs = (pd.DataFrame([marks(address) for _ in range(LOADS)]).median() for address in (url, plain_url))
    names = {"controls": "Controls", "answer": "First answer", "figure": "First figure"}
    rows = [[name, f"{ours[key]:.0f} ms", f"{ours[key] / theirs['figure']:.2f}"] for key, name in names.items()]
    table(
        f"First page load; a bare Dash page has its figure after {theirs['figure']:.0f} ms",
        ["", "After", "Ratio"],
        rows,
    )


def main(sizes: list[int], rounds: int, tabs: list[str]) -> None:
    figures: list[dict[str, Any]] = []
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    empty = make_server("127.0.0.1", 0, baseline_app(figures).server, threaded=True)
    threading.Thread(target=empty.serve_forever, daemon=True).start()
    with tempfile.TemporaryDirectory() as home, server(Path(home) / "home", offline=1) as web, chromium() as browser:
        app = unwatched(browser, web.url)
        plain = unwatched(browser, f"http://127.0.0.1:{empty.port}")
        plain.page.goto(plain.url)
        clicks = [Click(panel.title, number) for number, panel in enumerate(PANELS)]
        clicks.append(Click("Overview, with every finding", 0, len(findings.VIEWS)))
        rows = [
            [click.title, *(cell for size in sizes for cell in measure(app, plain, figures, click, size, rounds))]
            for click in clicks
            if PANELS[click.number].key in tabs
        ]
        first_load(browser, web.url, plain.url)
    head = ["Panel", *(name for size in sizes for name in (f"{size:,} returns", "Ratio"))]
    table("Click to figure, Momentscope / empty callback (targets: 4× at 5,000, 6× at 50,000)", head, rows)


if __name__ == "__main__":
    keys = [panel.key for panel in PANELS]
    parser = argparse.ArgumentParser()
    parser.add_argument("sizes", nargs="*", type=int, default=[5000, 50_000])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--tabs", nargs="+", choices=keys, default=keys)
    main(**vars(parser.parse_args()))
