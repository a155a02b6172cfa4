"""The verdict on the square-root-of-time rule, for the VaR and for volatility.

A far quantile is known only roughly, so a gap that is plain in the volatility can hide in the VaR's uncertainty.
"""

import math
from dataclasses import replace

from analytics.diagnosis.case import SHORT_SAMPLE, Case, Finding
from analytics.horizons.scaling import Scaling, misses_volatility
from analytics.risk.forecast import Multiplier, RiskForecast, RuleGap
from analytics.risk.support import check_supported


def _miss(ratio: float) -> str:
    """From the rule's figure over the true one."""
    return f"{abs(ratio - 1):.0%} too {'high' if ratio > 1 else 'low'}"


def _multipliers(forecast: RiskForecast, scaling: Scaling, level: float, horizon: int) -> dict[str, Multiplier]:
    found = {}
    root = math.sqrt(horizon)
    if math.isfinite(scaling.estimate):
        found["volatility"] = Multiplier(root * scaling.estimate, root * scaling.lower, root * scaling.upper)
    if var := forecast.multiplier(level, horizon):
        found["var"] = var
    return found


def _in_words(multipliers: dict[str, Multiplier], horizon: int, confidence: float) -> str:
    if horizon == 1 or not multipliers:
        return ""
    clauses = {"volatility": "was {} for volatility", "var": "is {} for today's VaR"}
    parts = [
        f"{clauses[name].format(f'{one.estimate:.2f}')} ({confidence:.0%} interval {one.lower:.2f} to {one.upper:.2f})"
        for name, one in multipliers.items()
    ]
    return f"In place of √{horizon} = {math.sqrt(horizon):.2f}, the multiplier {', and '.join(parts)}."


def _for_the_var(gap: RuleGap, figure: str, observations: int) -> Finding:
    if gap.ratio is None:
        reason = "The mean return outweighs the risk at this horizon, so there is no loss to compare."
        return Finding(None, "Cannot tell from this series.", reason)
    if gap.off:
        summary = f"The square-root-of-time rule is {_miss(gap.ratio)} for the {figure}."
        evidence = f"The gap is beyond the forecast's uncertainty, and comes mostly from {gap.cause}."
        return Finding(True, summary, evidence)
    evidence = f"Given the forecast's uncertainty, only a gap of over {gap.detectable:.0%} would show in the VaR."
    if gap.off is None:
        why = "Too few returns" if observations < SHORT_SAMPLE else "The forecast is too uncertain"
        return Finding(None, f"{why} to tell whether the square-root-of-time rule gives the {figure}.", evidence)
    return Finding(False, f"The square-root-of-time rule is not clearly off for the {figure}.", evidence)


def verdict(forecast: RiskForecast, scaling: Scaling, level: float, horizon: int, period: str) -> Finding:
    """From a forecast that holds this ``level`` and ``horizon``, and the ``scaling`` that was measured there."""
    gap = forecast.rule_gap(level, horizon)
    finding = _for_the_var(gap, f"{horizon}-{period} {100 * level:g}% VaR", forecast.observations)

    expected = float(forecast.table.loc[(level, horizon), "expected_scaling"])
    if misses_volatility(scaling.lower, scaling.upper, expected):
        sentence = f"rule is {_miss(1 / expected)} for the {horizon}-{period} volatility."
        # The gap is that of the expected multiplier, which is not the measured one that the finding's size gives.
        outlook = f"Expect a multiplier of {math.sqrt(horizon) * expected:.2f} for volatility."
        if finding.present:
            finding = replace(finding, evidence=f"{finding.evidence} The {sentence} {outlook}")
        else:
            evidence = f"The history clearly departs from the rule, and that should last. {outlook} {finding.evidence}"
            finding = Finding(True, f"The square-root-of-time {sentence}", evidence)
    elif not finding.present and (scaling.lower > 1 or scaling.upper < 1):
        passing = "Volatility departed from the rule in the past, but no gap that matters is expected to last."
        finding = replace(finding, evidence=f"{finding.evidence} {passing}")

    multipliers = _multipliers(forecast, scaling, level, horizon)
    return replace(
        finding,
        caveat=" ".join(forecast.cautions[:1]),
        losses=None if gap.ratio is None else (gap.var, gap.rule),
        multipliers=multipliers,
        size=_in_words(multipliers, horizon, forecast.confidence),
    )


def square_root_rule(case: Case) -> Finding:
    check_supported(case.horizon, case.observations, case.period)
    return verdict(case.forecast, case.scaling, case.var_level, case.horizon, case.period)
