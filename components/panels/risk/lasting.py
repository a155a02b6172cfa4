"""Whether the scaling will last: the series' own record of what was expected, and what followed."""

import analytics as ms
from analytics import ReturnSeries, ScalingRecord
from components import text
from components.blocks import Block, Column, Conclusion, Table
from components.panels.base import Context

METHOD = (
    "The multiple to expect comes from an autoregression in which a return's weight halves every 500 periods. It is "
    "shrunk towards 1 by its own uncertainty, because on liquid markets the whole history's multiple is a worse guide "
    "to the next years than the rule. The record cuts the history into stretches, and makes that estimate from the "
    "returns before each one."
)
_ALIKE = 0.1  # errors within this share of each other are called alike


def _headline(record: ScalingRecord) -> str:
    errors = record.errors
    if errors["expected"] < (1 - _ALIKE) * errors["rule"]:
        result = "a better guide than"
    elif errors["expected"] > (1 + _ALIKE) * errors["rule"]:
        result = "a worse guide than"
    else:
        result = "about as good a guide as"
    return f"On this series' own later data, the multiple to expect was {result} the rule."


def blocks(ctx: Context, series: ReturnSeries, horizon: int) -> list[Block]:
    record = ctx.run("record", ms.scaling_record, series, horizon=horizon)
    if record.table.empty:
        return [Conclusion(f"The history is too short to score the multiple at {ctx.span(horizon)} on later data.")]
    errors = record.errors
    stretches = "one stretch" if len(record.table) == 1 else f"{len(record.table)} stretches"
    detail = (
        f"At {ctx.span(horizon)}, over {stretches}, it typically missed by {errors['expected']:.0%}. The rule missed "
        f"by {errors['rule']:.0%}, and the multiple of all earlier returns by {errors['earlier']:.0%}."
    )
    frame = record.table.assign(start=record.table["start"].map(text.day), end=record.table["end"].map(text.day))
    columns = [
        Column("start", "From", str),
        Column("end", "To", str),
        Column("earlier", "Measured before", text.fixed),
        Column("expected", "Expected then", text.fixed),
        Column("later", "What followed", text.fixed),
    ]
    title = f"Did it last? The multiple of the rule at {ctx.span(horizon)}"
    return [Conclusion(_headline(record), detail), Table(title, frame, columns, folded=True)]
