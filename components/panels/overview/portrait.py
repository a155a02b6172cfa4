"""What kind of series this is, and what that means at its usual horizons. It only words the verdicts."""

from collections.abc import Mapping

import analytics as ms
from analytics import ByHorizon, Finding
from analytics.core import when
from analytics.diagnosis import rounded_half_life, running_sum_name
from analytics.filters import FILTERS
from analytics.horizons import horizons_to_five_years
from components import text
from components.blocks import Conclusion, Content
from components.panels.assumptions import ASSUMED
from components.panels.base import SEED, Context, View
from components.panels.losses import Losses
from components.panels.risk.horizons import main_horizon, what_was

_TRAITS = ["linear_dependence", "volatility_clustering", "fat_tails", "leverage", "slow_reversion"]
_AFTER = {-1: "falls", 1: "rises"}


def _path(ctx: Context, findings: Mapping[str, Finding]) -> str:
    """How it moves. Only an effect that is expected to last is in the present tense."""
    linear = findings["linear_dependence"]
    half_life = findings["slow_reversion"].half_life
    name = running_sum_name(ctx.series)
    if linear.from_closing_hours:
        return "This portfolio's holdings close at different hours, which distorts its daily returns"
    if linear.smoothed:
        return f"These {ctx.noun}s look smoothed"
    if half_life is not None:
        time = text.counted(max(rounded_half_life(half_life), 1), ctx.period)
        return f"This {name} has tended to come back halfway to its average in about {time}"
    if linear.lasts:
        return f"These {ctx.noun}s tend to {'persist' if linear.direction > 0 else 'reverse'}"
    if linear.found is None:
        return ""
    return f"Expect {ctx.noun}s that are hard to predict"


def _features(findings: Mapping[str, Finding]) -> list[str]:
    features = ["fat tails"] if findings["fat_tails"].found else []
    after = _AFTER.get(findings["leverage"].direction)
    if findings["volatility_clustering"].found:
        features.append(
            f"spells of high volatility that tend to follow {after}" if after else "spells of high volatility"
        )
    elif after:
        features.append(f"more volatility after {after}")
    return features


def _kind(ctx: Context, findings: Mapping[str, Finding]) -> str:
    path = _path(ctx, findings)
    features = text.listed(_features(findings))
    if path:
        return f"{path}, with {features}." if features else f"{path}."
    count = f"{ctx.series.count:,} {ctx.noun}s"
    if features:
        return f"These {count} show {features}, but are too few to say more."
    return f"These {count} are too few to say what kind of series this is."


def _what_to_expect(ctx: Context, result: ByHorizon, horizon: int) -> str:
    shown = Losses.of(ctx)
    likely, bad = (result.table.loc[horizon, shown.column(name)] for name in ("drawdown_median", "drawdown_95"))
    holder = "a short position can " if shown.position.side == "short" else ""
    span = ctx.span(horizon).removeprefix("1 ")
    origin = ctx.record.assumed.origin
    ahead = f"In the {span} from {origin}" if origin else f"In the next {span}"
    return (
        f"{ahead}, {holder}expect a drawdown of about "
        f"{ctx.unit.spelled(likely, digits=2)}, with one chance in twenty of {ctx.unit.spelled(bad, digits=2)} or more."
    )


def _meaning(ctx: Context) -> str:
    record = ctx.record
    frequency = record.frequency
    year = round(frequency.per_year or frequency.longest)
    horizons = {record.horizon, *(horizon for horizon in horizons_to_five_years(frequency) if horizon <= year)}
    try:
        result = record.by_horizon(record.supported(sorted(horizons)))
    except ms.InputError:
        return ""  # the line on losses gives the reason
    return f"{what_was(ctx, result)} {_what_to_expect(ctx, result, main_horizon(result))}"


def _render(ctx: Context) -> Content:
    if ctx.series.is_ruined:
        lost = when(ctx.series.changes.idxmin())
        return Content([Conclusion(f"This series lost everything on {lost}.", "There is nothing left to forecast.")])
    findings = ctx.run("traits", ms.diagnose, ctx.series, questions=_TRAITS, corroborate=False).findings
    detail = _meaning(ctx)
    if findings["linear_dependence"].smoothed:
        detail += f" The filter “{FILTERS['unsmoothed']}” takes the smoothing out."
    return Content([Conclusion(_kind(ctx, findings), detail.strip())])


VIEW = View("portrait", "Portrait", _render, [SEED], borrowed=ASSUMED)
