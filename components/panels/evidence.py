"""The evidence for one of the Overview's findings: where its link lands."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

import analytics as ms
from analytics import Finding
from components import plots, text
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
    """With its size, its chart and the other methods' views, which ``ctx.finding`` goes without."""
    options = {"horizon": ctx.series.frequency.risk_horizon, "period": ctx.period} | options
    subject = ctx.series if ctx.filter == "raw" else ctx.returns
    return ctx.run("diagnosis", ms.diagnose, subject, questions=[question], **options).findings[question]


def caption(found: Finding) -> str:
    return text.paragraph(found.summary, found.size, found.evidence, found.caveat)


def traces(chart: pd.DataFrame, chance: str = "What chance allows") -> list[plots.Trace]:
    x = chart.index
    drawn = [
        *plots.band(x, chart["lower"], chart["upper"], chance, GREY, opacity=0.25),
        plots.line(x, chart["value"], "This series", width=1.8),
    ]
    if len(x) <= _FEW_POINTS:
        drawn.append(plots.dots(x, chart["value"], "", size=5, hoverinfo="skip"))
    return drawn


def in_full(ctx: Context, question: str) -> list[Block]:
    """The Overview asks about the raw returns, so a filtered view goes without."""
    if ctx.filter != "raw":
        return []
    found = finding(ctx, question)
    chart = found.chart
    if chart is None:
        return []
    about = _ECHO_CHART if found.result.on_second_look and found.echo else _CHARTS[question]
    y = plots.axis(about.y or str(chart.columns.name))
    figure = plots.figure(
        f"The Overview's test: {about.title}", traces(chart), plots.axis(about.x.format(ctx.period)), y
    )
    return [Figures([figure], caption(found), columns=1, height=190, anchor="evidence")]
