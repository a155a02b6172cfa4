"""What a fund's memo opens with: reported beside corrected figures, the drawdown and the benchmark."""

from collections.abc import Callable

import pandas as pd

import analytics as ms
from analytics import ReturnSeries
from analytics.data import SLOW
from analytics.universe import intervals
from components import text
from components.blocks import Block, Column, Conclusion, Note, Table
from components.panels import benchmark, risk_free
from components.panels.assumptions import RISK_FREE
from components.panels.base import Context
from components.panels.risk import against

# The figures are text already, but are aligned as numbers.
_COLUMNS = [
    Column("figure", "Figure", str),
    Column("reported", "Reported", format),
    Column("corrected", "Corrected", format),
    Column("interval", "90% interval", format),
]


def _is_a_fund(ctx: Context, other: ReturnSeries | None) -> bool:
    """An investment that has a benchmark, or is valued monthly at best, or whose returns look smoothed."""
    record = ctx.record
    if not (record.position.compounds and record.frequency.per_year and record.assumed.side == "long"):
        return False
    return other is not None or record.frequency.name in SLOW or ctx.finding("linear_dependence").smoothed


def _row(label: str, reported: float, figures: pd.Series, name: str, form: Callable[[float], str]) -> list[str]:
    interval = f"{form(figures[f'{name}_lower'])} to {form(figures[f'{name}_upper'])}"
    return [label, form(reported), form(figures[name]), interval]


def _drawdown(ctx: Context) -> tuple[str, str]:
    """A clause for the headline, and a sentence on its dates."""
    spells = ctx.run("drawdowns", ms.drawdowns, ctx.record.past).spells
    if spells.empty:
        return "it never fell", ""
    deepest = spells.loc[spells["depth"].idxmax()]
    end = deepest["recovery"]
    recovery = "has not been made up" if pd.isna(end) else f"was made up by {text.day(end)}"
    dates = f"The drawdown began on {text.day(deepest['peak'])}, and {recovery}."
    return f"the deepest drawdown was {text.percent(deepest['depth'])}", dates


def blocks(ctx: Context) -> list[Block]:
    """There are none for any other series."""
    other = benchmark.load(ctx, ctx.spec)
    if not _is_a_fund(ctx, other):
        return []
    record = ctx.record
    horizon = record.horizon if record.horizon > 1 else record.frequency.risk_horizon  # one period corrects nothing
    if cause := record.why_unsupported([horizon]):
        raise ms.InputError(cause)
    result = record.by_horizon(sorted({1, horizon}))
    measured = result.table.loc[horizon]
    figures = pd.Series({**measured, **intervals(record.past, measured, result.per_year or 1)})
    rows = [
        _row("Volatility a year", figures["normal_volatility"], figures, "volatility", text.percent),
        _row(risk_free.ratio_name(result.risk_free), figures["normal_sharpe"], figures, "sharpe", text.fixed),
    ]
    drawdown, dates = _drawdown(ctx)
    headline = (
        f"Corrected volatility was {text.percent(figures['volatility'])} a year, against "
        f"{text.percent(figures['normal_volatility'])} reported, and {drawdown}."
    )
    detail = text.paragraph(dates, f"The return was {text.percent(figures['compound_return'])} a year.")
    caption = [
        f"These say what was. Reported figures are from one {ctx.period}, and corrected ones from {ctx.span(horizon)}.",
        risk_free.explanation([result.risk_free], is_typed=ctx[RISK_FREE.key] is not None),
    ]
    cautions = list(result.cautions)
    if other is None:
        caption.append("No benchmark was chosen.")
    else:
        found, own_horizon = against.measured(ctx, other, draws=0)
        pair = found.table.loc[own_horizon]
        headline += f" Its beta to {found.names[1]} was {text.fixed(pair['beta'])}."
        for name in ("beta", "correlation"):
            rows.append(_row(name.capitalize(), found.table.loc[1, name], pair, name, text.fixed))
        span = text.counted(own_horizon, found.frequency.period)
        caption.append(f"Beta and correlation are over {span}, on the dates that both series have.")
        cautions += found.cautions
    frame = pd.DataFrame(rows, columns=[column.key for column in _COLUMNS])
    return [
        Conclusion(headline, detail),
        Table("", frame, _COLUMNS, text.paragraph(*caption)),
        *(Note(caution, warning=True) for caution in cautions),
    ]
