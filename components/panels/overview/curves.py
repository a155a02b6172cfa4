"""The four curves, in people's units."""

import analytics as ms
from analytics import HorizonCurves
from components import plots
from components.blocks import Content, Figure, Figures, Place
from components.panels.base import SEED, Context, View
from components.panels.risk.horizon_figures import per_year_or_period
from components.theme import GREY

_MOMENT_RATIOS = Place("moments", "curves")
_SHAPE = Place("skew", "ratios")


def _figure(ctx: Context, result: HorizonCurves, name: str, title: str, place: Place) -> Figure:
    has_unit = place == _MOMENT_RATIOS
    table = result.table * (ctx.unit.scale if has_unit else 1)
    horizons = table.index
    traces = [
        *plots.band(horizons, table[f"{name}_lower"], table[f"{name}_upper"], "If independent", GREY, opacity=0.25),
        plots.line(horizons, table[name], "This series"),
    ]
    x = plots.log_axis(ctx.horizon_title, [horizons], small=True, hoverformat=",d", tickangle=0, fixedrange=True)
    label = f"{ctx.unit.name.capitalize()} {per_year_or_period(ctx)}" if has_unit else title
    y = plots.axis(label, nticks=6, fixedrange=True)
    margin = {"l": 40, "r": 10, "t": 4, "b": 38}
    return plots.figure(title, traces, x, y, margin=margin).leading_to(place)


def _render(ctx: Context) -> Content:
    result = ctx.run("curves", ms.horizon_curves, ctx.series)
    ctx.prints("", "curves")
    figures = [
        _figure(ctx, result, "volatility", "Volatility", _MOMENT_RATIOS),
        _figure(ctx, result, "typical_move", "Typical move", _MOMENT_RATIOS),
        _figure(ctx, result, "skewness", "Skewness", _SHAPE),
        _figure(ctx, result, "kurtosis", "Kurtosis", _SHAPE),
    ]
    caption = (
        f"Each curve measures the {ctx.noun}s summed over the horizon. Where volatility is flat, the square-root rule "
        "held."
    )
    return Content([Figures(figures, caption, columns=4, height=210)])


VIEW = View("four_curves", "Four curves", _render, [SEED])
