"""A short line for each question: the answer, its size, and a link to the evidence."""

from functools import partial
from typing import Literal

import analytics as ms
from analytics import Finding
from analytics.diagnosis import QUESTIONS, Rule
from components import text
from components.blocks import Card, Content, Place
from components.panels import evidence, headlines, losses
from components.panels.assumptions import ASSUMED
from components.panels.base import SEED, Context, View
from components.panels.risk.forecast import Headline
from components.panels.time import breaks

_VAR = Place("risk", "forecast")
_WALK = Place("moments", "walk")
_LINK = "The evidence"
_RULE = "square_root_rule"  # the one question that follows the Risk tab's settings
# In the page's order: each question's title, and where its evidence is.
_LINES = {
    _RULE: ("How wrong is the square-root-of-time rule?", _VAR),
    "linear_dependence": ("Are returns predictable?", _WALK),
    "slow_reversion": ("Does the price come back?", _WALK),
    "volatility_clustering": ("Does volatility cluster?", Place("autocorr", "intervals")),
    "leverage": ("Do falls or rises raise volatility more?", Place("skew", "cumulants")),
    "fat_tails": ("How heavy are the tails?", Place("autocorr", "tails")),
    "horizon_dependence": ("Do skewness and kurtosis fade as they should?", Place("skew", "ratios")),
}
_TONES: dict[bool | None, Literal["yes", "no", "unknown"]] = {True: "yes", False: "no", None: "unknown"}


def _size(ctx: Context, key: str, finding: Finding) -> str:
    """Or, where the question could not be tested, the reason."""
    if isinstance(finding.result, Rule) and (gap := finding.result.gap).ratio is not None:
        forecast, rule = map(ctx.unit.spelled, (gap.var, gap.rule))
        return f"The rule gives a VaR of {rule}, against the forecast's {forecast}."
    if finding.found is None and finding.p is None:
        return finding.evidence
    # The caveat on the tails says why other views give another index.
    return text.paragraph(finding.size, finding.caveat if finding.rests_on or key == "fat_tails" else "")


def _line(key: str, ctx: Context) -> Content:
    finding = ctx.record.rule if key == _RULE else evidence.finding(ctx, key)
    ctx.prints("", f"diagnosis.findings[{key!r}].summary")
    verdict = "Not overall" if finding.found is False and finding.recent else headlines.badge(key, finding)
    answer = text.paragraph(finding.summary, finding.recent)
    size = _size(ctx, key, finding)
    return Content([Card(QUESTIONS[key].topic, verdict, _TONES[finding.found], answer, size, _LINK, *_LINES[key][1])])


def _loss(ctx: Context) -> Content:
    if ctx.series.is_ruined:
        words = "To see the risk as it stood before, end the date range earlier."
        return Content([Card("Loss", "Total", "yes", "Everything is lost already.", words, _LINK, *_VAR)])
    record = ctx.record
    if reason := record.why_unsupported([record.horizon]):
        return Content([Card("Loss", "Cannot tell", "unknown", "No VaR at this horizon.", reason, _LINK, *_VAR)])
    forecast = record.forecast()
    headline = Headline(ctx, forecast, record.level, record.horizon)
    headline.print_figures()

    preset = ctx.convention
    answer = headline.sentence(preset.measure if preset else "var")
    thin = f"The history is too short to have seen a {headline.rarity} loss." if headline.thin_history else ""
    words = text.paragraph(headline.setting, forecast.cautions[0] if forecast.cautions else thin)
    if headline.thin_history or forecast.cautions:
        return Content([Card("Loss", "Rough", "unknown", answer, words, _LINK, *_VAR)])
    return Content([Card("Loss", "Forecast", "yes", answer, words, _LINK, *_VAR)])


def write_python(ctx: Context) -> None:
    """The tab's one snippet stands under the last view, which cites the others' calls so as not to wait for them."""
    record = ctx.record
    cite = ctx.bench.cite
    held = {"side": record.assumed.side, "mean": record.assumed.mean}
    cite("by_horizon", ms.by_horizon, record.past, **held)
    cite("curves", ms.horizon_curves, ctx.series)
    cite("forecast", ms.forecast_risk, record.past, horizons=[record.horizon], levels=[record.level], **held)
    others = [key for key in _LINES if key != _RULE]
    cite("found", ms.diagnose, ctx.series, questions=others, horizon=record.frequency.risk_horizon, period=ctx.period)
    rule = {"questions": [_RULE], "horizon": record.horizon, "var_level": record.level, "period": ctx.period}
    cite("rule", ms.diagnose, record.past, **rule, **held)
    shown = losses.Losses.of(ctx)
    for name, label in (("var", "VaR"), ("es", "Expected shortfall")):
        value = f"forecast.table[{shown.column(name)!r}].iloc[0]"
        digits = f'f"{{100 * {value}:#.3g}}%"' if shown.position.compounds else value
        ctx.prints(label, digits)
    ctx.prints("", '*(one.summary for one in (found.findings | rule.findings).values()), sep="\\n"')


VIEWS = [
    View("loss", "How much could I lose?", _loss, borrowed=ASSUMED),
    *(
        View(key, title, partial(_line, key), [SEED], borrowed=ASSUMED if key == _RULE else ())
        for key, (title, _) in _LINES.items()
    ),
    View("changes", breaks.QUESTION, breaks.card, [SEED]),
]
