"""The table by horizon: a row for each measure and, if asked for, what independent normal returns would give."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from analytics import ByHorizon
from components import text
from components.blocks import Column, Table
from components.panels import risk_free
from components.panels.assumptions import RISK_FREE
from components.panels.base import Context, return_name
from components.panels.losses import Losses
from components.panels.risk.horizon_figures import per_year_or_period
from components.runtime.settings import Setting

NORMAL = Setting("risk_normal", "Normal figures", "flag", False)


@dataclass(frozen=True)
class _Row:
    """From ``column`` of the result. A row without one is a heading."""

    label: str
    column: str = ""
    format: Callable[[float], str] = text.fixed

    def cell(self, figures: pd.Series, with_normal: bool) -> str:
        if not self.column:
            return ""
        value = figures[self.column]
        if math.isnan(value):  # the ratio of returns that cancel exactly
            return "–"
        normal = figures.get(f"normal_{self.column}")
        if normal is None or not with_normal:
            return self.format(value)
        return f"{self.format(value)} ({self.format(normal).removesuffix('%')})"


def chance(value: float) -> str:
    """The forecast does not resolve a chance of under one in a hundred."""
    if value < 0.01:
        return "under 1%"
    return "over 99%" if value > 0.99 else text.percent(value, 0)


def _rows(ctx: Context, result: ByHorizon) -> list[_Row]:
    unit = ctx.unit
    shown = Losses.of(ctx).column
    level = text.level(result.level)
    one_period = result.table["normal_volatility"].iloc[0] / math.sqrt(result.per_year or 1)
    places = text.places(one_period * unit.scale, 2)

    def amount(value: float) -> str:
        if unit == text.MONEY:
            return unit(value)
        return text.fixed(value * unit.scale, places) + ("%" if unit == text.PERCENT else "")

    return [
        _Row("What was"),
        _Row(f"{return_name(ctx.series)} {per_year_or_period(ctx)}", "compound_return", unit),
        _Row(f"Volatility {per_year_or_period(ctx)}", "volatility", amount),
        _Row("Multiple of the rule", "scaling"),
        _Row("90% interval, lower", "scaling_lower"),
        _Row("90% interval, upper", "scaling_upper"),
        _Row(risk_free.ratio_name(result.risk_free), "sharpe"),
        _Row("Worst outcome", shown("worst"), amount),
        _Row("What to expect"),
        _Row("Expected multiple", "expected_scaling"),
        _Row("Median outcome", shown("median"), amount),
        _Row("Chance of a loss", "chance_of_loss", chance),
        _Row(f"{level} VaR", shown("var"), amount),
        _Row(f"{level} ES", shown("es"), amount),
        _Row("Likely drawdown", shown("drawdown_median"), amount),
        _Row("Bad drawdown", shown("drawdown_95"), amount),
    ]


def table(ctx: Context, result: ByHorizon, absent: str) -> Table:
    """``absent`` says why some of the usual columns are."""
    rows = _rows(ctx, result)
    frame = pd.DataFrame({"measure": [row.label for row in rows]})
    columns = [Column("measure", "Measure", str)]
    for horizon, figures in result.table.iterrows():
        frame[f"value {horizon}"] = [figures.get(row.column, math.nan) for row in rows]
        frame[f"shown {horizon}"] = [row.cell(figures, ctx[NORMAL.key]) for row in rows]
        columns.append(Column(f"value {horizon}", ctx.span(horizon), shown=f"shown {horizon}"))
    caption = "The deepest drawdown exceeds the likely figure one time in two, and the bad one in twenty."
    if ctx[NORMAL.key]:
        caption += " The figures in brackets are for independent normal returns."
    if ctx.series.in_own_unit:
        caption += f" Amounts are in {ctx.unit.name}."
    rate = risk_free.explanation([result.risk_free], is_typed=ctx[RISK_FREE.key] is not None)
    caption = text.paragraph(absent, rate, caption)
    return Table("What was and what to expect, by horizon", frame, columns, caption, folded=False)
