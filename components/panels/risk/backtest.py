"""How each method's VaR and ES would have fared out of sample."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from analytics import Backtest
from analytics.risk import BACKTEST_METHODS, MIN_WINDOW
from components import text
from components.blocks import Block, Column, Conclusion, Content, Figures, Note, Stats, Table
from components.panels.assumptions import HORIZON, LEVEL, MEAN, PRESET, SIDE
from components.panels.base import SEED, Context, View
from components.panels.gjr import scenario
from components.panels.losses import Losses
from components.panels.risk import rule, supervision, verdicts
from components.runtime.settings import IN_PERIODS, Setting

METHOD_NAMES = {
    "calibrated": BACKTEST_METHODS["calibrated"],
    "scaled": BACKTEST_METHODS["scaled"],
    "historical": BACKTEST_METHODS["historical"],
    "ewma": BACKTEST_METHODS["ewma"],
    "exact": "Model, exact law",
    "sqrt_time": "Model, square root",
    "normal": "Model, normal",
    "cornish_fisher": "Model, Cornish-Fisher",
    "johnson_su": "Model, Johnson SU",
    "simulation": "Model, simulation",
    "iid_bootstrap": "Model, bootstrap",
    "block_bootstrap": "Model, block bootstrap",
}
_SETTINGS = [
    Setting("bt_method", "Method to judge", "choice", "calibrated", METHOD_NAMES),
    Setting(
        "bt_window",
        "Estimation window",
        "int",
        low=MIN_WINDOW,
        high=100_000,
        step=50,
        advanced=True,
        of_data=IN_PERIODS,
    ),
    Setting("bt_refit", "Periods between fits", "int", low=1, high=100_000, step=10, advanced=True, of_data=IN_PERIODS),
    Setting("bt_step", "Periods between forecasts", "int", low=1, high=1000, advanced=True, of_data=IN_PERIODS),
]
_EVERY_METHOD = Setting("bt_all", "All methods", "flag", False)
_USUAL_METHODS = ("calibrated", "scaled", "historical", "ewma", "exact")
# The columns that come with all the methods.
_IN_FULL: dict[str, tuple[str, Callable[[Any], str]]] = {
    "christoffersen": ("p, Christoffersen", text.starred),
    "dq": ("p, dynamic quantile", text.starred),
    "fz0_gap": ("FZ0 loss above the best", text.correlation),
    "fz0_loss_p": ("p, as good by FZ0", text.starred),
    "fallbacks": ("Formula failed", text.count),
}
# The automatic settings are those of backtest_var, adapted to short series and bounded in cost for long ones.
_USUAL_WINDOW = 1000
_USUAL_REFIT = 60
_MOST_FITS = 200
_MOST_FORECASTS = 50_000


def _scores(result: Backtest) -> pd.DataFrame:
    """By method, best first."""
    simulated = pd.DataFrame({name: found.table["p_sim"] for name, found in result.evaluations.items()}).T
    frame = result.ranking.join(result.table[["exceptions", "rate", "fallbacks"]]).join(simulated)
    frame["quantile_gap"] = frame["quantile_loss"] / frame["quantile_loss"].min() - 1
    if "fz0_loss" in frame:
        frame["fz0_gap"] = frame["fz0_loss"] - frame["fz0_loss"].min()
    return frame.assign(name=frame.index.map(METHOD_NAMES))


def _ranking_words(scores: pd.DataFrame, method: str) -> str:
    worse = list(scores.loc[scores["quantile_loss_p"] <= text.STAR_LEVEL, "name"])
    place = list(scores.index).index(method) + 1
    rank = f"By quantile loss it ranks {place} of {len(scores)}"
    if not worse:
        return f"{rank}, though the gaps in loss could be chance."
    if METHOD_NAMES[method] in worse:
        return f"{rank}, behind the best by more than chance."
    return f"{rank}; {text.counted(len(worse), 'other method is', 'other methods are')} worse by more than chance."


def _table(ctx: Context, result: Backtest, scores: pd.DataFrame) -> Table:
    columns = [
        Column("name", "Method", str),
        Column("exceptions", "Exceptions", text.count),
        Column("rate", "Rate", lambda rate: text.percent(rate, 2)),
        Column("kupiec", "p, rate", text.starred),
        Column("independence", "p, independence", text.starred),
        Column("acerbi_szekely_2", "p, ES", text.starred),
        Column("quantile_gap", "Quantile loss above the best", text.percent),
        Column("quantile_loss_p", "p, as good", text.starred),
    ]
    if ctx[_EVERY_METHOD.key]:
        columns += [Column(key, label, form) for key, (label, form) in _IN_FULL.items() if key in scores]
    else:
        scores = scores[scores.index.isin([*_USUAL_METHODS, ctx["bt_method"]])]
    model = (
        f"The model, set in the GJR tab, is {scenario.model_name(ctx)}, refitted every "
        f"{text.counted(result.refit, ctx.period)} on the last {result.window:,} {ctx.noun}s."
    )
    return Table("Backtest by method", scores, columns, f"{model} {text.STARS}")


def _automatic_refit(size: int) -> int:
    if size <= _USUAL_WINDOW:
        return 1 + size // 100  # a short series is cheap enough for about 50 fits
    return max(_USUAL_REFIT, size // _MOST_FITS)


def _options(ctx: Context) -> dict[str, Any]:
    size = ctx.series.count
    return {
        "window": ctx.auto("bt_window", max(MIN_WINDOW, min(_USUAL_WINDOW, size // 2))),
        "refit": ctx.auto("bt_refit", _automatic_refit(size)),
        "dist": ctx["dist"],
        "asymmetric": ctx["model"] == "gjr",
    }


def as_set(ctx: Context) -> Backtest:
    """The record's backtest under this view's settings."""
    step = ctx.auto("bt_step", math.ceil(ctx.series.count / _MOST_FORECASTS))
    return ctx.record.backtest(step=step, **_options(ctx))


def _render(ctx: Context) -> Content:
    h = ctx.record.horizon
    level = ctx.record.level
    method = ctx["bt_method"]
    options = _options(ctx)
    result = as_set(ctx)
    step = result.step
    found = result.evaluations[method]
    scores = _scores(result)
    shown = Losses.of(ctx)
    verdicts.print_count(ctx, f"backtest.evaluations[{method!r}]", found)

    forecasts = result.forecasts.set_axis(ctx.series.raw_returns.index[result.forecasts.index])
    outcome = -ctx.unit.scale * shown.shown(-forecasts["realised"])
    limit = -ctx.unit.scale * shown.shown(forecasts[method])
    y_title = f"{h}-{ctx.period} gain ({ctx.unit.name})"
    path = verdicts.exceptions_figure(f"Exceptions: {METHOD_NAMES[method]}", outcome, limit, y_title)
    subject = f"{METHOD_NAMES[method]}: the {h}-{ctx.period} {text.level(level)} VaR"
    every = ctx.period if step == 1 else text.counted(step, ctx.period)
    detail = (
        f"It was forecast every {every}, from earlier data only. {verdicts.other_findings(found)} "
        f"{_ranking_words(scores, method)}"
    )
    if failed := [name for name in METHOD_NAMES if name != method and verdicts.rejected(result.evaluations[name])]:
        detail += f" {text.counted(len(failed), 'other method fails', 'other methods fail')} on rate, timing or ES."
    stats = {"Exception rate": f"{text.percent(found.rate, 2)}, against {text.level(1 - level)}"}
    if found.exceptions:
        stats["Loss on exceptions ÷ ES"] = text.fixed(1 - found.table.loc["acerbi_szekely_1", "statistic"])
    official = supervision.checks(ctx, method, METHOD_NAMES[method], options)
    lead: list[Block] = [
        *official.findings,
        Conclusion(verdicts.count_sentence(subject, found), detail),
        Figures([path], columns=1, height=230),
        Stats(stats | official.stats),
        *official.notes,
        *rule.finding(ctx, result),
    ]
    if result.failed_fits:
        windows = text.counted(result.failed_fits, "window")
        lead.append(Note(f"{windows} could not be fitted and kept the previous model.", warning=True))
    return Content(
        lead,
        [
            _table(ctx, result, scores),
            replace(verdicts.tests_table(f"Every test: {METHOD_NAMES[method]}", found), folded=True),
            *official.tables,
            *rule.table(ctx, result),
        ],
    )


VIEW = View(
    "backtest",
    "Backtest",
    _render,
    [PRESET, HORIZON, LEVEL, SIDE, *_SETTINGS, _EVERY_METHOD, MEAN, SEED],
    (
        "Each forecast uses earlier returns only. The headline forecast learns from up to 5,000 of them; the model and "
        "historical simulation use a rolling window. Between fits only volatility is updated. EWMA is RiskMetrics: a "
        "decay of 0.94, a normal law and √h.",
        *verdicts.METHOD,
        rule.METHOD,
        "Quantile loss scores the VaR, and FZ0 the VaR and ES together; the true figures would score lowest. A gap "
        "that comes from one or two crises can be large and still be chance. The table tests the rate by Kupiec, and "
        "the ES by Z2. Where a model's formula fails, its exact law stands in.",
        "The ranking's p-values are Hansen, Lunde and Nason's (2011) model confidence set, from resampled blocks. "
        "Basel's traffic light counts one-day 99% exceptions over 250 days: green up to 4, and red from 10.",
        "FRTB's desk backtest is also of one-day VaR over 250 days, and allows 12 exceptions at 99% and 30 at 97.5%. "
        "Choose FRTB as the convention to run it.",
    ),
    borrowed=scenario.MODEL,
)
