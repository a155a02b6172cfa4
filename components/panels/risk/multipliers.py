"""The verdict on the square-root rule, and the multipliers to use in place of √h."""

import math
from collections.abc import Mapping

import pandas as pd

from analytics import Finding
from analytics.diagnosis import QUESTIONS
from components import text
from components.blocks import Column, Conclusion, Table
from components.panels.base import Context

METHOD = (
    "The rule is called off if it misses today's VaR by more than the uncertainty of both figures, or if the "
    "volatility's multiple has a 90% interval that excludes 1 and is expected to stay on that side. Either gap must be "
    "5% or more. The volatility's multiplier uses every return, so its interval is usually the narrower."
)
_MEASURES = {"volatility": "Volatility", "var": "VaR"}


def conclusion(finding: Finding) -> Conclusion:
    return Conclusion(finding.summary, f"{finding.size} {finding.evidence}".strip())


def table(ctx: Context, findings: Mapping[int, Finding]) -> Table:
    """``findings`` are on the square-root rule, by horizon."""
    rows = []
    for horizon, finding in findings.items():
        verdict = QUESTIONS["square_root_rule"].verdict(finding.found)
        row = {"horizon": horizon, "rule": math.sqrt(horizon), "verdict": verdict}
        for measure in _MEASURES:
            multiplier = (finding.multipliers or {}).get(measure, (math.nan,) * 3)
            row |= dict(zip((measure, f"{measure}_lower", f"{measure}_upper"), multiplier, strict=True))
        rows.append(row)
    columns = [Column("horizon", ctx.horizon_title, text.count), Column("rule", "√h", text.fixed)]
    for measure, label in _MEASURES.items():
        columns += [
            Column(measure, label, text.fixed),
            Column(f"{measure}_lower", f"{label}, lower", text.fixed),
            Column(f"{measure}_upper", f"{label}, upper", text.fixed),
        ]
    columns.append(Column("verdict", "The rule", str))
    caption = (
        f"Multiply the one-{ctx.period} figure by these to get the horizon's. Volatility's multiplier is measured on "
        "the history, and VaR's is today's forecast. Lower and upper bound the 90% interval."
    )
    if not ctx.series.in_own_unit:
        caption += " They apply to log returns."
    # The sentence above it gives the assumed horizon's figures.
    return Table("Multipliers in place of √h", pd.DataFrame(rows), columns, caption, folded=True)
