"""The horizons and axes that the views of this tab share."""

from dataclasses import replace
from typing import Any

import numpy as np

from components import plots
from components.blocks import Figure
from components.panels.base import Context
from components.runtime.settings import IN_PERIODS, Setting

HORIZON = Setting("mr_horizon", "Longest horizon", "int", low=2, high=1000, of_data=IN_PERIODS)
_SCALES = {"log": "log₁₀ of the ratio", "multiple": "Plain multiple"}
SCALE = Setting("mr_scale", "Scale", "choice", "log", _SCALES, advanced=True)


def longest_horizon(ctx: Context) -> int:
    limit = len(ctx.returns) // 4
    return min(ctx.auto(HORIZON.key, min(100, ctx.series.frequency.longest, limit)), limit)


def curve_figure(
    ctx: Context, title: str, traces: list[plots.Trace], horizon: int, *, small: bool = False, **y: Any
) -> Figure:
    x = plots.log_axis(f"{ctx.horizon_title}, log scale", [[1, horizon]], small=small)
    return plots.figure(title, traces, x, plots.axis("log₁₀ ratio", **y))


def as_multiple(figure: Figure) -> Figure:
    """A ``curve_figure`` with plain ratios in place of their logarithms. A log axis keeps its shape."""
    traces = [trace | {"y": plots.values(10 ** np.array(trace["y"], float))} for trace in figure.data]
    y = plots.log_axis("Multiple of a normal random walk", [trace["y"] for trace in traces], ticksuffix="×")
    if "ticktext" in y:
        y["ticktext"] = [f"{label}×" for label in y["ticktext"]]
    return replace(figure, data=traces, layout=figure.layout | {"yaxis": y})


def with_overview_axis(figure: Figure, first: float, power: float, title: str) -> Figure:
    """A ``curve_figure`` with a second axis in the Overview's unit, in which the curve starts at ``first``."""
    logs = np.array([value for trace in figure.data for value in trace["y"]], float)
    least, most = first * 10 ** (np.array([np.nanmin(logs), np.nanmax(logs)]) / power)
    step = float(f"{(most - least) / 4:.1g}")
    ticks = step * np.arange(np.ceil(least / step), most / step)
    marks = {"tickvals": plots.values(power * np.log10(ticks / first)), "ticktext": [f"{tick:,g}" for tick in ticks]}
    second = plots.axis(title, overlaying="y", matches="y", side="right", showgrid=False, tickmode="array", **marks)
    # Plotly draws an axis only if a trace uses it.
    anchor = plots.line([1], [0], "", yaxis="y2", hoverinfo="skip")
    return replace(figure, data=[anchor, *figure.data], layout=figure.layout | {"yaxis2": second})


def plot_title(power: float) -> str:
    titles: dict[float, str] = {1: "Typical move (ζ = 1)", 2: "Volatility (ζ = 2)"}
    return titles.get(power, f"ζ = {power:g}")
