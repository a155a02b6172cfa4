"""Overview: the risk forecast, the five questions, and the series itself."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

import analytics as ms
from analytics.data.quality import when
from analytics.diagnosis import Finding
from components import plots, text
from components.blocks import Block, Card, Column, Content, Figures, Table
from components.panels import evidence, losses, price
from components.panels.base import SEED, Context, Panel, View
from components.panels.risk.forecast import MEAN, SIZE, Headline
from components.panels.time import breaks
from components.runtime.settings import Setting
from components.sketches import sketch
from components.theme import ORANGE, ROSE

_RISK = (losses.PRESET, losses.HORIZON, losses.LEVEL, losses.SIDE, MEAN)
_LOSS = "How much could I lose?"
_FEWEST_SUMS = 10  # for a histogram
_LARGE_FALL = -0.3  # beyond this a log return is far from the simple one


@dataclass(frozen=True)
class _Question:
    """``yes`` and ``no`` are its verdicts, and ``link`` leads to its evidence in ``view`` of ``tab``.

    It ``follows`` some of the settings there.
    """

    text: str
    yes: str
    no: str
    link: str
    tab: str
    view: str
    follows: tuple[Setting, ...] = ()


_QUESTIONS = {
    "linear_dependence": _Question("Are returns predictable?", "Yes", "No evidence", "The evidence", "moments", "walk"),
    "volatility_clustering": _Question(
        "Does volatility cluster?", "Yes", "No evidence", "The evidence", "autocorr", "intervals"
    ),
    "fat_tails": _Question("How heavy are the tails?", "Fat", "No evidence", "The evidence", "autocorr", "tails"),
    "horizon_dependence": _Question(
        "Do skewness and kurtosis fade as they should?",
        "No",
        "No evidence against",
        "The evidence",
        "skew",
        "ratios",
    ),
    "square_root_rule": _Question(
        "How wrong is the square-root-of-time rule?", "Off", "No clear gap", "Step by step", "risk", "forecast", _RISK
    ),
}


def _risk_horizon(ctx: Context) -> int:
    """The Risk tab's, unless a convention chosen there does not suit this series."""
    try:
        return losses.horizon(ctx)
    except ms.InputError:
        return ctx.series.frequency.risk_horizon


def _badge(question: _Question, finding: Finding) -> tuple[str, Literal["yes", "no", "unknown"]]:
    """Its words and its tone."""
    if finding.found is None:
        return "Cannot tell", "unknown"
    if finding.found:
        return question.yes, "yes"
    return "Not overall" if finding.recent else question.no, "no"


def _card(key: str, ctx: Context) -> Content:
    question = _QUESTIONS[key]
    options: dict[str, Any] = {}
    if question.follows:
        options = {"horizon": _risk_horizon(ctx), "var_level": losses.level(ctx)}
        options |= {"side": ctx[losses.SIDE.key], "mean": ctx[MEAN.key]}
    finding = evidence.finding(ctx, key, **options)
    ctx.prints("", f"diagnosis.findings[{key!r}].summary")
    verdict, tone = _badge(question, finding)
    words = [finding.size, finding.evidence, finding.disagreement, finding.caveat]
    picture = evidence.small(finding)
    if finding.losses:
        forecast, rule = map(ctx.unit.spelled, finding.losses)
        words.insert(0, f"The rule gives {rule}, and the forecast {forecast}.")
        picture = _rule_picture(_forecast(ctx))
    answer = f"{finding.summary} {finding.recent}".strip()
    place = (question.link, question.tab, question.view)
    return Content([Card(question.text, verdict, tone, answer, " ".join(filter(None, words)), *place, picture)])


def _forecast(ctx: Context) -> Headline:
    horizon = _risk_horizon(ctx)
    level = losses.level(ctx)
    options = {"side": ctx[losses.SIDE.key], "mean": ctx[MEAN.key], "size": ctx.settings.get(SIZE.key)}
    horizons = sorted({1, math.ceil(horizon / 3), horizon})
    return Headline(
        ctx,
        ctx.run("forecast", ms.forecast_risk, ctx.series, horizons=horizons, levels=[level], **options),
        level,
        horizon,
    )


def _rule_picture(headline: Headline) -> str:
    """The VaR by horizon with its interval, and the rule's as a dashed line."""
    rows = headline.forecast.table.loc[headline.level]
    column = headline.losses.column
    traces = [
        *plots.band(rows.index, rows[column("var_lower")], rows[column("var_upper")], ""),
        plots.line(rows.index, rows[column("rule")], "", ORANGE, "dash", 1.6),
        plots.line(rows.index, rows[column("var")], "", width=1.8),
    ]
    return sketch(traces, *evidence.SIZE) if len(rows) > 1 else ""


def _loss_picture(ctx: Context, headline: Headline) -> str:
    """How past gains over the horizon were spread, with those beyond today's VaR shaded."""
    sums = pd.Series(headline.losses.position.gains(ctx.series)).rolling(headline.horizon).sum().dropna()
    if sums.size < _FEWEST_SUMS:
        return ""
    limit = -float(headline.forecast.table.loc[(headline.level, headline.horizon), "var"])
    # The picture leaves out the few most extreme sums, but keeps some room on each side of the VaR.
    room = 0.3 * abs(limit)
    ends = min(sums.quantile(0.002), limit - room), max(sums.quantile(0.998), limit + room)
    counts, edges = np.histogram(sums, min(30, 4 + sums.size // 12), ends)
    x = np.repeat(edges, 2)[1:-1]
    y = np.repeat(np.sqrt(counts), 2)
    traces = [
        *plots.band([ends[0], limit], [0, 0], [y.max()] * 2, "", ROSE, opacity=0.14),
        *plots.band(x, 0 * y, y, "", opacity=0.55),
        plots.line([limit] * 2, [0, y.max()], "", ROSE, width=1.5),
    ]
    return sketch(traces, *evidence.SIZE)


def _loss(ctx: Context) -> Content:
    headline = _forecast(ctx)
    preset = losses.preset(ctx)
    headline.print_figures()
    answer = headline.sentence(preset.measure if preset else "var")
    cautions = headline.forecast.cautions
    words = " ".join([headline.interval, headline.setting, *cautions[:1]])
    rest = answer, words, "VaR and ES", "risk", "forecast", _loss_picture(ctx, headline)
    if headline.thin_history or cautions:
        return Content([Card(_LOSS, "Rough forecast", "unknown", *rest)])
    return Content([Card(_LOSS, "Forecast", "yes", *rest)])


def _daily_pattern(ctx: Context) -> list[Block]:
    day = ctx.series.day
    if day is None or day.pattern is None:
        return []
    hours = day.pattern.index
    traces = [plots.level_line(hours, 1), plots.line(hours, day.pattern, "Usual size", showlegend=False)]
    figure = plots.figure("The daily pattern", traces, plots.axis("Hour of the day"), plots.axis("Size ÷ average"))
    caption = "Each return is divided by this."
    if day.overnight.size > 1:
        caption += f" An overnight move is {day.overnight.std() / day.returns.std():.1f} times an average bar's."
    return [Figures([figure], caption, columns=1, height=160)]


def _write_cards(ctx: Context) -> None:
    """The tab's one snippet stands under this view, which must not wait for the cards' numbers."""
    horizon = _risk_horizon(ctx)
    level = losses.level(ctx)
    position = f"side={ctx[losses.SIDE.key]!r}, mean={ctx[MEAN.key]!r}"
    common = f"period={ctx.period!r}, rng={ctx[SEED.key]}"
    others = [key for key, question in _QUESTIONS.items() if not question.follows]
    ctx.bench.lines += [
        f"risk = ms.forecast_risk(series, horizons=[{horizon}], levels=[{level}], {position}).table.iloc[0]",
        f"found = ms.diagnose(series, questions={others}, horizon={ctx.series.frequency.risk_horizon}, {common})",
        f"rule = ms.diagnose(series, questions=['square_root_rule'], horizon={horizon}, var_level={level}, {position}, "
        f"{common})",
    ]
    shown = losses.Losses.of(ctx)
    for name, label in (("var", "VaR"), ("es", "Expected shortfall")):
        value = f"risk[{shown.column(name)!r}]"
        digits = f'f"{{100 * {value}:#.3g}}%"' if shown.position.compounds else value
        ctx.prints(label, digits)
    ctx.prints("", '*(one.summary for one in (found.findings | rule.findings).values()), sep="\\n"')


def _move_name(series: ms.ReturnSeries) -> str:
    if series.units == "money":
        return "P&L"
    if series.kind == "levels":
        return "Change"
    return "Log return" if series.log else "Return"


def _series(ctx: Context) -> Content:
    series = ctx.series
    unit = ctx.unit
    found = ctx.run("summary", ms.summarise, ctx.returns)
    drawdowns = price.falls(ctx)
    returns = plots.thinned(series.returns) * unit.scale
    change = _move_name(series)
    moves = plots.figure(
        change,
        [plots.line(returns.index, returns, change, width=0.9, showlegend=False)],
        plots.time_axis(returns.index),
        plots.axis(f"{change} ({unit.name})", fixedrange=True),
    )
    figures = [price.figure(ctx, drawdowns), moves]
    per_year = series.frequency.per_year
    rows = [
        (
            f"{ctx.noun.capitalize()}s",
            found.count,
            text.count(found.count),
            f"{text.day(ctx.dates[0])} to {text.day(ctx.dates[-1])}" if series.dated else "",
        ),
        ("Mean", found.mean, unit(found.mean), f"{unit.spelled(found.mean * per_year)} a year" if per_year else ""),
        (
            "Volatility",
            found.sd,
            unit(found.sd),
            f"{unit.spelled(found.sd * per_year**0.5)} a year" if per_year else "",
        ),
        (
            "Skewness",
            found.skewness,
            text.fixed(found.skewness),
            f"0 if symmetric ({text.p_phrase(found.symmetry_p)})",
        ),
        (
            "Kurtosis",
            found.kurtosis,
            text.fixed(found.kurtosis),
            f"3 if normal ({text.p_phrase(found.kurtosis_p)})",
        ),
        (
            "Largest fall" if series.kind == "levels" else "Worst",
            found.minimum,
            unit(found.minimum),
            when(series.returns.idxmin()),
        ),
        (
            "Largest rise" if series.kind == "levels" else "Best",
            found.maximum,
            unit(found.maximum),
            when(series.returns.idxmax()),
        ),
    ]
    if drawdowns is not None and len(drawdowns.table):
        depth, peak, trough, _ = drawdowns.table.iloc[0]
        rows.append(("Drawdown", depth, unit(depth), f"{text.day(peak)} to {text.day(trough)}"))
    frame = pd.DataFrame(rows, columns=["name", "value", "shown", "remark"])
    columns = [
        Column("name", "Statistic", str),
        Column("value", f"Per {ctx.period}", shown="shown"),
        Column("remark", "Remark", str),
    ]
    _write_cards(ctx)
    ctx.prints(f"Volatility a {ctx.period}", "summary.sd", unit(found.sd))
    flags = ctx.moment_flags({"the volatility": 2, "the skewness": 3, "the kurtosis": 4})
    charts = Figures([replace(figure, selects_range=series.dated) for figure in figures], columns=1, height=160)
    caption = ""
    if series.day and series.day.summary:
        caption = "These are of the adjusted returns, without the nights. Only the drawdown is of the price itself."
    elif series.log and not series.in_own_unit and found.minimum < _LARGE_FALL:
        caption = f"These are log returns: the worst is a fall of {text.percent(-np.expm1(found.minimum), 0)}."
    summary = Table("Summary statistics", frame, columns, caption, wraps=True)
    return Content([charts, *_daily_pattern(ctx), summary, *flags])


_METHOD = (
    "The loss is the Risk tab's forecast. Each of the next four answers rests on one test chosen in advance, at the "
    "2.5% level. Other methods are consulted, and a disagreement is reported, but they never change the answer. “No "
    "evidence” does not mean “absent”: a weak effect can escape any test. With fewer than 250 returns, finding nothing "
    "is reported as “cannot tell”.",
    "Predictability: the largest heteroskedasticity-robust variance ratio statistic over 2, 4, 8 and 16 periods, "
    "allowing for that search. If volatility clusters, past returns enter through a signed power that the tail index "
    "permits. Those ratios dilute an echo at one long lag, so the first 20 lags get a second look, at 1% for them all.",
    "Clustering: one-sided ARCH and GARCH score tests on the ranks of absolute residuals, which need no moments. "
    "Tails: the mean absolute residual over the standard deviation, against its law for normal returns. Both use the "
    "residuals of an autoregression, so linear dependence is not mistaken for them.",
    "Skewness and kurtosis: the joint ratio test on the same residuals, with its permutation p-value. If it finds "
    "nothing, the scaled skewness and kurtosis curves get a second look: at 1% for both, or with their usual "
    "95% bands if volatility clusters. The "
    "square-root rule: the forecast's 99% VaR against its own one-period VaR times √h. A gap counts only beyond "
    "the uncertainty of both, and from 5% up.",
)

PANEL = Panel(
    "overview",
    "Overview",
    [
        View("loss", _LOSS, _loss, borrowed=[*_RISK, SIZE]),
        *(
            View(key, question.text, partial(_card, key), [SEED], borrowed=question.follows)
            for key, question in _QUESTIONS.items()
        ),
        View("changes", breaks.QUESTION, breaks.card, [SEED]),
        View("series", "The series", _series, [SEED], _METHOD, borrowed=_RISK),
    ],
    "Lo and MacKinlay (1988); Geary (1935); Wong (2020); Fiorentini and Sentana (2018).",
    together=True,
)
