"""The evidence for the findings on leverage and slow reversion, for the views on which the Overview's links land."""

import numpy as np

import analytics as ms
from analytics.diagnosis.reversion import running_sum_name
from components import plots
from components.blocks import Block, Figures, Note
from components.panels import evidence, price
from components.panels.base import Context
from components.theme import GREY

_HEIGHT = 220


def leverage(ctx: Context) -> list[Block]:
    found = evidence.finding(ctx, "leverage")
    if found.chart is None:
        return [Note(f"Leverage cannot be tested. {found.evidence}", quiet=True)]
    result = ctx.run("effect", ms.leverage, ctx.series if ctx.filter == "raw" else ctx.returns)
    response = result.response["volatility"]
    impact = plots.figure(
        f"Leverage: volatility in the {result.horizon} {ctx.period}s after a move",
        [
            plots.level_line(response.index, 1, dash="dot"),
            plots.line(response.index, response, "This series", width=1.8),
            plots.dots(response.index, response, "", size=5, hoverinfo="skip"),
        ],
        plots.axis("← Fall · Move ÷ recent volatility · Rise →", zeroline=True, zerolinecolor=GREY),
        plots.axis("Multiple of the usual"),
    )
    by_horizon = plots.figure(
        "Volatility after a large fall ÷ after an equal rise",
        evidence.traces(found.chart),
        plots.whole_axis(f"Over the next ({ctx.period}s)", found.chart.index[-1]),
        plots.axis("Ratio"),
    )
    caption = f"{evidence.caption(found)} A large move is twice the recent volatility."
    return [Figures([impact, by_horizon], caption, height=_HEIGHT, anchor="evidence leverage")]


def slow_reversion(ctx: Context) -> list[Block]:
    """Residuals have no price, so a filtered view goes without."""
    if ctx.filter != "raw":
        return []
    found = evidence.finding(ctx, "slow_reversion")
    if found.chart is None:
        return [Note(f"Slow reversion cannot be tested. {found.evidence}", quiet=True)]
    name = running_sum_name(ctx.series)
    drawn = price.figure(ctx, None)
    average = plots.level_line(ctx.series.growth.index, _average(ctx.series), "Its average", "dash")
    path = plots.figure(
        f"Slow reversion: does the {name} come back?",
        [*drawn.data, average],
        drawn.layout["xaxis"],
        drawn.layout["yaxis"],
    )
    left = plots.figure(
        "How much of a departure from the average was left",
        evidence.traces(100 * found.chart, "What a random walk allows"),
        plots.whole_axis(f"After ({ctx.period}s)", found.chart.index[-1]),
        plots.axis("Left (%)"),
    )
    return [Figures([path, left], evidence.caption(found), height=_HEIGHT, anchor="reversion")]


def _average(series: ms.ReturnSeries) -> float:
    """The test is on the logarithm of a price, so its average is the geometric one."""
    values = series.growth
    return float(values.mean() if series.in_own_unit else np.exp(np.log(values).mean()))
