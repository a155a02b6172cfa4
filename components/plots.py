"""Plotly figures as plain dictionaries, which are many times faster to build than graph objects.

Figures are drawn for paper. The style sheet recolours their text and grid for the dark theme.
"""

import html
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from components import text
from components.blocks import Figure
from components.theme import BLUE, FONT, GREY, INK, tint

Trace = dict[str, Any]
CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "responsive": True, "showTips": False}
_STRETCHES = 1000  # about the pixels across a wide figure


def literal(label: str) -> str:
    """Plotly reads tags and %{...} in labels; this keeps a user's text as text."""
    return html.escape(label, quote=False).replace("%{", "&#37;{")


def values(data: Any) -> list[Any]:
    """JSON-ready values, with a gap wherever a number is not finite."""
    array = np.asarray(data)
    if array.dtype.kind == "M":
        return np.datetime_as_string(array, "D" if (array == array.astype("datetime64[D]")).all() else "s").tolist()
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        return [value if np.isfinite(value) else None for value in array.tolist()]
    return array.tolist()


def thinned(series: pd.Series) -> pd.Series:
    """Each stretch's highest and lowest point, which is all that a figure can show, and loses no spike."""
    if series.size <= 2 * _STRETCHES:
        return series
    width = math.ceil(series.size / _STRETCHES)
    rows = np.pad(series.to_numpy(), (0, -series.size % width), "edge").reshape(-1, width)
    starts = np.arange(len(rows)) * width
    keep = np.r_[0, starts + rows.argmin(axis=1), starts + rows.argmax(axis=1), series.size - 1]
    return series.iloc[np.unique(np.minimum(keep, series.size - 1))]


def _trace(x: Any, y: Any, name: str, **style: Any) -> Trace:
    return {
        "type": "scatter",
        "x": values(x),
        "y": values(y),
        "name": literal(name),
        "showlegend": bool(name),
    } | style


def line(x: Any, y: Any, name: str, colour: str = BLUE, dash: str = "solid", width: float = 2.2, **style: Any) -> Trace:
    return _trace(x, y, name, mode="lines", line={"color": colour, "dash": dash, "width": width}) | style


def dots(x: Any, y: Any, name: str, colour: str = BLUE, symbol: str = "circle", size: float = 7, **style: Any) -> Trace:
    marker = {"color": colour, "symbol": symbol, "size": size, "line": {"color": colour, "width": 1.3}}
    return _trace(x, y, name, mode="markers", marker=marker) | style


def intervals(
    x: Any, centre: Any, lower: Any, upper: Any, name: str, colour: str = BLUE, symbol: str = "circle"
) -> Trace:
    centre, lower, upper = map(np.asarray, (centre, lower, upper))
    bars = {"type": "data", "array": values(upper - centre), "arrayminus": values(centre - lower)}
    return dots(x, centre, name, colour, symbol, 6, error_y=bars | {"color": colour, "thickness": 1.6, "width": 0})


def band(
    x: Any, lower: Any, upper: Any, name: str, colour: str = BLUE, dash: str = "", opacity: float = 0.16
) -> list[Trace]:
    """The area between two curves, outlined if ``dash`` is given."""
    edge = {"mode": "lines", "line": {"color": colour, "width": 1.2 if dash else 0, "dash": dash or "solid"}}
    return [
        _trace(x, lower, f"{name}, lower", **edge, showlegend=False),
        _trace(x, upper, name, **edge, fill="tonexty", fillcolor=tint(colour, opacity)),
    ]


def excess(x: Any, y: Any, lower: Any, upper: Any, name: str, colour: str) -> list[Trace]:
    """The area between a band and the stretches of a curve that are outside it, if there are any."""
    x = np.asarray(x, float)
    y = np.broadcast_to(y, len(x))
    edge = np.clip(y, lower, upper)
    outside = np.abs(y - edge) > 1e-12
    if not outside.any():
        return []
    # Each stretch tapers to the points on either side of it, where curve and edge meet.
    near = np.convolve(outside, np.ones(3), "full")[1:-1] > 0
    outline_x = []
    outline_y = []
    for start, stop in np.flatnonzero(np.diff(np.r_[False, near, False])).reshape(-1, 2):
        outline_x += [*x[start:stop], *x[start:stop][::-1], np.nan]
        outline_y += [*y[start:stop], *edge[start:stop][::-1], np.nan]
    area = {"fill": "toself", "fillcolor": tint(colour, 0.42), "hoverinfo": "skip"}
    return [line(outline_x, outline_y, name, colour, width=0, **area)]


def bars(names: Sequence[Any], lengths: Any, bases: Any, colours: Sequence[str], hover: Sequence[str]) -> Trace:
    """Horizontal bars that may float, as the steps of a bridge do."""
    trace = _trace(lengths, names, "", base=values(bases), marker={"color": list(colours)}, hovertext=list(hover))
    return trace | {"type": "bar", "orientation": "h", "width": 0.62, "hoverinfo": "y+text"}


def labels(x: Any, y: Any, words: Sequence[str]) -> Trace:
    """Words just right of points."""
    shown = [f"\u00a0{literal(word)}" for word in words]
    return _trace(x, y, "", mode="text", text=shown, textposition="middle right", hoverinfo="skip", cliponaxis=False)


def pointer(x: float, y: float, words: str, **place: Any) -> dict[str, Any]:
    """A layout annotation that points at a spot. On a log axis, ``x`` is the logarithm."""
    arrow = {"arrowcolor": GREY, "arrowwidth": 1, "arrowhead": 6, "arrowsize": 1.2}
    return {"x": x, "y": y, "text": words, "font": {"size": 11, "color": INK}} | arrow | place


def shading(low: float, high: float, across: str = "x") -> dict[str, Any]:
    """A layout shape that tints a stretch of one axis."""
    other = "y" if across == "x" else "x"
    ends = {f"{across}0": low, f"{across}1": high, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    return {"type": "rect", "fillcolor": tint(GREY, 0.14), "line": {"width": 0}, "layer": "below"} | ends


def level_line(x: Any, y: float, name: str = "", dash: str = "solid", colour: str = GREY) -> Trace:
    ends = np.asarray(x)[[0, -1]]
    return line(ends, [y, y], name, colour, dash, 1.3, hoverinfo="skip")


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": literal(title), "standoff": 9, "font": {"size": 12}},
        "gridcolor": "#e6eaf0",
        "zeroline": False,
        "automargin": True,
        "ticklabelstandoff": 3,
        "hoverformat": ".4~g",
        "exponentformat": "power",
    } | options


def log_axis(title: str, data: Iterable[Any], *, small: bool = False, **options: Any) -> dict[str, Any]:
    """A log axis with round, fully written ticks in place of Plotly's bare minor digits.

    A ``small`` figure has room for fewer of them.
    """
    shown = np.concatenate([np.ravel(np.asarray(part, float)) for part in data])
    shown = shown[np.isfinite(shown) & (shown > 0)]
    if not shown.size:
        return axis(title, **options)
    low = np.log10(shown.min())
    high = np.log10(shown.max())
    if high - low < 0.7:
        return axis(title, type="log", nticks=6, **options)
    decades = range(int(np.floor(low)), int(high) + 1, int((high - low) // 7) + 1)
    crowded = small or low < -2  # labels such as 0.005 are wide
    steps = [1]
    if high - low < (1.5 if crowded else 2.5):
        steps = [1, 2, 5]
    elif high - low < 2:
        steps = [1, 3]
    ticks = [step * 10.0**decade for decade in decades for step in steps]
    labels = [text.number(tick, 1).removeprefix("1×") for tick in ticks]
    return axis(title, type="log", tickvals=ticks, ticktext=labels, **options)


def time_axis(index: pd.Index) -> dict[str, Any]:
    if isinstance(index, pd.DatetimeIndex):
        return axis("Date", type="date", hoverformat="")
    return axis("Observation", hoverformat=",d", tickformat=",d")


def category_axis(title: str, names: Sequence[str]) -> dict[str, Any]:
    """Names from the top down, each with its label."""
    return axis(title, type="category", categoryarray=list(names), range=[len(names) - 0.5, -0.5], dtick=1)


def whole_axis(title: str, last: int) -> dict[str, Any]:
    """For lags and horizons, which have no halves."""
    return axis(title, **({"dtick": 1} if last <= 8 else {}))


def _in_thousands(data: Sequence[Any]) -> bool:
    """Whether numbers are of a size, as money is, that reads better written out than as a power of ten."""
    sizes = [abs(value) for value in data[:: 1 + len(data) // 50] if isinstance(value, float)]
    return 2e3 < max(sizes, default=0) < 1e9


def figure(title: str, traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    base: dict[str, Any] = {
        "xaxis": x,
        "yaxis": y,
        "font": {"family": FONT, "size": 11, "color": "#4b5668"},
        "margin": {"l": 48, "r": 12, "t": 6, "b": 40},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "showlegend": False,
        "hovermode": "x unified",
        "hoverlabel": {
            "bgcolor": "#fff",
            "bordercolor": "#c9d0db",
            "font": {"color": INK},
            "namelength": 40,
        },
    }
    for name, key in (("xaxis", "x"), ("yaxis", "y")):
        if _in_thousands(traces[0].get(key, []) if traces else []):
            base[name] = {**base[name], "exponentformat": "none", "separatethousands": True, "hoverformat": ",.4~r"}
    return Figure(title, list(traces), base | layout)


def swatch(trace: Trace) -> tuple[str, dict[str, str], str]:
    """The class, style and glyph of a trace's key in a legend."""
    if "fillcolor" in trace:
        edge = trace["line"]
        return (
            "key area",
            {
                "background": trace["fillcolor"],
                "borderColor": edge["color"] if edge["width"] else "transparent",
            },
            "",
        )
    if "lines" in trace["mode"]:
        colour = trace["line"]["color"]
        pattern = {
            "dash": (6, 4),
            "dot": (2, 3),
            "dashdot": (7, 3, 2, 3),
            "longdash": (11, 4),
            "longdashdot": (11, 3, 2, 3),
            "2px,6px": (2, 6),
        }
        stops = []
        at = 0
        for i, length in enumerate(pattern.get(trace["line"]["dash"], (24,))):
            stops.append(f"{'transparent' if i % 2 else colour} {at}px {at + length}px")
            at += length
        return "key stroke", {"background": f"repeating-linear-gradient(90deg, {', '.join(stops)})"}, ""
    glyphs = {
        "circle": "●",
        "circle-open": "○",
        "diamond": "◆",
        "diamond-open": "◇",
        "square": "■",
        "x-thin": "✕",
        "triangle-down": "▼",
        "triangle-up": "▲",
    }
    colour = trace["marker"]["color"]
    return "key", {"color": "var(--ink)" if colour == INK else colour}, glyphs[trace["marker"]["symbol"]]
