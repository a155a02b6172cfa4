"""The four curves as every view draws them: one order, one unit and one colour, with their labels and their cursor."""

import math
from collections.abc import Collection, Mapping, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from analytics import HorizonCurves
from components import plots, text
from components.blocks import Cursor, Figure, Figures
from components.panels.base import Context
from components.panels.bends import Bend, bends_of
from components.sketches import sketch
from components.theme import BLUE, GREY, ORANGE, tint

TITLES = {"volatility": "Volatility", "typical_move": "Typical move", "skewness": "Skewness", "kurtosis": "Kurtosis"}
SIZES = ("volatility", "typical_move")  # the curves that have the unit of the returns
_OF_NORMAL_NOISE = {"skewness": 0, "kurtosis": 3}
# The first two are multiples of the curve's first point.
_LEAST_EXTENT = {"volatility": (0.8, 1.2), "typical_move": (0.8, 1.2), "skewness": (-0.6, 0.6), "kurtosis": (2.5, 5)}
_FAR = 3  # standard deviations: where a tail begins
_HEIGHT = 210
_LINE = 0.14  # the room for a label, as a share of the height of what is drawn
Traces = Mapping[str, list[plots.Trace]]  # by curve


def size_title(ctx: Context) -> str:
    span = "year" if ctx.series.frequency.per_year else ctx.period
    return f"{ctx.unit.name.capitalize()} a {span}"


def _labels(bends: Sequence[Bend], curve: pd.Series, top: float, line: float) -> list[dict[str, Any]]:
    """Each has a ``line`` of its own over the ``top`` of all that is drawn, where it hides nothing."""
    labels = []
    for row, bend in enumerate(reversed(bends)):
        at = math.log10(bend.horizon)
        along = at / math.log10(curve.index[-1])
        anchor = ("left", "center", "right")[(along > 0.1) + (along > 0.65)]
        words = {"axref": "x", "ax": at, "ayref": "y", "ay": top + line * (row + 0.8), "xanchor": anchor}
        labels.append(plots.pointer(at, curve[bend.horizon], bend.cause, **words))
    return labels


def _extent(name: str, curve: pd.Series, traces: Sequence[plots.Trace]) -> tuple[float, float]:
    """Never so narrow that chance looks like a bend."""
    least = curve.iloc[0] * np.array(_LEAST_EXTENT[name]) if name in SIZES else _LEAST_EXTENT[name]
    every = np.concatenate([least, *(trace["y"] for trace in traces)])
    if name != "kurtosis":
        return every.min(), every.max()
    # A band can reach so high that it would flatten the curves.
    lines = np.concatenate([least, *(trace["y"] for trace in traces if trace["line"]["width"])])
    return every.min(), min(every.max(), 1.5 * lines.max())


def _figure(
    name: str, curve: pd.Series, behind: list[plots.Trace], bends: Sequence[Bend], x_title: str, y_title: str
) -> Figure:
    horizons = curve.index
    traces = [*behind, plots.line(horizons, curve, "This series")]
    if name in _OF_NORMAL_NOISE:
        traces.insert(-1, plots.level_line(horizons, _OF_NORMAL_NOISE[name], "Normal", "dot"))
    bottom, top = _extent(name, curve, traces)
    line = _LINE * (top - bottom)
    x = plots.log_axis(x_title, [horizons], small=True, hoverformat=",d", tickangle=0, fixedrange=True)
    y = plots.axis(y_title, nticks=6, fixedrange=True, range=[bottom - line / 3, top + line * (len(bends) + 0.4)])
    x["range"] = [-0.04, math.log10(horizons[-1]) + 0.02]
    margin = {"l": 40, "r": 10, "t": 4, "b": 38}
    return plots.figure(TITLES[name], traces, x, y, margin=margin, annotations=_labels(bends, curve, top, line))


def _distribution(shares: np.ndarray, edges: np.ndarray) -> str:
    """Heights are square roots, or a tail would be too thin to see."""
    middles = (edges[:-1] + edges[1:]) / 2
    is_far = np.abs(middles) > _FAR
    traces = []
    for colour, part in ((tint(BLUE, 0.55), ~is_far), (ORANGE, is_far)):
        heights = np.r_[0, np.repeat(np.sqrt(shares) * part, 2), 0]
        traces.append(plots.line(np.repeat(edges, 2), heights, "", fill="toself", fillcolor=colour))
    normal = np.sqrt(np.diff([NormalDist().cdf(edge) for edge in edges]))
    traces.append(plots.line(middles, normal, "", GREY, "dot", 2))
    return sketch(traces, 240, 76, y_range=(0, max(0.55, math.sqrt(shares.max()))))


def _cursor(result: HorizonCurves, table: pd.DataFrame, period: str) -> Cursor:
    bins = pd.IntervalIndex(result.shares.columns)
    edges = np.r_[bins.left, bins.right[-1]]
    is_far = np.abs(bins.mid) > _FAR
    if_normal = text.percent(2 * NormalDist().cdf(-_FAR))
    readings = [
        f"Over {text.counted(horizon, period)}, kurtosis is {table['kurtosis'][horizon]:.1f}: "
        f"{text.percent(far)} of the moves lie beyond {_FAR}σ, against {if_normal} if normal (dotted)."
        for horizon, far in result.shares.loc[:, is_far].sum(axis=1).items()
    ]
    values = [[text.number(value, 3) for value in row] for row in table[list(TITLES)].to_numpy()]
    distributions = [_distribution(shares, edges) for shares in result.shares.to_numpy()]
    return Cursor(table.index.tolist(), values, distributions, readings)


def figures(
    ctx: Context, result: HorizonCurves, causes: Collection[str] | None, behind: Traces | None = None
) -> Figures:
    """The curves of the series on screen, with their bends put down to ``causes``, the labels of ingredients.

    What stands ``behind`` each curve is, unless given, the band of independent returns.
    """
    return drawn(result, causes, behind, ctx.period, size_title(ctx), ctx.unit.scale)


def drawn(
    result: HorizonCurves, causes: Collection[str] | None, behind: Traces | None, period: str, unit: str, scale: float
) -> Figures:
    """As ``figures``, for any series. ``scale`` takes its returns to the ``unit``. None labels no bend."""
    table = result.table.copy()
    table[[column for column in table if column.startswith(SIZES)]] *= scale
    shown = []
    for name, title in TITLES.items():
        band = plots.band(table.index, table[f"{name}_lower"], table[f"{name}_upper"], "If independent", GREY, "", 0.25)
        bends = [] if causes is None else bends_of(table, name, causes)
        y_title = unit if name in SIZES else title
        traces = behind[name] if behind else band
        shown.append(_figure(name, table[name], traces, bends, f"Horizon ({period}s)", y_title))
    return Figures(shown, columns=4, height=_HEIGHT, cursor=_cursor(result, table, period))
