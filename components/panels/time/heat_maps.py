"""Four curves by date and horizon, and one window's curves beside them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from analytics import Rolling
from components import plots, text
from components.blocks import Conclusion, Content, Figure, Figures, Note, Player
from components.panels.base import SEED, Context, View
from components.panels.time import windows
from components.theme import BLUE, GREY, INK, ORANGE, tint

_SCALE = [[0, BLUE], [0.499, tint(BLUE, 0)], [0.501, tint(ORANGE, 0)], [1, ORANGE]]
_DEEPEST = 1.6


@dataclass(frozen=True)
class _Curve:
    name: str
    above: str
    below: str
    axis: str


_CURVES = {
    "zeta2": _Curve("ζ = 2", "returns persist", "they reverse", "log₁₀ ratio"),
    "zeta1": _Curve("ζ = 1", "tails are fat or returns persist", "they reverse", "log₁₀ ratio"),
    "k3": _Curve("k3", "gains add up faster", "losses do", "k3"),
    "k4": _Curve("k4", "sums stay fat-tailed", "they thin out fast", "k4"),
}


@dataclass(frozen=True)
class _Map:
    """One curve by window and horizon, from a horizon of one."""

    key: str
    ends: pd.Index
    horizons: pd.Index
    value: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    outside: np.ndarray

    @classmethod
    def of(cls, result: Rolling, key: str) -> "_Map":
        cells = (frame[key].to_numpy() for frame in (result.curves, result.lower, result.upper, result.outside))
        return cls(key, result.curves.index, result.curves[key].columns, *cells)


def _rounded(values: np.ndarray, places: int = 4) -> list[list[Any]]:
    return [plots.values(row) for row in values.round(places)]


def _heat_map(ctx: Context, curve: _Map) -> Figure:
    marked = curve.outside[:, 1:]
    about = _CURVES[curve.key]
    ends = curve.ends
    rows = [str(h) for h in curve.horizons[1:]]
    # Chance moves long horizons far more, so colouring by the value itself would show little else.
    change, below, above = (cells[:, 1:] - curve.value[:, :1] for cells in (curve.value, curve.lower, curve.upper))
    distance = change / np.maximum(np.where(change > 0, above, -below), 1e-12)
    bar = {"thickness": 7, "outlinewidth": 0, "xpad": 4, "ypad": 0, "tickvals": [-1, 0, 1], "tickfont": {"size": 10}}
    cells: plots.Trace = {
        "type": "heatmap",
        "x": plots.values(ends),
        "y": rows,
        "z": _rounded(distance.T.clip(-9, 9), 2),
        "customdata": _rounded(curve.value[:, 1:].T),
        "zmin": -_DEEPEST,
        "zmax": _DEEPEST,
        "colorscale": _SCALE,
        "colorbar": bar,
        "hovertemplate": f"To %{{x}}, %{{y}} {ctx.period}s: %{{customdata:.3~g}}<extra></extra>",
    }
    traces = [cells]
    if marked.any():
        when, which = np.nonzero(marked)
        dots = plots.dots(ends[when], np.array(rows)[which], "Beyond chance", INK, size=2.6, hoverinfo="skip")
        traces.append(dots | {"marker": dots["marker"] | {"line": {"color": "#fff", "width": 0.4}}})
    x: dict[str, Any] = plots.time_axis(ends) | {"fixedrange": True, "showgrid": False}
    x["title"] = x["title"] | {"text": windows.end_axis(ctx)}
    half = (ends[1] - ends[0]) / 2
    x["range"] = plots.values(pd.Index([ends[0] - half, ends[-1] + half]))
    y = plots.axis(ctx.horizon_title, type="category", range=[-0.5, len(rows) - 0.5], fixedrange=True, showgrid=False)
    cursor = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": GREY, "width": 2}}
    cursor |= dict.fromkeys(("x0", "x1"), cells["x"][-1])
    title = f"{about.name}: orange where {about.above}, blue where {about.below}"
    figure = plots.figure(title, traces, x, y, hovermode="closest", shapes=[cursor])
    return replace(figure, role="window-chart" if ctx.series.dated else "")


def _one_window(ctx: Context, curve: _Map) -> Figure:
    """The last window's curve. The player draws the others from ``meta``."""
    key = curve.key
    n = curve.horizons
    parts = [curve.lower, curve.upper, curve.value]
    last = [part[-1] for part in parts]
    traces = [
        *plots.band(n, last[0], last[1], "What chance allows", GREY, opacity=0.22),
        plots.line(n, last[2], "Curve"),
    ]
    # Cumulants differ a hundredfold between windows, so only the ratios can keep one scale.
    held = {"range": [1.05 * np.nanmin(parts), 1.05 * np.nanmax(parts)]} if key.startswith("zeta") else {}
    x = plots.log_axis(ctx.horizon_title, [n], small=True)
    meta = {"frames": [_rounded(part) for part in parts]}
    return plots.figure(
        f"{_CURVES[key].name} in that window", traces, x, plots.axis(_CURVES[key].axis, **held), meta=meta
    )


def _shares(curve: _Map) -> tuple[float, float]:
    """The shares of windows that leave the band upwards and downwards."""
    above = curve.outside & (curve.value > curve.upper)
    below = curve.outside & ~above
    return above.any(axis=1).mean(), below.any(axis=1).mean()


def _render(ctx: Context) -> Content:
    result = windows.rolled(ctx)
    curves = [_Map.of(result, key) for key in _CURVES]
    spans = list(zip(result.table["start"], result.table.index, strict=True))
    persist, reverse = _shares(_Map.of(result, "zeta2"))
    finding = Conclusion(
        f"Of {len(spans)} windows of {result.window:,} {ctx.period}s, {persist:.0%} show persistence and {reverse:.0%} "
        "reversal.",
        "Chance alone marks one window in twenty, and its neighbours with it. Breaks, below, tests for a change.",
    )
    above = "(windows.outside & (windows.curves > windows.upper))['zeta2'].any(axis=1).mean()"
    ctx.prints("Windows that show persistence", above, f"{persist:.0%}")
    player = Player(
        [f"{text.day(start)} to {text.day(end)}" for start, end in spans],
        [windows.date_range(ctx, *span) for span in spans] if ctx.series.dated else [],
        is_short=windows.is_short(result.window),
        sets_back=[windows.WINDOW.key, windows.STEP.key],
    )
    figures = [draw(ctx, curve) for curve in curves for draw in (_heat_map, _one_window)]
    caption = "Colour is the curve's distance from what independence gives, where ±1 is the edge of chance."
    return Content([finding, Figures(figures, caption, height=160, player=player)], [*map(Note, result.notes)])


VIEW = View(
    "heat",
    "Heat maps",
    _render,
    [windows.WINDOW, windows.STEP, SEED],
    (
        "Each column is one window's curve, as on the Moment ratios and the Skewness and kurtosis tabs. Its sums run "
        "on from the window's end round to its start, so that a crash at either edge counts as it does in the middle. "
        "A dot marks a cell outside a 95% band that holds over all horizons of the window at once. "
        "Windows overlap, so marks come in runs, by chance too: the Breaks section tests whether anything changed.",
        "The band for ζ = 2 comes from giving the window's moves random signs, which keeps their clustering. That for "
        "ζ = 1 is a normal random walk's. Those for k3 and k4 come from shuffling the window's returns.",
    ),
)
