"""The verdict on the square-root-of-time rule, for the VaR and for volatility.

A far quantile is known only roughly, so a gap that is plain in the volatility can hide in the VaR's uncertainty.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from analytics.core.wording import paragraph, sentence
from analytics.diagnosis.case import Case
from analytics.diagnosis.finding import CANNOT_TELL, Answer, Finding, Words
from analytics.horizons.scaling import Scaling, misses_volatility
from analytics.risk.forecast import Multiplier, RiskForecast, RuleGap
from analytics.risk.support import check_supported
from analytics.robust_tests import SHORT_SAMPLE


def _miss(ratio: float) -> str:
    """From the rule's figure over the true one."""
    return f"{abs(ratio - 1):.0%} too {'high' if ratio > 1 else 'low'}"


@dataclass(frozen=True, kw_only=True)
class Rule(Answer):
    """``gap`` is the VaR's. ``volatility`` is the multiple of the rule to expect, if the rule misses that too.

    ``departed`` is whether volatility clearly left the rule in the past. ``multipliers`` stand in place of √h: for
    ``"volatility"`` as measured, and for today's ``"var"``.
    """

    gap: RuleGap
    volatility: float | None
    departed: bool
    multipliers: Mapping[str, Multiplier]

    def words(self, case: Case) -> Words:
        return _words(self, case.forecast, case.var_level, case.horizon, case.period)


def _decided(forecast: RiskForecast, scaling: Scaling, level: float, horizon: int) -> Rule:
    gap = forecast.rule_gap(level, horizon)
    for_the_var = None if gap.ratio is None else gap.off
    expected = float(forecast.table.loc[(level, horizon), "expected_scaling"])
    volatility = expected if misses_volatility(scaling.lower, scaling.upper, expected) else None
    multipliers = {}
    root = math.sqrt(horizon)
    if math.isfinite(scaling.estimate):
        multipliers["volatility"] = Multiplier(root * scaling.estimate, root * scaling.lower, root * scaling.upper)
    if var := forecast.multiplier(level, horizon):
        multipliers["var"] = var
    return Rule(
        found=volatility is not None or for_the_var,
        gap=gap,
        volatility=volatility,
        departed=bool(scaling.lower > 1 or scaling.upper < 1),
        multipliers=multipliers,
    )


def _on_the_var(gap: RuleGap, figure: str, observations: int) -> tuple[str, str]:
    """The answer and the evidence, as far as the VaR goes."""
    if gap.ratio is None:
        return CANNOT_TELL, "The mean return outweighs the risk at this horizon, so there is no loss to compare."
    if gap.off:
        evidence = f"The gap is beyond the forecast's uncertainty, and comes mostly from {gap.cause}."
        return f"the square-root-of-time rule is {_miss(gap.ratio)} for the {figure}", evidence
    evidence = f"Given the forecast's uncertainty, only a gap of over {gap.detectable:.0%} would show in the VaR."
    if gap.off is None:
        why = "too few returns" if observations < SHORT_SAMPLE else "the forecast is too uncertain"
        return f"{why} to tell whether the square-root-of-time rule gives the {figure}", evidence
    return f"the square-root-of-time rule is not clearly off for the {figure}", evidence


def _multipliers(multipliers: Mapping[str, Multiplier], horizon: int, confidence: float) -> str:
    if horizon == 1 or not multipliers:
        return ""
    clauses = {"volatility": "was {} for volatility", "var": "is {} for today's VaR"}
    parts = [
        f"{clauses[name].format(f'{one.estimate:.2f}')} ({confidence:.0%} interval {one.lower:.2f} to {one.upper:.2f})"
        for name, one in multipliers.items()
    ]
    return f"In place of √{horizon} = {math.sqrt(horizon):.2f}, the multiplier {', and '.join(parts)}."


def _words(rule: Rule, forecast: RiskForecast, level: float, horizon: int, period: str) -> Words:
    answer, on_var = _on_the_var(rule.gap, f"{horizon}-{period} {100 * level:g}% VaR", forecast.observations)
    evidence = [on_var]
    if rule.volatility is not None:
        miss = f"{_miss(1 / rule.volatility)} for the {horizon}-{period} volatility"
        # The gap is that of the expected multiplier, which is not the measured one that the finding's size gives.
        expect = f"Expect a multiplier of {math.sqrt(horizon) * rule.volatility:.2f} for volatility."
        if rule.gap.off and rule.gap.ratio is not None:
            evidence = [on_var, f"The rule is {miss}.", expect]
        else:
            answer = f"the square-root-of-time rule is {miss}"
            evidence = ["The history clearly departs from the rule, and that should last.", expect, on_var]
    elif rule.departed and not rule.found:
        evidence.append("Volatility departed from the rule in the past, but no gap that matters is expected to last.")
    size = _multipliers(rule.multipliers, horizon, forecast.confidence)
    return Words(answer, paragraph(*evidence), caveat=paragraph(*forecast.cautions[:1]), size=size)


def verdict(forecast: RiskForecast, scaling: Scaling, level: float, horizon: int, period: str) -> Finding:
    """From a forecast that holds this ``level`` and ``horizon``, and the ``scaling`` that was measured there."""
    rule = _decided(forecast, scaling, level, horizon)
    words = _words(rule, forecast, level, horizon, period)
    return Finding(rule, rule.found, sentence(words.answer), words.evidence, words.size, words.caveat)


def ask(case: Case) -> Rule:
    check_supported(case.horizon, case.observations, case.period)
    return _decided(case.forecast, case.scaling, case.var_level, case.horizon)
