"""VaR and ES in the worst year of the history, beside today's forecast."""

from dataclasses import replace

import pandas as pd

from analytics import StressedRisk
from analytics.risk import periods_in_a_year
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figure, Figures, Note, Table
from components.panels import price
from components.panels.assumptions import ASSUMED, HORIZON, LEVEL, PRESET, SIDE, SIZE
from components.panels.base import Context, View
from components.panels.losses import Losses
from components.runtime.settings import IN_PERIODS, Setting
from components.theme import GREY, ORANGE, tint

_WINDOW = Setting(
    "stress_window", "Window, in periods", "int", low=1, high=1_000_000, advanced=True, of_data=IN_PERIODS
)
_ALIKE = 0.05  # two figures within this share of each other are called about the same


def _name(ctx: Context, stressed: StressedRisk) -> str:
    if ctx.series.dated and stressed.window == periods_in_a_year(ctx.series.frequency):
        return "year"
    return f"{stressed.window:,}-{ctx.period} stretch"


def _figures(ctx: Context, stressed: StressedRisk, today: pd.Series) -> pd.DataFrame:
    """By measure: the stressed figure and today's, as the page shows them."""
    shown = Losses.of(ctx)
    rows = {}
    for measure, label in (("var", "VaR"), ("es", "Expected shortfall")):
        column = shown.column(measure)
        row = {"measure": label, "stressed": getattr(stressed, column), "today": today[column]}
        row["ratio"] = row["stressed"] / row["today"] if min(row["stressed"], row["today"]) > 0 else float("nan")
        if ctx[SIZE.key]:
            row["stressed_money"] = getattr(stressed, f"{measure}_money")
            row["today_money"] = today[f"{measure}_money"]
        rows[measure] = row
    return pd.DataFrame.from_dict(rows, orient="index")


def _amount(ctx: Context, row: pd.Series, column: str) -> str:
    money = f" ({text.money(row[f'{column}_money'])})" if ctx[SIZE.key] else ""
    return ctx.unit.spelled(row[column]) + money


def _against_today(ctx: Context, name: str, figures: pd.DataFrame) -> str:
    var = figures.loc["var"]
    origin = text.day(ctx.record.past.returns.index[-1])
    words = (
        f"The forecast from {origin} has a VaR of {_amount(ctx, var, 'today')} and an "
        f"expected shortfall of {_amount(ctx, figures.loc['es'], 'today')}"
    )
    if pd.isna(var["ratio"]):
        return f"{words}."
    if abs(var["ratio"] - 1) < _ALIKE:
        return f"{words}, so the two VaRs are about the same."
    if var["ratio"] > 1:
        return f"{words}, so the stressed VaR is {var['ratio']:.1f} times as large."
    return f"{words}. That is the higher VaR, so the risk ahead is greater than it was over any whole {name}."


def _finding(ctx: Context, stressed: StressedRisk, figures: pd.DataFrame) -> Conclusion:
    shown = Losses.of(ctx)
    name = _name(ctx, stressed)
    subject = (
        f"In the worst {name}, {text.day(stressed.start)} to {text.day(stressed.end)}, the "
        f"{stressed.horizon}-{ctx.period} {text.level(stressed.level)} VaR"
    )
    if stressed.var > 0:
        headline = (
            f"{subject} was {_amount(ctx, figures.loc['var'], 'stressed')}{shown.whose}, and the expected shortfall "
            f"{_amount(ctx, figures.loc['es'], 'stressed')}."
        )
        for measure in figures.index:
            label = f"Stressed {'VaR' if measure == 'var' else 'ES'}"
            ctx.prints(label, f"stressed.{shown.column(measure)}", ctx.unit(figures["stressed"][measure]))
    else:
        headline = f"{subject} was no loss."
        ctx.prints("Stressed VaR", f"stressed.{shown.column('var')}", ctx.unit(figures["stressed"]["var"]))
    detail = [_against_today(ctx, name, figures)]
    if stressed.history.size > 1:
        detail.append(
            f"The {name} was chosen by searching the history for the highest VaR, so its figures say what was at the "
            "worst, and not what to expect."
        )
    if ctx.series.kind == "levels":
        detail.append(f"A loss here means a {'fall' if stressed.side == 'long' else 'rise'} in the level.")
    return Conclusion(headline, " ".join(detail))


def _price(ctx: Context, stressed: StressedRisk, chart: Figure) -> Figure:
    """The price chart, with the stressed period shaded and its stretch of the line picked out."""
    start, end = plots.values(pd.Index([stressed.start, stressed.end]))
    shade = plots.shading(start, end) | {"fillcolor": tint(ORANGE, 0.14)}
    within = plots.thinned(ctx.series.growth.loc[stressed.start : stressed.end])
    name = f"Worst {_name(ctx, stressed)}"
    stretch = plots.line(within.index, within, name, ORANGE, width=2, hoverinfo="skip")
    return replace(chart, data=[*chart.data, stretch], layout=chart.layout | {"shapes": [shade]})


def _history(ctx: Context, stressed: StressedRisk, figures: pd.DataFrame) -> Figure:
    shown = Losses.of(ctx)
    scale = ctx.unit.scale
    name = _name(ctx, stressed)
    history = plots.thinned(scale * shown.shown(stressed.history))
    traces = [
        plots.line(history.index, history, f"VaR of the past {name}", width=1.5),
        plots.level_line(history.index, scale * figures["today"]["var"], "Latest forecast", "dash", GREY),
        plots.dots(pd.Index([stressed.end]), [scale * figures["stressed"]["var"]], "Stressed VaR", ORANGE, "diamond"),
    ]
    y = plots.axis(shown.title, rangemode="tozero")
    return plots.figure(f"VaR of the {name} to each date", traces, plots.time_axis(history.index), y)


def _table(ctx: Context, stressed: StressedRisk, figures: pd.DataFrame) -> Table:
    columns = [
        Column("measure", "Measure", str),
        Column("stressed", "Stressed", ctx.unit),
        Column("today", "Latest forecast", ctx.unit),
        Column("ratio", "Stressed ÷ forecast", lambda ratio: text.number(ratio, 3)),
    ]
    if ctx[SIZE.key]:
        columns.append(Column("stressed_money", "Stressed, money", text.money))
        columns.append(Column("today_money", "Forecast, money", text.money))
    worst = ctx.unit.spelled(abs(Losses.of(ctx).shown(stressed.worst)))
    span = text.counted(stressed.horizon, ctx.period)
    caption = (
        f"The worst outcome of the stressed period was a {'loss' if stressed.worst > 0 else 'gain'} of {worst}, in the "
        f"{span} to {text.day(stressed.outcomes.idxmin())}."
    )
    if stressed.horizon > 1:
        caption += " Outcomes overlap, so the stressed figures often rest on a single episode."
    return Table(f"Stressed and forecast {text.level(stressed.level)} risk over {span}", figures, columns, caption)


def _render(ctx: Context) -> Content:
    window = ctx[_WINDOW.key]
    notes = []
    if window is None and ctx.series.count < periods_in_a_year(ctx.series.frequency):
        window = ctx.series.count
        notes.append(Note("A stress test needs more than a year of data, and this series has less.", warning=True))
    stressed = ctx.record.stressed(window)
    ctx.auto(_WINDOW.key, stressed.window)
    figures = _figures(ctx, stressed, ctx.record.forecast().table.iloc[0])
    drawdowns = price.falls(ctx)
    charts = [_price(ctx, stressed, price.figure(ctx, drawdowns))]
    if stressed.history.size > 1:
        charts.append(_history(ctx, stressed, figures))
    tables = [_table(ctx, stressed, figures)]
    if drawdowns is not None and len(drawdowns.table):
        tables.append(price.table(ctx, drawdowns))
    return Content(
        [
            _finding(ctx, stressed, figures),
            Figures(charts, columns=len(charts), height=250),
            *notes,
            *(Note(caution, warning=True) for caution in stressed.cautions),
            *map(Note, stressed.notes),
        ],
        tables,
    )


VIEW = View(
    "stress",
    "Stress",
    _render,
    [PRESET, HORIZON, LEVEL, SIDE, SIZE, _WINDOW],
    (
        "Every run of a year's returns is tried. Its VaR is the sample quantile of its overlapping losses over the "
        "horizon, with no model and no square-root rule. Its expected shortfall is the mean of the losses from the VaR "
        "up. Many years hold the same crash and so have the same VaR; the one that lost most is shown.",
        "The first and last years also count the outcomes that the data cut short, as far as they went, so that a "
        "crash on the latest day counts as an earlier one does. If one loss accounts for over a quarter of the VaR, "
        "the view names it and gives the result without it.",
        "A longer history can only raise the stressed VaR, and no history holds every kind of loss. The figure is "
        "indicative: a supervisor's stressed VaR applies the bank's own model to today's portfolio.",
    ),
    borrowed=ASSUMED,
    within="forecast",
)
