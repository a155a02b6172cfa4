"""The backtest's verdict on the square-root rule, and the multiplier that would have been just enough."""

import math
from dataclasses import asdict

import pandas as pd

from analytics import Backtest
from analytics.risk import CONFIDENCE, WIDEST_TO_CLEAR, Multiplier
from components import text
from components.blocks import Column, Conclusion, Table
from components.panels.base import Context
from components.panels.risk import verdicts

METHOD = (
    "The square-root rule is judged as the method that multiplies the headline's one-period VaR by √h. The multiplier "
    "that was just enough is the smallest that leaves no more exceptions than the level allows. Its interval holds "
    "every multiplier that Kupiec's test accepts at 5%. The rule is called adequate only if √h is in that interval, "
    f"and the interval ends within {WIDEST_TO_CLEAR:.0%} above it."
)
_OPENINGS = {
    "too low": "The square-root rule understated the {}",
    "too high": "The square-root rule overstated the {}",
    "adequate": "The square-root rule gave an adequate {}",
    "cannot tell": "This record can neither clear nor reject the square-root rule for the {}",
}


def _interval(found: Multiplier) -> str:
    if math.isinf(found.upper):
        return f"{found.lower:.2f}, with no upper end"
    return f"{found.lower:.2f} to {found.upper:.2f}"


def _meaning(found: Multiplier) -> str:
    if found.verdict == "too low":
        return f"The rule's VaR had to be at least {found.lower / found.rule - 1:.1%} higher to pass."
    if found.verdict == "too high":
        return "The rule erred on the safe side."
    if math.isinf(found.upper):
        return "So few exceptions are expected that no multiplier is too large to pass."
    if found.verdict == "adequate":
        return f"The true VaR was at most {found.upper / found.rule - 1:.0%} above the rule's."
    return f"The true VaR may have been {found.upper / found.rule - 1:.0%} above the rule's."


def _one_period(ctx: Context, found: Multiplier) -> str:
    rate = text.percent(found.one_period_rate, 2)
    words = f"The one-{ctx.period} VaR that the rule scales was exceeded {rate} of the time"
    if found.one_period_p <= text.STAR_LEVEL:
        return f"{words}, which is too often, so the multiplier also makes up for that."
    return f"{words}."


def finding(ctx: Context, result: Backtest) -> list[Conclusion]:
    """At one period there is nothing to scale."""
    if result.horizon == 1:
        return []
    found = result.multiplier
    if found is None:
        return [Conclusion(f"The square-root rule cannot be judged: the one-{ctx.period} VaR is often no loss.")]
    scaled = result.evaluations["scaled"]
    ctx.prints("Multiplier that was just enough", "backtest.multiplier.enough", f"{found.enough:.2f}")
    opening = _OPENINGS[found.verdict].format(f"{result.horizon}-{ctx.period} {text.level(result.level)} VaR")
    rule = f"√{result.horizon} = {found.rule:.2f}"
    multipliers = f"it multiplies by {rule}, and {found.enough:.2f} was just enough"
    is_unsure = found.verdict == "cannot tell"
    headline = f"{opening}." if is_unsure else f"{opening}: {multipliers}."
    first, last = map(text.day, result.dated_forecasts.index[[0, -1]])
    detail = [
        text.sentence(multipliers) if is_unsure else "",
        f"That multiplier's {text.level(CONFIDENCE)} interval runs from {_interval(found)}.",
        f"From {first} to {last}, the rule's VaR was exceeded in {scaled.exceptions:,} of {scaled.periods:,} periods, "
        f"against {scaled.expected:,.1f} expected.",
        _meaning(found),
        verdicts.reservations(scaled),
        _one_period(ctx, found),
        "This is the rule's record over calm and stormy times together, and it can be off at today's volatility.",
    ]
    return [Conclusion(headline, " ".join(filter(None, detail)))]


def table(ctx: Context, result: Backtest) -> list[Table]:
    found = result.multiplier
    if found is None or result.horizon == 1:
        return []
    frame = pd.DataFrame([asdict(found) | {"horizon": result.horizon, "verdict": found.verdict.capitalize()}])
    columns = [
        Column("horizon", ctx.horizon_title, str),
        Column("rule", "√h", text.fixed),
        Column("enough", "Just enough", text.fixed),
        Column("lower", "Lower", text.fixed),
        Column("upper", "Upper", text.fixed),
        Column("verdict", "Verdict on the rule", str),
    ]
    caption = f"Lower and upper bound the {text.level(CONFIDENCE)} interval."
    if not ctx.series.in_own_unit:
        caption += " The multipliers apply to the VaR as a log return."
    return [Table(f"Multiplier of the one-{ctx.period} VaR", frame, columns, caption, folded=True)]
