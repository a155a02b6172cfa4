"""The price chart, with its drawdowns."""

from dataclasses import replace

import numpy as np

import analytics as ms
from analytics import Drawdowns
from components import plots, text
from components.blocks import Column, Figure, Table
from components.panels.base import Context
from components.theme import ROSE, tint


def falls(ctx: Context) -> Drawdowns | None:
    """An interest rate has no owner to suffer its falls."""
    return None if ctx.series.kind == "levels" else ctx.run("drawdowns", ms.drawdowns, ctx.series)


def figure(ctx: Context, drawdowns: Drawdowns | None) -> Figure:
    series = ctx.series
    growth = plots.thinned(ctx.series.growth)
    name = {"prices": "Price", "levels": "Level", "returns": "Value of 1 invested"}[series.kind]
    short = name.split()[0]  # the axis is too short for more
    if series.units == "money":
        name = "Running total"
        short = "Total"
    wide = not series.in_own_unit and growth.min() > 0 and growth.max() > 8 * growth.min()
    y = plots.log_axis(f"{short} (log scale)", [growth], small=True) if wide else plots.axis(short)
    traces = [plots.line(growth.index, growth, name, width=1.5, showlegend=False)]
    if drawdowns is not None and len(drawdowns.table):
        # The peak moves in steps, so its corners draw it exactly.
        peak = drawdowns.peak[growth.index]
        moves = np.diff(peak.to_numpy()) != 0
        peak = peak[np.r_[True, moves] | np.r_[moves, True]]
        area = {"fill": "tonexty", "fillcolor": tint(ROSE, 0.2), "hoverinfo": "skip"}
        traces.append(plots.line(peak.index, peak, "Drawdown from the last peak", ROSE, width=0, **area))
    chart = plots.figure(name, traces, plots.time_axis(growth.index), y | {"fixedrange": True})
    return replace(chart, selects_range=series.dated)


def table(ctx: Context, drawdowns: Drawdowns) -> Table:
    frame = drawdowns.spells.copy()
    dates = ("peak", "trough", "recovery")
    for name in dates:
        frame[name] = ["Not yet" if label is None else text.day(label) for label in frame[name]]
    frame["length_shown"] = [
        text.count(length) + (" so far" if recovery is None else "")
        for length, recovery in zip(frame["length"], drawdowns.spells["recovery"], strict=True)
    ]
    periods = f"({ctx.period}s)"
    columns = [
        *(Column(name, name.capitalize(), str) for name in dates),
        Column("depth", "Depth", ctx.unit),
        Column("decline", f"Decline {periods}", text.count),
        Column("recovery_time", f"Recovery time {periods}", lambda time: "–" if np.isnan(time) else text.count(time)),
        Column("length", f"Length {periods}", text.count, shown="length_shown"),
    ]
    caption = (
        "These are a long position's deepest falls, with its longest and any that is still open. The decline runs "
        "from the peak to the trough, the recovery time from there back to the peak's value, and the length is both."
    )
    if ctx.series.frequency.name == "daily":
        caption += " Only days with an observation are counted."
    return Table("Deepest drawdowns", frame, columns, caption)
