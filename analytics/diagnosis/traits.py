"""The findings on leverage and on slow reversion, with their sizes and pictures."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.core.checks import as_returns
from analytics.core.wording import counted
from analytics.data.series import ReturnSeries
from analytics.diagnosis.case import Case, Finding
from analytics.traits.leverage import FEWEST_RETURNS, HORIZON, Moves
from analytics.traits.reversion import DickeyFuller, departures_left, is_trended, price_steps

_CONFIDENCE = 0.9  # of the half-life's interval
_LONGEST_HORIZON = 20  # of the picture of leverage
_LEVERAGE = {-1: "Falls raise volatility more than rises do.", 1: "Rises raise volatility more than falls do."}


def _t_phrase(statistic: float) -> str:
    return f"t\u00a0=\u00a0{statistic:z.1f}".replace("-", "−")


def leverage(case: Case) -> Finding:
    case.check_sizes_mean_something()
    found = Moves.of(as_returns(case.x, minimum=FEWEST_RETURNS)).asymmetry(HORIZON)
    test = f"Regression of the next {HORIZON} {case.period}s' volatility on a move's sign, at a given size"
    finding = case.finding(
        found.p,
        _LEVERAGE[found.direction],
        "a difference between falls and rises in their effect on volatility",
        f"{test}: {_t_phrase(found.statistic)}",
        {},
    )
    direction = found.direction if finding.present else 0
    return replace(finding, direction=direction, ratio=math.exp(found.log_ratio))


def leverage_picture(case: Case) -> tuple[str, pd.DataFrame]:
    """By horizon, the volatility after a fall over that after an equal rise."""
    moves = Moves.of(case.x)
    horizons = range(1, min(_LONGEST_HORIZON, case.x.size // 6) + 1)
    found = {horizon: moves.asymmetry(horizon) for horizon in horizons}
    ratios = np.exp([one.log_ratio for one in found.values()])
    edges = np.exp([one.margin(1 - case.level) for one in found.values()])
    chart = pd.DataFrame({"value": ratios, "lower": 1 / edges, "upper": edges}, pd.Index(horizons, name="horizon"))
    tested = found[HORIZON]
    stronger, weaker = ("fall", "rise") if tested.direction < 0 else ("rise", "fall")
    excess = math.expm1(abs(tested.log_ratio))
    span = f"the next {HORIZON} {case.period}s"
    return f"After a large {stronger}, {span} were {excess:.0%} more volatile than after an equal {weaker}.", chart


def running_sum_name(returns: object) -> str:
    """What a person calls the running sum of these returns."""
    if not isinstance(returns, ReturnSeries) or not returns.in_own_unit:
        return "price"
    return "level" if returns.kind == "levels" else "running total"


def slow_reversion(case: Case) -> Finding:
    steps = price_steps(case.returns)
    regression = DickeyFuller.of(steps)
    name = running_sum_name(case.returns)
    finding = case.finding(
        regression.p(case.seed),
        f"The {name} has tended to come back to its average.",
        f"slow reversion of the {name} to its average",
        f"Dickey-Fuller test, allowing for changing volatility: {_t_phrase(regression.statistic)}",
        {},
    )
    if not finding.present:
        return finding
    if is_trended(steps):
        summary = f"No evidence that the {name} comes back: it followed a trend that slowed down."
        return replace(finding, present=False, summary=summary)
    lower, half_life, upper = regression.half_lives(_CONFIDENCE)
    if math.isinf(half_life):
        summary = f"Cannot tell whether the {name} comes back: the evidence lies in a few large moves."
        return replace(finding, present=None, summary=summary)
    return replace(finding, half_life=half_life, half_life_interval=(lower, upper))


def rounded_half_life(periods: float) -> int:
    """To two digits, since no half-life is known better."""
    return round(float(f"{periods:.2g}"))


def half_life_size(finding: Finding, period: str) -> str:
    if finding.half_life is None or finding.half_life_interval is None:
        return ""
    if finding.half_life < 1:
        return f"Half of a departure was undone within one {period}."
    size = f"Half of a departure was undone in about {counted(rounded_half_life(finding.half_life), period)}"
    lower = rounded_half_life(finding.half_life_interval[0])
    if math.isinf(finding.half_life_interval[1]):
        return f"{size} (at least {lower:,}, and perhaps far more)."
    upper = rounded_half_life(finding.half_life_interval[1])
    if lower == upper:
        return f"{size}."
    return f"{size} ({_CONFIDENCE:.0%} interval {lower:,} to {upper:,})."


def reversion_chart(case: Case) -> pd.DataFrame:
    return departures_left(price_steps(case.returns), case.level, case.seed)
