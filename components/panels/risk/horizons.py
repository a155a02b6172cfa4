"""What was and what to expect, from one period to five years."""

from dataclasses import replace

from analytics import ByHorizon
from analytics.diagnosis import verdict
from analytics.horizons import horizons_to_five_years
from analytics.risk import MAX_STEPS
from components import text
from components.blocks import Block, Conclusion, Content, Figures, Note
from components.panels.assumptions import ASSUMED, LEVEL, MEAN, ORIGIN, PRESET, RISK_FREE, SIDE
from components.panels.base import Context, View
from components.panels.losses import Losses
from components.panels.risk import horizon_figures, horizon_table, lasting, multipliers
from components.panels.risk.forecast import Headline, past_range_notes
from components.runtime.settings import IN_PERIODS, Setting, integers

HORIZONS = Setting("risk_horizons", "Horizons", "ints", low=1, high=MAX_STEPS, of_data=IN_PERIODS, advanced=True)
_CAPTION = (
    "The dashed lines use the whole history's volatility. The forecast starts from today's, "
    "so its fan can be much narrower or wider."
)


def _wanted_horizons(ctx: Context) -> list[int]:
    """With the assumed horizon, at which the volatility and the rule are judged."""
    record = ctx.record
    usual = sorted({record.horizon, *horizons_to_five_years(record.frequency)})
    ctx.auto(HORIZONS.key, ", ".join(map(str, record.supported(usual))))
    return sorted({1, *(integers(ctx[HORIZONS.key]) or usual)})


def judged_horizon(ctx: Context, result: ByHorizon) -> int:
    """The assumed one, unless the typed horizons leave it out."""
    horizons = result.table.index
    return ctx.record.horizon if ctx.record.horizon in horizons[1:] else int(horizons[min(1, horizons.size - 1)])


def main_horizon(result: ByHorizon) -> int:
    """A year, or else the longest horizon."""
    year = round(result.per_year or 0)
    return year if year in result.table.index else int(result.table.index[-1])


def what_was(ctx: Context, result: ByHorizon) -> str:
    """The one corrected volatility, beside the reported one."""
    horizon = judged_horizon(ctx, result)
    if horizon == 1:
        return ""
    row = result.table.loc[horizon]
    volatility = ctx.unit.spelled(row["volatility"])
    ctx.prints("Volatility as measured", f"by_horizon.table.loc[{horizon}, 'volatility']", ctx.unit(row["volatility"]))
    return (
        f"At a horizon of {ctx.span(horizon)}, volatility was {volatility} {horizon_figures.per_year_or_period(ctx)}, "
        f"against {ctx.unit.spelled(row['normal_volatility'])} by the square-root rule."
    )


def _conclusion(ctx: Context, result: ByHorizon) -> Conclusion:
    horizon = main_horizon(result)
    shown = Losses.of(ctx)
    row = result.table.loc[horizon]
    var = row[shown.column("var")]
    drawdown = ctx.unit.spelled(row[shown.column("drawdown_median")], digits=2)
    chance = horizon_table.chance(row["chance_of_loss"])
    ctx.prints("Chance of a loss", f"by_horizon.table.loc[{horizon}, 'chance_of_loss']", chance)
    ctx.prints("Likely drawdown", f"by_horizon.table.loc[{horizon}, {shown.column('drawdown_median')!r}]", drawdown)

    opening = f"Over the next {ctx.span(horizon).removeprefix('1 ')}"
    if shown.position.side == "short":
        opening += ", held short"
    loss = ctx.unit.spelled(var) if var > 0 else "no loss"
    headline = (
        f"{opening}, the chance of a loss is {chance}, the likely drawdown {drawdown}, and the "
        f"{text.level(result.level)} VaR {loss}."
    )
    start = Headline(ctx, result.forecast, result.level, horizon).setting
    return Conclusion(headline, f"{what_was(ctx, result)} {start}".strip())


def _on_the_rule(ctx: Context, result: ByHorizon) -> list[Block]:
    findings = {
        horizon: verdict(result.forecast, result.measured(horizon), result.level, horizon, ctx.period)
        for horizon in result.table.index[1:]
    }
    if not findings:
        return []
    judged = judged_horizon(ctx, result)
    conclusion = multipliers.conclusion(findings[judged])
    off = [ctx.span(horizon) for horizon, finding in findings.items() if finding.found]
    if off and not findings[judged].found:
        conclusion = replace(conclusion, headline=f"{conclusion.headline} It is off at {text.listed(off)}.")
    return [
        conclusion,
        multipliers.table(ctx, findings),
        *lasting.blocks(ctx, ctx.record.past, judged),
    ]


def _thin_history(ctx: Context, result: ByHorizon) -> list[Note]:
    """Fine print, because hardly any history holds a hundred years."""
    words = Headline(ctx, result.forecast, result.level, main_horizon(result)).thin_history
    return [Note(words, quiet=True)] if words else []


def _render(ctx: Context) -> Content:
    record = ctx.record
    wanted = _wanted_horizons(ctx)
    absent = record.why_unsupported(wanted)
    result = record.by_horizon(record.supported(wanted))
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
    [HORIZONS, RISK_FREE, PRESET, LEVEL, SIDE, horizon_table.NORMAL, MEAN, ORIGIN],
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
    borrowed=ASSUMED,
)
