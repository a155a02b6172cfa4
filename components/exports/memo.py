"""The memo: what to do first, and then what that rests on. Every figure is read from the record."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from analytics import InputError, ReturnSeries, StressedRisk
from analytics.diagnosis import Rule
from analytics.risk import CONFIDENCE, periods_in_a_year
from components import text
from components.blocks import Block, Column, Conclusion, Content, Figures, Note, Table, joined
from components.exports import fund_memo
from components.exports.document import Part
from components.panels import SETTINGS
from components.panels.assumptions import ASSUMED, SIZE
from components.panels.base import SEED, Context, View
from components.panels.benchmark import BENCHMARK
from components.panels.list_context import ListContext
from components.panels.losses import Losses
from components.panels.risk import backtest, verdicts
from components.panels.risk.forecast import Headline, past_range_notes, preset_notes
from components.panels.screen import portfolio, shared
from components.panels.time import since

KEY = "memo"  # among a report's sections
_OF_THE_RISK_TAB = ("stress_window", "bt_window", "bt_refit", "bt_step", "dist", "model")
INPUTS = (*ASSUMED, SEED, BENCHMARK, since.SINCE, *(SETTINGS[key] for key in _OF_THE_RISK_TAB))
_FEWEST_DAYS = pd.Timedelta(days=14)  # so that a report made as a month begins covers the month before
_MOST_HOLDINGS = 30
_IN_THE_BACKTEST = {
    "too low": "As a fixed multiplier, the rule's was too low in the backtest.",
    "too high": "As a fixed multiplier, the rule's erred on the safe side in the backtest.",
    "adequate": "As a fixed multiplier, the rule's was adequate in the backtest, over calm and stormy times together.",
    "cannot tell": "The backtest can neither clear nor reject the rule.",
}


def last_month_end(series: ReturnSeries, origin: str | None = None) -> str | None:
    """Where last month's report will have ended. For monthly or slower data it is the date before the last."""
    if not series.dated:
        return None
    dates = series.observations.loc[:origin].index
    if dates.size < 2:
        return None
    if dates[-1] - dates[-2] > _FEWEST_DAYS:
        return text.day(dates[-2])
    return text.day((dates[-1] - _FEWEST_DAYS).normalize() - pd.offsets.MonthEnd())


def _today(ctx: Context) -> Headline:
    record = ctx.record
    return Headline(ctx, record.forecast([1]), record.level, record.horizon)


def _worst_year(ctx: Context) -> tuple[StressedRisk, float]:
    """With the VaR of one period within that same year, as a loss of summed returns."""
    record = ctx.record
    stressed = record.stressed(ctx["stress_window"])
    of_one_period = replace(record, assumed=replace(record.assumed, horizon=1)).stressed(stressed.window)
    return stressed, float(of_one_period.history.loc[: stressed.end].iloc[-1])


def _ratio(var: float, one_period: float) -> float:
    return var / one_period if min(var, one_period) > 0 else math.nan


def _recommendation(ctx: Context, today: Headline) -> Conclusion:
    """The forecast's multiplier replaces a rule that is clearly off. Of two that are in doubt, the larger is used."""
    finding = ctx.record.rule
    rule = finding.result
    if not isinstance(rule, Rule) or "var" not in rule.multipliers:
        return Conclusion("No multiplier of the VaR can be given.", f"{finding.summary} {finding.evidence}")
    forecast = rule.multipliers["var"]
    tested = None
    with suppress(InputError):  # the part on exceptions gives the cause
        tested = backtest.as_set(ctx).multiplier
    is_in_doubt = rule.gap.off is None or (tested is not None and tested.verdict == "too low")

    root = math.sqrt(today.horizon)
    by_the_rule = f"√{today.horizon} = {root:.2f}"
    one_period = f"the one-{ctx.period} {text.level(today.level)} VaR"
    span = ctx.span(today.horizon)
    if rule.gap.off or (is_in_doubt and forecast.estimate > root):
        chosen = forecast.estimate
        headline = f"At today's volatility, multiply {one_period} by {chosen:.2f} for {span}, not by {by_the_rule}."
    else:
        chosen = root
        why = "for want of evidence" if rule.gap.off is None else "for now"
        headline = f"Keep the square-root rule {why}: for {span}, multiply {one_period} by {by_the_rule}."

    sure = text.level(today.forecast.confidence)
    detail = [
        f"Today's multiplier is {forecast.lower:.2f} to {forecast.upper:.2f}, with {sure} "
        "confidence, and it moves as volatility does.",
        finding.summary,
        _IN_THE_BACKTEST[tested.verdict] if tested else "",
    ]
    with suppress(InputError):
        stressed, stressed_one_period = _worst_year(ctx)
        if _ratio(stressed.var, stressed_one_period) > chosen:
            detail.append("The stressed period needed a larger multiplier.")
    return Conclusion(headline, text.paragraph(*detail))


def _conclusion(ctx: Context) -> list[Block]:
    today = _today(ctx)
    measure = ctx.convention.measure if ctx.convention else "var"
    risk = Conclusion(today.sentence(measure), f"{today.interval} {today.setting}")
    cautions = filter(None, (*today.forecast.cautions, today.thin_history))
    return [
        *([_recommendation(ctx, today)] if today.horizon > 1 else []),
        risk,
        *preset_notes(today),
        *(Note(caution, warning=True) for caution in cautions),
        *(replace(note, quiet=True) for note in (*past_range_notes(ctx), *map(Note, today.forecast.notes))),
    ]


def _beside_stressed(ctx: Context) -> list[Block]:
    today = _today(ctx)
    shown = today.losses
    stressed, stressed_one_period = _worst_year(ctx)
    by_horizon = today.forecast.table.loc[today.level]
    ahead = by_horizon.loc[today.horizon]
    one_period = by_horizon.loc[1, "var"]
    is_a_year = ctx.series.dated and stressed.window == periods_in_a_year(ctx.series.frequency)
    name = "year" if is_a_year else f"{stressed.window:,}-{ctx.period} stretch"
    frame = pd.DataFrame(
        {
            "when": ["Today's forecast", f"Worst {name}, {text.day(stressed.start)} to {text.day(stressed.end)}"],
            "one_period": [shown.shown(one_period), shown.shown(stressed_one_period)],
            "multiplier": [_ratio(ahead["var"], one_period), _ratio(stressed.var, stressed_one_period)],
        }
    )
    columns = [Column("when", "Period", str)]
    caption = f"The worst {name} was found by search, and often rests on one episode. It is no forecast."
    if today.horizon > 1:
        columns.append(Column("one_period", f"One-{ctx.period} VaR", ctx.unit.spelled))
        columns.append(Column("multiplier", "Multiplier", text.fixed))
        caption += " Multipliers apply to log returns." if shown.position.compounds else ""
    for measure, label in (("var", "VaR"), ("es", "ES")):
        frame[measure] = [today[measure], getattr(stressed, shown.column(measure))]
        columns.append(Column(measure, f"{today.horizon}-{ctx.period} {label}", ctx.unit.spelled))
    if ctx[SIZE.key]:
        frame["money"] = [ahead["var_money"], stressed.var_money]
        columns.append(Column("money", "VaR, money", text.money))
    return [
        Table("", frame, columns, caption),
        *(Note(caution, warning=True) for caution in stressed.cautions),
        *(Note(note, quiet=True) for note in stressed.notes),
    ]


def _holdings(ctx: ListContext) -> list[Block]:
    found = portfolio.contributions(ctx)
    table = found.table[["weight_now", "share"]].sort_values("share", ascending=False)
    top = table.iloc[0]
    headline = (
        f"{top.name} gives {text.percent(top['share'], 0)} of the ES, on a weight of "
        f"{text.percent(top['weight_now'], 0)}."
    )
    if len(table) > _MOST_HOLDINGS:
        small = table["share"].abs().nsmallest(len(table) - _MOST_HOLDINGS + 1).index
        rest = table.loc[small].sum().to_frame(f"The other {small.size:,}").T
        table = pd.concat([table.drop(small), rest])
    columns = [
        Column("name", "Holding", str),
        Column("weight_now", "Weight today", text.percent),
        Column("share", "Share of ES", text.percent),
    ]
    caption = (
        f"The shares are of a long position. They rest on today's weights and the {found.losses} worst overlapping "
        "sums, while the ES is that of the portfolio's own past."
    )
    return [
        Conclusion(headline),
        Table("", table.reset_index(names="name"), columns, caption, folded=False),
        *(Note(caution, warning=True) for caution in found.series.cautions),
        *(Note(remark, quiet=True) for remark in found.series.remarks),
        *shared.reading_notes(ctx),
    ]


def _exceptions(ctx: Context) -> list[Block]:
    result = backtest.as_set(ctx)
    scaled = result.evaluations["scaled"]
    subject = "The square-root rule's VaR" if result.horizon > 1 else "The VaR"
    detail = ["Each forecast used earlier data only.", verdicts.other_findings(scaled)]
    if result.horizon > 1 and (found := result.multiplier):
        upper = f"to {found.upper:.2f}" if math.isfinite(found.upper) else "or more"
        detail.append(f"A fixed multiplier of {found.lower:.2f} {upper} would have passed at {text.level(CONFIDENCE)}.")
        if found.one_period_p <= text.STAR_LEVEL:
            detail.append(f"The one-{ctx.period} VaR was itself exceeded too often, which that range makes up for.")

    shown = Losses.of(ctx)
    forecasts = result.dated_forecasts
    outcome = -ctx.unit.scale * shown.shown(-forecasts["realised"])
    limit = -ctx.unit.scale * shown.shown(forecasts["scaled"])
    figure = verdicts.exceptions_figure("", outcome, limit, f"{result.horizon}-{ctx.period} gain ({ctx.unit.name})")
    return [
        Conclusion(verdicts.count_sentence(subject, scaled), text.paragraph(*detail)),
        Figures([figure], columns=1, height=210),
    ]


def _what_changed(ctx: Context) -> list[Block]:
    if not ctx.series.dated:
        raise InputError("The series has no dates.")
    conclusion, _, _ = since.blocks(ctx)
    return [conclusion]


def _view(title: str, blocks: Callable[[Context], list[Block]]) -> View:
    return View(KEY, title, lambda ctx: Content(blocks(ctx)), borrowed=INPUTS)


def views(*, is_portfolio: bool) -> list[View]:
    """The memo's parts, in order. One that has nothing to say gives no blocks."""
    conclusion = _view("What to use", _conclusion)
    stress = _view("Today beside the worst year", _beside_stressed)
    fund = _view("Volatility, drawdown and benchmark", fund_memo.blocks)
    evidence = [_view("Exceptions", _exceptions), _view("What changed", _what_changed)]
    if not is_portfolio:
        return [fund, conclusion, stress, *evidence]
    holdings = replace(portfolio.VIEW, title="Holdings", render=lambda ctx: Content(_holdings(ctx)))
    return [conclusion, stress, holdings, fund, *evidence]


def without_repeats(parts: Sequence[Part], cautions: Sequence[str]) -> list[Part]:
    """A note is given once, and not at all if it is among the ``cautions`` in the heading."""
    said = set(cautions)
    kept = []
    for part in parts:
        blocks = [block for block in part.blocks if not (isinstance(block, Note) and block.text in said)]
        said.update(block.text for block in blocks if isinstance(block, Note))
        if blocks or part.error:
            kept.append(replace(part, blocks=joined(blocks)))
    return kept
