"""Traces as a small picture with no axes. Dozens of these cost less than one Plotly figure."""

from collections.abc import Sequence
from urllib.parse import quote

import numpy as np

from components.plots import Trace

_EDGE = 3
_DASHES = {"solid": "", "dot": "1.5 3"}


def _coordinates(trace: Trace, log_x: bool) -> np.ndarray:
    points = np.array([trace["x"], trace["y"]], float)
    if log_x:
        points[0] = np.log(points[0])
    return points[:, np.isfinite(points).all(axis=0)]


def _path(points: np.ndarray) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points.T)


def _shape(trace: Trace, points: np.ndarray, previous: np.ndarray) -> str:
    if fill := trace.get("fill"):
        outline = np.hstack([points, previous[:, ::-1]]) if fill == "tonexty" else points
        return f"<polygon points='{_path(outline)}' fill='{trace['fillcolor']}'/>"
    if trace["mode"] == "markers":
        colour = trace["marker"]["color"]
        radius = trace["marker"]["size"] / 2
        return "".join(f"<circle cx='{x:.1f}' cy='{y:.1f}' r='{radius}' fill='{colour}'/>" for x, y in points.T)
    line = trace["line"]
    return (
        f"<polyline points='{_path(points)}' fill='none' stroke='{line['color']}' stroke-width='{line['width']}' "
        f"stroke-dasharray='{_DASHES.get(line['dash'], '5 3')}' stroke-linejoin='round'/>"
    )


def sketch(
    traces: Sequence[Trace], width: int, height: int, *, log_x: bool = False, y_range: Sequence[float] | None = None
) -> str:
    """The address of an SVG picture, which holds the picture itself. Both coordinates must be numbers."""
    points = [_coordinates(trace, log_x) for trace in traces]
    every = np.hstack(points)
    low = every.min(axis=1)
    high = every.max(axis=1)
    if y_range:
        low[1], high[1] = y_range
    room = np.array([width, height]) - 2 * _EDGE
    shapes = []
    previous = every[:, :0]
    for trace, own in zip(traces, points, strict=True):
        shares = (own.T - low) / np.where(high > low, high - low, 1)
        placed = (_EDGE + room * np.column_stack([shares[:, 0], 1 - shares[:, 1]])).T
        shapes.append(_shape(trace, placed, previous))
        previous = placed
    svg = f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}'>{''.join(shapes)}</svg>"
    return "data:image/svg+xml," + quote(svg, safe=" ='/,:()")
