"""The supervisors' own backtests, which are of one-day VaR over 250 days whatever the horizon of the capital."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from analytics import DeskTest, Evaluation, desk_test
from analytics.risk import BASEL_DAYS, PRESETS
from components import text
from components.blocks import Column, Conclusion, Note, Table
from components.panels.base import Context
from components.panels.risk import verdicts


@dataclass
class Checks:
    """What they add to the Backtest view."""

    findings: list[Conclusion] = field(default_factory=list)
    stats: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


def _desk_finding(tests: Sequence[DeskTest], subject: str) -> Conclusion:
    days = tests[0].days
    if any(test.passes is False for test in tests):
        verdict = "fails FRTB's desk backtest"
    elif all(test.passes for test in tests):
        verdict = "passes FRTB's desk backtest"
    else:
        verdict = f"has fewer than the {BASEL_DAYS} days that FRTB's desk backtest needs"
    counts = " and ".join(f"{test.exceptions} at {text.level(test.level)} ({test.allowed} allowed)" for test in tests)
    return Conclusion(
        f"{subject}: the one-day VaR {verdict}.",
        f"Its exceptions in the last {days} days were {counts}. This is indicative: a desk tests its own model, on "
        "both actual and hypothetical profits. FRTB sets capital over 10 days, but does not ask for the test below.",
    )


def _desk_table(tests: Sequence[DeskTest]) -> Table:
    columns = [
        Column("level", "Level of the one-day VaR", text.level),
        Column("days", "Days", text.count),
        Column("exceptions", "Exceptions", text.count),
        Column("allowed", f"Allowed in {BASEL_DAYS} days", text.count),
    ]
    return Table("FRTB desk backtest", pd.DataFrame(map(asdict, tests)), columns)


def checks(ctx: Context, method: str, title: str, options: Mapping[str, Any]) -> Checks:
    """``title`` names the ``method``. ``options`` are those of ``backtest_var``, apart from the horizon and level."""

    def last_year(name: str, level: float) -> Evaluation:
        result = ctx.record.backtest(name, horizon=1, level=level, last=BASEL_DAYS, **options)
        return result.evaluations[method]

    found = Checks()
    preset = ctx.convention
    is_frtb = preset is PRESETS["frtb"]
    if preset and (horizon := ctx.record.horizon) != preset.days:
        span = text.counted(horizon, ctx.period)
        found.notes.append(Note(f"{preset.name}'s {preset.days} business days are {span} of this series."))
    if ctx.series.frequency.name != "daily":
        if is_frtb:
            found.notes.append(Note("FRTB's own backtest is of one-day VaR, so it needs daily data.", warning=True))
        return found

    at_99 = last_year("basel", 0.99)
    zone = at_99.traffic_light.zone
    found.stats["Basel light: 1-day 99%, indicative"] = verdicts.light(at_99.traffic_light, "day")
    if zone != "green":
        words = (
            f"Lately the one-day VaR has been exceeded more often than it should: Basel's light, which judges "
            f"the last year alone, is {zone}. Over 250 days it is green up to 4, and red from 10."
        )
        found.notes.append(Note(words, warning=zone == "red"))
    if is_frtb:
        tests = [desk_test(at_99), desk_test(last_year("desk", 0.975))]
        for name, label in (("basel", "99%"), ("desk", "97.5%")):
            ctx.prints(f"One-day exceptions at {label}", f"{name}.evaluations[{method!r}].exceptions")
        found.findings.append(_desk_finding(tests, title))
        found.tables.append(_desk_table(tests))
    return found
