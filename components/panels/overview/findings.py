"""A short line for each question: the answer, its size, and a link to the evidence."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from analytics.diagnosis import Finding
from components.blocks import Card, Content, Place
from components.panels import evidence, headlines, losses
from components.panels.assumptions import ASSUMED, MEAN, SIDE
from components.panels.base import SEED, Context, View
from components.panels.risk.forecast import Headline
from components.panels.time import breaks
from components.runtime.settings import Setting

_VAR = Place("risk", "forecast")
_WALK = Place("moments", "walk")
_LINK = "The evidence"
_PAST = "In the past"


@dataclass(frozen=True)
class _Question:
    """``yes`` and ``no`` are its verdicts. Its evidence is at ``place``, and it ``follows`` some settings there."""

    topic: str
    title: str
    place: Place
    yes: str = "Yes"
    no: str = "No evidence"
    follows: tuple[Setting, ...] = ()


_QUESTIONS = {
    "square_root_rule": _Question(
        "Square-root rule", "How wrong is the square-root-of-time rule?", _VAR, "Off", "No clear gap", ASSUMED
    ),
    "linear_dependence": _Question("Predictability", "Are returns predictable?", _WALK),
    "slow_reversion": _Question("Slow reversion", "Does the price come back?", _WALK, _PAST),
    "volatility_clustering": _Question("Clustering", "Does volatility cluster?", Place("autocorr", "intervals")),
    "leverage": _Question("Leverage", "Do falls or rises raise volatility more?", Place("skew", "cumulants")),
    "fat_tails": _Question("Tails", "How heavy are the tails?", Place("autocorr", "tails"), "Fat"),
    "horizon_dependence": _Question(
        "Shape of sums", "Do skewness and kurtosis fade as they should?", Place("skew", "ratios"), "Departs"
    ),
}


def _badge(question: _Question, finding: Finding) -> tuple[str, Literal["yes", "no", "unknown"]]:
    """Its words and its tone."""
    if finding.found is None:
        return "Cannot tell", "unknown"
    if finding.found:
        return _PAST if finding.lasts is False else question.yes, "yes"
    return "Not overall" if finding.recent else question.no, "no"


def _size(ctx: Context, key: str, finding: Finding) -> str:
    """Or, where the question could not be tested, the reason."""
    if finding.losses:
        forecast, rule = map(ctx.unit.spelled, finding.losses)
        return f"The rule gives a VaR of {rule}, against the forecast's {forecast}."
    if finding.found is None and finding.p is None:
        return finding.evidence
    # The caveat on the tails says why other views give another index.
    return headlines.detail(finding.size, finding.caveat if finding.rests_on or key == "fat_tails" else "")


def _line(key: str, ctx: Context) -> Content:
    question = _QUESTIONS[key]
    finding = ctx.record.rule if question.follows else evidence.finding(ctx, key)
    ctx.prints("", f"diagnosis.findings[{key!r}].summary")
    answer = headlines.detail(finding.summary, finding.recent)
    verdict, tone = _badge(question, finding)
    return Content([Card(question.topic, verdict, tone, answer, _size(ctx, key, finding), _LINK, *question.place)])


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
    words = headlines.detail(headline.setting, forecast.cautions[0] if forecast.cautions else thin)
    if headline.thin_history or forecast.cautions:
        return Content([Card("Loss", "Rough", "unknown", answer, words, _LINK, *_VAR)])
    return Content([Card("Loss", "Forecast", "yes", answer, words, _LINK, *_VAR)])


def write_python(ctx: Context) -> None:
    """The tab's one snippet stands under the last view, which must not wait for the others' numbers."""
    horizon = ctx.record.horizon
    level = ctx.record.level
    position = f"side={ctx[SIDE.key]!r}, mean={ctx[MEAN.key]!r}"
    common = f"period={ctx.period!r}, rng={ctx[SEED.key]}"
    others = [key for key, question in _QUESTIONS.items() if not question.follows]
    ctx.bench.lines += [
        f"by_horizon = ms.by_horizon(series, {position})",
        f"curves = ms.horizon_curves(series, rng={ctx[SEED.key]})",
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


VIEWS = [
    View("loss", "How much could I lose?", _loss, borrowed=ASSUMED),
    *(View(key, one.title, partial(_line, key), [SEED], borrowed=one.follows) for key, one in _QUESTIONS.items()),
    View("changes", breaks.QUESTION, breaks.card, [SEED]),
]
