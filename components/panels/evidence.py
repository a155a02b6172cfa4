"""The evidence for one of the Overview's findings: where its link lands."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

import analytics as ms
from analytics.diagnosis import Finding
from components import plots
from components.blocks import Block, Figures
from components.panels.base import Context
from components.theme import GREY


@dataclass(frozen=True)
class _Chart:
    title: str
    x: str
    y: str


_CHARTS = {
    "linear_dependence": _Chart("robust variance ratios", "Horizon ({}s)", "z-score"),
    "volatility_clustering": _Chart("how the ranks of the moves' sizes repeat", "Lag ({}s)", "Correlation"),
    "fat_tails": _Chart(
        "the sizes of the moves against the normal's", "Size if normal (standard deviations)", "Size found"
    ),
    "horizon_dependence": _Chart("net of any autocorrelation", "Horizon ({}s)", ""),
}
_ECHO_CHART = _Chart("single lags", "Lag ({}s)", "z-score")
_FEW_POINTS = 5  # so few are drawn as dots too


def finding(ctx: Context, question: str, **options: Any) -> Finding:
    options = {"horizon": ctx.series.frequency.risk_horizon, "period": ctx.period} | options
    return ctx.run("diagnosis", ms.diagnose, ctx.series, questions=[question], **options).findings[question]


def _traces(chart: pd.DataFrame) -> list[plots.Trace]:
    x = chart.index
    traces = [
        *plots.band(x, chart["lower"], chart["upper"], "What chance allows", GREY, opacity=0.25),
        plots.line(x, chart["value"], "This series", width=1.8),
    ]
    if len(x) <= _FEW_POINTS:
        traces.append(plots.dots(x, chart["value"], "", size=5, hoverinfo="skip"))
    return traces


def in_full(ctx: Context, question: str) -> list[Block]:
    """The Overview asks about the raw returns, so a filtered view goes without."""
    if ctx.filter != "raw":
        return []
    found = finding(ctx, question)
    chart = found.chart
    if chart is None:
        return []
    about = _ECHO_CHART if found.on_second_look and found.echo else _CHARTS[question]
    y = plots.axis(about.y or str(chart.columns.name))
    figure = plots.figure(
        f"The Overview's test: {about.title}", _traces(chart), plots.axis(about.x.format(ctx.period)), y
    )
    caption = " ".join(filter(None, (found.summary, found.size, found.evidence, found.disagreement, found.caveat)))
    return [Figures([figure], caption, columns=1, height=190, anchor="evidence")]
