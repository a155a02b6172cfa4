"""The evidence for the findings on leverage and slow reversion, for the views on which the Overview's links land."""

import numpy as np

import analytics as ms
from analytics.diagnosis import running_sum_name
from components import plots, text
from components.blocks import Block, Column, Conclusion, Figures, Note, Table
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
    pictures = Figures([path, left], evidence.caption(found), height=_HEIGHT, anchor="reversion")
    return [pictures, *(_stretches(ctx, name) if found.found else [])]


def _half_life(periods: float) -> str:
    return "No return" if np.isinf(periods) else text.number(periods, 2)


def _stretches(ctx: Context, name: str) -> list[Block]:
    found = ctx.run("stretched", ms.stretches, ctx.series)
    ctx.prints("Deviations from the mean", "abs(stretched.distance)", text.fixed(abs(found.distance), 1))
    since = f" since {text.day(found.periods['first'].iloc[-1])}, when that shifted" if found.shifted else ""
    headline = (
        f"The {name} now stands {text.fixed(abs(found.distance), 1)} deviations "
        f"{'above' if found.distance > 0 else 'below'} its mean of {text.number(found.mean)}{since}."
    )
    periods = found.periods.assign(first=found.periods["first"].map(text.day), last=found.periods["last"].map(text.day))
    by_period = [
        Column("first", "From", str),
        Column("last", "To", str),
        Column("mean", "Mean", text.number),
        Column("half_life", f"Half-life ({ctx.period}s)", _half_life),
        Column("lower", "90% lower", _half_life),
        Column("upper", "90% upper", _half_life),
    ]
    followed = [
        Column("horizon", f"Held ({ctx.period}s)", text.count),
        Column("separate", "Separate cases", text.count),
        Column("came_closer", "Came closer", lambda share: text.percent(share, 0)),
        Column("closed", "Median share of the gap closed", lambda share: text.percent(share, 0)),
    ]
    caption = (
        f"A stretch is a date on which the {name} stood over {found.threshold:g} deviations from its mean, with the "
        "mean and any hedge taken from earlier dates only. This describes the past, and is no trading rule."
    )
    return [
        Conclusion(headline),
        Table("Half-life by period", periods, by_period),
        Table("What followed earlier stretches", found.followed.reset_index(), followed, caption),
    ]


def _average(series: ms.ReturnSeries) -> float:
    """The test is on the logarithm of a price, so its average is the geometric one."""
    values = series.growth
    return float(values.mean() if series.in_own_unit else np.exp(np.log(values).mean()))
