"""What was and what to expect, from one period to five years."""

from dataclasses import replace

import analytics as ms
from analytics.diagnosis.rule import verdict
from analytics.horizons.table import ByHorizon, horizons_to_five_years, usual_horizons
from analytics.risk.paths import MAX_STEPS
from analytics.risk.support import longest_supported, why_unsupported
from components import text
from components.blocks import Block, Conclusion, Content, Figures, Note
from components.panels import losses, risk_free
from components.panels.base import Context, View
from components.panels.losses import Losses
from components.panels.risk import horizon_figures, horizon_table, lasting, multipliers
from components.panels.risk.forecast import MEAN, Headline, past_range_notes
from components.panels.risk_free import RISK_FREE
from components.runtime.settings import IN_PERIODS, Setting, integers

HORIZONS = Setting("risk_horizons", "Horizons", "ints", low=1, high=MAX_STEPS, of_data=IN_PERIODS)
_CAPTION = (
    "The dashed lines use the whole history's volatility. The forecast starts from today's, "
    "so its fan can be much narrower or wider."
)


def _wanted_horizons(ctx: Context, observations: int) -> list[int]:
    frequency = ctx.series.frequency
    ctx.auto(HORIZONS.key, ", ".join(map(str, usual_horizons(frequency, observations))))
    return sorted({1, *(integers(ctx[HORIZONS.key]) or horizons_to_five_years(frequency))})


def main_horizon(result: ByHorizon) -> int:
    """A year, or else the longest horizon."""
    year = round(result.per_year or 0)
    return year if year in result.table.index else int(result.table.index[-1])


def _what_was(ctx: Context, result: ByHorizon, horizon: int) -> str:
    row = result.table.loc[horizon]
    if horizon == 1:
        return ""
    return (
        f"At a horizon of {ctx.span(horizon)}, volatility was {ctx.unit.spelled(row['volatility'])} "
        f"{horizon_figures.per_year_or_period(ctx)}, which is {row['scaling']:.2f} times the square-root rule's "
        f"{ctx.unit.spelled(row['normal_volatility'])}. For the future, expect {row['expected_scaling']:.2f} times."
    )


def _conclusion(ctx: Context, result: ByHorizon) -> Conclusion:
    horizon = main_horizon(result)
    shown = Losses.of(ctx)
    row = result.table.loc[horizon]
    var = row[shown.column("var")]
    drawdown = ctx.unit.spelled(row[shown.column("drawdown_median")], digits=2)
    chance = horizon_table.chance(row["chance_of_loss"])
    ctx.prints("Chance of a loss", f"result.table.loc[{horizon}, 'chance_of_loss']", chance)
    ctx.prints("Likely drawdown", f"result.table.loc[{horizon}, {shown.column('drawdown_median')!r}]", drawdown)

    opening = f"Over the next {ctx.span(horizon).removeprefix('1 ')}"
    if shown.position.side == "short":
        opening += ", held short"
    loss = ctx.unit.spelled(var) if var > 0 else "no loss"
    headline = (
        f"{opening}, the chance of a loss is {chance}, the likely drawdown {drawdown}, and the "
        f"{text.level(result.level)} VaR {loss}."
    )
    start = Headline(ctx, result.forecast, result.level, horizon).setting
    return Conclusion(headline, f"{_what_was(ctx, result, horizon)} {start}".strip())


def _on_the_rule(ctx: Context, result: ByHorizon) -> list[Block]:
    findings = {
        horizon: verdict(result.forecast, result.measured(horizon), result.level, horizon, ctx.period)
        for horizon in result.table.index[1:]
    }
    if not findings:
        return []
    usual = ctx.series.frequency.risk_horizon
    judged = usual if usual in findings else min(findings)
    conclusion = multipliers.conclusion(findings[judged])
    off = [ctx.span(horizon) for horizon, finding in findings.items() if finding.found]
    if off and not findings[judged].found:
        conclusion = replace(conclusion, headline=f"{conclusion.headline} It is off at {text.listed(off)}.")
    return [
        conclusion,
        multipliers.table(ctx, findings),
        *lasting.blocks(ctx, losses.past(ctx), judged),
    ]


def _thin_history(ctx: Context, result: ByHorizon) -> list[Note]:
    """Fine print, because hardly any history holds a hundred years."""
    words = Headline(ctx, result.forecast, result.level, main_horizon(result)).thin_history
    return [Note(words, quiet=True)] if words else []


def _render(ctx: Context) -> Content:
    series = losses.past(ctx)
    wanted = _wanted_horizons(ctx, series.count)
    absent = why_unsupported(wanted, series.count, ctx.period)
    result = ctx.run(
        "result",
        ms.by_horizon,
        series,
        horizons=[horizon for horizon in wanted if horizon <= longest_supported(series.count)],
        risk_free=risk_free.argument(ctx[RISK_FREE.key]),
        level=losses.level(ctx),
        side=ctx[losses.SIDE.key],
        mean=ctx[MEAN.key],
    )
    figures = [horizon_figures.volatility(ctx, result), horizon_figures.fan(ctx, result)]
    lead: list[Block] = [
        _conclusion(ctx, result),
        Figures(figures, _CAPTION, height=250),
        *past_range_notes(ctx),
        *(Note(caution, warning=True) for caution in result.cautions),
        *map(Note, result.forecast.notes),
        *_thin_history(ctx, result),
    ]
    if absent and ctx[HORIZONS.key]:  # a typed horizon is missed at once
        lead.append(Note(absent, warning=True))
        absent = ""
    return Content(lead, [horizon_table.table(ctx, result, absent), *_on_the_rule(ctx, result)])


VIEW = View(
    "horizons",
    "By horizon",
    _render,
    [HORIZONS, RISK_FREE, losses.LEVEL, losses.SIDE, MEAN, losses.ORIGIN],
    (
        "The multiple of the rule is the standard deviation of the overlapping sums, over √h times that of one period. "
        "It is 1 for a random walk. Its interval allows for autocorrelation and for volatility clustering. The return "
        "is compound growth. The Sharpe ratio divides the arithmetic mean return, less the risk-free rate, by the "
        "volatility measured at that horizon. The rate is the typed one, or else the file's own risk-free column.",
        lasting.METHOD,
        "What to expect comes from the forecast of the VaR and ES view, which starts from today's volatility and "
        "allows for the error of the mean. Drawdowns are those of 4,096 paths that end as that forecast does. The fan "
        "is computed at the table's horizons, and joined between them.",
        multipliers.METHOD,
    ),
)
