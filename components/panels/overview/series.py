"""The series itself: its price, its returns and their summary."""

from dataclasses import replace

import numpy as np
import pandas as pd

import analytics as ms
from analytics.core import when
from components import plots, text
from components.blocks import Block, Column, Content, Figures, Table
from components.panels import price
from components.panels.assumptions import ASSUMED
from components.panels.base import SEED, Context, View, return_name
from components.panels.overview import findings

_LARGE_FALL = -0.3  # beyond this a log return is far from the simple one


def _daily_pattern(ctx: Context) -> list[Block]:
    day = ctx.series.day
    if day is None or day.pattern is None:
        return []
    hours = day.pattern.index
    traces = [plots.level_line(hours, 1), plots.line(hours, day.pattern, "Usual size", showlegend=False)]
    figure = plots.figure("The daily pattern", traces, plots.axis("Hour of the day"), plots.axis("Size ÷ average"))
    caption = "Each return is divided by this."
    if day.overnight.size > 1:
        caption += f" An overnight move is {day.overnight.std() / day.returns.std():.1f} times an average bar's."
    return [Figures([figure], caption, columns=1, height=160)]


def _move_name(series: ms.ReturnSeries) -> str:
    return "Log return" if series.log and not series.in_own_unit else return_name(series)


def _return_a_year(ctx: Context) -> str:
    series = ctx.series
    if not series.frequency.per_year:
        return ""
    yearly = ctx.unit.spelled(ctx.run("return_a_year", ms.compound_return, series))
    return f"{return_name(series)} a year: {yearly}{'' if series.in_own_unit else ', compounded'}"


def _series(ctx: Context) -> Content:
    series = ctx.series
    unit = ctx.unit
    found = ctx.run("summary", ms.summarise, series)
    is_simple = not (series.log or series.in_own_unit)
    sd = ctx.run("of_logs", ms.summarise, ctx.run("logs", series.to_log)).sd if is_simple else found.sd
    drawdowns = price.falls(ctx)
    returns = plots.thinned(series.raw_returns) * unit.scale
    change = _move_name(series)
    moves = plots.figure(
        change,
        [plots.line(returns.index, returns, change, width=0.9, showlegend=False)],
        plots.time_axis(returns.index),
        plots.axis(f"{change} ({unit.name})", fixedrange=True),
    )
    figures = [price.figure(ctx, drawdowns), moves]
    per_year = series.frequency.per_year
    rows = [
        (
            f"{ctx.noun.capitalize()}s",
            found.count,
            text.count(found.count),
            f"{text.day(ctx.dates[0])} to {text.day(ctx.dates[-1])}" if series.dated else "",
        ),
        ("Mean", found.mean, unit(found.mean), _return_a_year(ctx)),
        ("Volatility", sd, unit(sd), f"{unit.spelled(sd * per_year**0.5)} a year" if per_year else ""),
        (
            "Skewness",
            found.skewness,
            text.fixed(found.skewness),
            f"0 if symmetric ({text.p_phrase(found.symmetry_p)})",
        ),
        (
            "Kurtosis",
            found.kurtosis,
            text.fixed(found.kurtosis),
            f"3 if normal ({text.p_phrase(found.kurtosis_p)})",
        ),
        (
            "Largest fall" if series.kind == "levels" else "Worst",
            found.minimum,
            unit(found.minimum),
            when(series.raw_returns.idxmin()),
        ),
        (
            "Largest rise" if series.kind == "levels" else "Best",
            found.maximum,
            unit(found.maximum),
            when(series.raw_returns.idxmax()),
        ),
    ]
    if drawdowns is not None and len(drawdowns.table):
        depth, peak, trough, _ = drawdowns.table.iloc[0]
        rows.append(("Drawdown", depth, unit(depth), f"{text.day(peak)} to {text.day(trough)}"))
    frame = pd.DataFrame(rows, columns=["name", "value", "shown", "remark"])
    columns = [
        Column("name", "Statistic", str),
        Column("value", f"Per {ctx.period}", shown="shown"),
        Column("remark", "Remark", str),
    ]
    findings.write_python(ctx)
    ctx.prints(f"Volatility a {ctx.period}", "of_logs.sd" if is_simple else "summary.sd", unit(sd))
    flags = ctx.moment_flags({"the volatility": 2, "the skewness": 3, "the kurtosis": 4})
    charts = Figures([replace(figure, selects_range=series.dated) for figure in figures], height=170)
    caption = ""
    if series.log and not series.in_own_unit and found.minimum < _LARGE_FALL:
        caption = f"These are log returns: the worst is a fall of {text.percent(-np.expm1(found.minimum), 0)}."
    elif is_simple:
        caption = "These are simple returns, but the volatility is that of log returns, as it is in every view."
    scaling = "A year's volatility is by the square-root rule." if per_year else ""
    caption = text.paragraph(caption, scaling, *(flag.text for flag in flags if not flag.warning))
    summary = Table("Summary statistics", frame, columns, caption, wraps=True, folded=True)
    return Content([charts, *_daily_pattern(ctx), summary, *(flag for flag in flags if flag.warning)])


_METHOD = (
    "Each curve measures the overlapping sums of the returns at every horizon. Volatility and the typical move, which "
    "is the mean distance from the mean, are scaled to a year by the square-root rule, so a flat line means that the "
    "rule held. They are the moment ratio curves for ζ = 2 and ζ = 1. The grey band holds 95% of the curves of the "
    "same returns in shuffled order. The sums run on from the last return round to the first, so that a crash at "
    "either end counts as it does in the middle. A bend is labelled with a cause only if a finding below confirms it.",
    "The loss, the drawdown and the verdict on the rule are the Risk tab's. Each other answer rests on one test chosen "
    "in advance, at the 2.5% level. Other methods are consulted, and the evidence reports any disagreement, but they "
    "never change the answer. “No evidence” does not mean “absent”: a weak effect can escape any test. With fewer than "
    "250 returns, finding nothing is reported as “cannot tell”.",
    "Predictability: the largest heteroskedasticity-robust variance ratio statistic over 2, 4, 8 and 16 periods, "
    "allowing for that search. If volatility clusters, past returns enter through a signed power that the tail index "
    "permits. Those ratios dilute an echo at one long lag, so the first 20 lags get a second look, at 1% for them all.",
    "Clustering: one-sided ARCH and GARCH score tests on the ranks of absolute residuals, which need no moments. "
    "Tails: the mean absolute residual over the standard deviation, against its law for normal returns. Both use the "
    "residuals of an autoregression, so linear dependence is not mistaken for them.",
    "Skewness and kurtosis: the joint ratio test on the same residuals, with its permutation p-value. If it finds "
    "nothing, the scaled skewness and kurtosis curves get a second look: at 1% for both, or with their usual "
    "95% bands if volatility clusters.",
    "Leverage: a regression of the next ten periods' volatility on the sign of a move, at a given size. Coming back: a "
    "Dickey-Fuller test on the price, against the same returns with random signs.",
)

VIEW = View("series", "The series", _series, [SEED], _METHOD, borrowed=ASSUMED)
