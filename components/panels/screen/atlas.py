"""All curves over each other, and the map of their shapes."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analytics import Atlas, Screen
from components import plots
from components.blocks import Figure
from components.runtime.settings import Setting
from components.theme import BLUE, GREY, ORANGE, PURPLE, ROSE, TEAL, tint

MAP = Setting("list_map", "Map by", "choice", "tails", {"tails": "Tails", "leverage": "Leverage"})
_MOST_CURVES = 300
_DOT_SIZES = {60: 7, 600: 5, math.inf: 3}  # by the number of series that a map stays below


def _selected(trace: plots.Trace) -> plots.Trace:
    """Empty, until the page draws the chosen series in it."""
    return trace | {"meta": ["selected"], "hoverinfo": "skip", "showlegend": False}


def _bundle(curves: pd.DataFrame, rows: np.ndarray, name: str, colour: str, width: float) -> plots.Trace:
    """Many curves as one trace. Each point knows its row."""
    x = np.tile(np.r_[curves.columns, np.nan], rows.size)
    y = np.pad(curves.to_numpy()[rows].round(4), ((0, 0), (0, 1)), constant_values=np.nan).ravel()
    points = np.repeat(rows, curves.shape[1] + 1)
    names = [plots.literal(curves.index[row]) for row in points]
    return plots.line(x, y, name, colour, width=width, customdata=points.tolist(), hovertext=names, hoverinfo="text")


def _curves(result: Screen, found: Atlas, power: int, period: str) -> Figure:
    curves = result.curves[power].dropna(axis=1, how="all")
    spread = found.spread[power]
    apart = (found.places["differs"] != "").to_numpy()
    usual = np.flatnonzero(~apart)
    stride = max(1, math.ceil(usual.size / _MOST_CURVES))
    usual = usual[::stride]
    n = spread.columns
    traces = [
        _bundle(curves, usual, "Each series", tint(GREY, 0.55 if usual.size < 40 else 0.28), 0.8),
        *plots.band(n, spread.loc[0.1], spread.loc[0.9], "Middle 80%", opacity=0.2),
        plots.line(n, spread.loc[0.5], "Median", width=2.6, hoverinfo="skip"),
    ]
    for trace in traces[1:3]:
        trace["hoverinfo"] = "skip"
    if apart.any():
        traces.append(_bundle(curves, np.flatnonzero(apart)[:_MOST_CURVES], "Differs", ORANGE, 1.1))
    traces.append(_selected(plots.line([], [], "Selected", ROSE, width=2.2)))
    x = plots.log_axis(f"Horizon ({period}s)", [n], small=True, fixedrange=True)
    y = plots.axis("log₁₀ ratio", fixedrange=True, zeroline=True, zerolinecolor=GREY)
    meta = {"power": power, "horizons": curves.columns.tolist()}
    return plots.figure(f"ζ = {power} curves", traces, x, y, hovermode="closest", meta=meta)


def _series_dots(found: Atlas, by: str, chosen: pd.Series, name: str, colour: str, symbol: str) -> list[plots.Trace]:
    """Each point knows its row."""
    part = found.places.assign(row=range(len(found.places)))[chosen]
    if part.empty:
        return []
    size = next(size for fewer_than, size in _DOT_SIZES.items() if len(found.places) < fewer_than)
    hover = [plots.literal(f"{label}: {way}".rstrip(": ")) for label, way in part["differs"].items()]
    dots = plots.dots(part["persistence"].round(4), part[by].round(4), name, colour, symbol, size)
    dots["marker"]["line"]["width"] = 0
    return [dots | {"customdata": part["row"].tolist(), "hovertext": hover, "hoverinfo": "text"}]


def _map(title: str, traces: list[plots.Trace], y: dict[str, Any], **layout: Any) -> Figure:
    selected = _selected(plots.dots([], [], "Selected", ROSE, "circle-open", 13))
    x = plots.axis("← Reverse · Persist →")
    margin = {"l": 48, "r": 22, "t": 12, "b": 40}
    layout |= {"hovermode": "closest", "dragmode": "lasso", "margin": margin}
    return plots.figure(title, [*traces, selected], x, y, **layout)


def _leverage_map(result: Screen, found: Atlas) -> Figure:
    ratio = found.places["leverage"]
    clear = result.found["leverage"].eq(True)
    traces = [
        *_series_dots(found, "leverage", ~clear, "No clear leverage", tint(GREY, 0.7), "circle"),
        *_series_dots(found, "leverage", clear & (ratio > 1), "More volatile after falls", PURPLE, "triangle-down"),
        *_series_dots(found, "leverage", clear & (ratio < 1), "More volatile after rises", TEAL, "triangle-up"),
    ]
    symmetry = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1, "layer": "below"}
    symmetry["line"] = {"color": GREY, "width": 1, "dash": "dot"}
    return _map("Map of leverage", traces, plots.axis("Volatility after a fall ÷ a rise"), shapes=[symmetry])


def _shape_map(found: Atlas) -> Figure:
    marks = found.landmarks
    # The three that lie in a row take turns above and below, so that an outlier cannot squeeze their names together.
    sides = ["top center" if name.startswith(("AR", "Student")) else "bottom center" for name in marks.index]
    words: dict[str, Any] = {"mode": "markers+text", "textposition": sides, "cliponaxis": False}
    landmarks = plots.dots(marks["persistence"], marks["tails"], "Known pattern", PURPLE, "diamond-open", 7)
    traces = [landmarks | words | {"text": list(marks.index), "textfont": {"size": 9}, "hoverinfo": "skip"}]
    apart = found.places["differs"] != ""
    traces += _series_dots(found, "tails", ~apart, "Series", tint(BLUE, 0.6), "circle")
    traces += _series_dots(found, "tails", apart, "Series that differs", ORANGE, "square")
    return _map("Map of shapes", traces, plots.axis("← Thin · Fat →"))


def figures(result: Screen, found: Atlas, period: str, by: str) -> list[Figure]:
    """``by`` is the map's upward axis."""
    chart = _leverage_map(result, found) if by == "leverage" else _shape_map(found)
    drawn = [_curves(result, found, 1, period), _curves(result, found, 2, period), chart]
    return [replace(figure, role="pick-chart") for figure in drawn]
