"""The picture by horizon: the volatility that was, and the fan of outcomes to expect."""

import numpy as np
import pandas as pd

from analytics import ByHorizon
from components import plots, text
from components.blocks import Figure
from components.panels.base import Context
from components.panels.losses import Losses
from components.theme import GREY, ORANGE, TEAL

_FAN_POINTS = 40
_NORMAL = "If independent and normal"


def per_year_or_period(ctx: Context) -> str:
    return "a year" if ctx.series.frequency.per_year else f"a {ctx.period}"


def volatility(ctx: Context, result: ByHorizon) -> Figure:
    table = result.table
    rule = table["normal_volatility"] * ctx.unit.scale
    horizons = table.index
    sure = text.level(result.forecast.confidence)
    traces = [
        *plots.band(horizons, rule * table["scaling_lower"], rule * table["scaling_upper"], f"{sure} interval"),
        plots.line(horizons, rule, _NORMAL, GREY, "dash", 1.6),
        plots.line(horizons, rule * table["expected_scaling"], "Expected", ORANGE, "dot", 2),
        plots.line(horizons, rule * table["scaling"], "Measured", mode="lines+markers", marker={"size": 5}),
    ]
    x = plots.log_axis(ctx.horizon_title, [horizons], hoverformat=",d")
    y = plots.axis(f"Volatility {per_year_or_period(ctx)} ({ctx.unit.name})", rangemode="tozero")
    return plots.figure("What was: volatility, measured at each horizon", traces, x, y)


def _filled_in(fan: pd.DataFrame) -> pd.DataFrame:
    """From today on. Between the horizons, the median moves with time, and the fan widens with its root."""
    known = np.r_[0, fan.index]
    times = np.union1d(known, known[-1] * np.linspace(0, 1, _FAN_POINTS) ** 2)
    median = np.interp(times, known, np.r_[0, fan[0.5]])
    widths = {chance: np.interp(np.sqrt(times), np.sqrt(known), np.r_[0, fan[chance] - fan[0.5]]) for chance in fan}
    return pd.DataFrame(widths, times).add(median, axis=0)


def fan(ctx: Context, result: ByHorizon) -> Figure:
    compounds = Losses.of(ctx).position.compounds
    start = 100 if compounds else 0
    forecast = start + ctx.unit.scale * _filled_in(result.fan)
    normal = start + ctx.unit.scale * _filled_in(result.normal_fan)

    per_year = result.per_year
    in_years = per_year is not None and result.table.index[-1] >= 2 * per_year
    time = forecast.index / per_year if in_years else forecast.index
    traces = [
        *plots.band(time, forecast[0.05], forecast[0.95], "90% of outcomes", TEAL),
        *plots.band(time, forecast[0.25], forecast[0.75], "Half of outcomes", TEAL, opacity=0.3),
        plots.line(time, normal[0.05], _NORMAL, GREY, "dash", 1.6),
        plots.line(time, normal[0.95], _NORMAL, GREY, "dash", 1.6),
        plots.line(time, forecast[0.5], "Median", TEAL),
    ]
    x = plots.axis("Years ahead" if in_years else f"{ctx.period.capitalize()}s ahead", hoverformat=".3~g")
    y = plots.axis("Value, from 100 today" if compounds else f"Gain ({ctx.unit.name})")
    return plots.figure(f"What to expect: the position's {'value' if compounds else 'gain'}", traces, x, y)
