"""Findings drawn from all five methods.

Each finding rests on one test fixed in advance. The other methods are reported beside it, and never change it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analytics import robust_tests
from analytics.core.checks import Returns, as_returns, one_of, real, some_of, whole
from analytics.core.cost import Cost, Options, costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed
from analytics.core.results import Result
from analytics.core.wording import listed, p_phrase
from analytics.data.series import ReturnSeries
from analytics.dependence.group_t import group_t
from analytics.dependence.tail import TailIndex, usual_tail
from analytics.diagnosis.case import OTHERS_DRAWS, SHORT_SAMPLE, Case, Finding, z_phrase
from analytics.diagnosis.change import latest_change
from analytics.diagnosis.direction import linear_dependence
from analytics.diagnosis.outliers import named
from analytics.diagnosis.pictures import pictured
from analytics.errors import InputError
from analytics.moment_ratio.curves import moment_ratio
from analytics.ratio_tests.joint import joint_test
from analytics.risk.calibration import FORECAST_MEANS
from analytics.risk.position import SIDES
from analytics.robust_tests import LEVEL as LEVEL

_CHANGES_WITH = {"linear_dependence": "autocorrelation", "fat_tails": "tails"}
_NORMAL_INDEX = 6.5  # what the largest 5% of a normal sample give


@dataclass(frozen=True, repr=False)
class Diagnosis(Result):
    findings: Mapping[str, Finding]
    tail: TailIndex | None

    _title = "the Overview's answers"
    _shows = ("_answers",)

    @property
    def _answers(self) -> dict[str, str]:
        return {name: f"{finding.summary} {finding.recent}".strip() for name, finding in self.findings.items()}


def _check_sizes_mean_something(c: Case) -> None:
    coarse = isinstance(c.returns, ReturnSeries) and any(fault.kind == "coarse" for fault in c.returns.faults)
    if coarse and not c.outliers.size:
        raise InputError("The price is rounded so coarsely that the sizes of its moves are those of rounding.")


def _volatility_clustering(c: Case) -> Finding:
    _check_sizes_mean_something(c)
    found = c.clustering
    if c.step:
        before, after = c.x[: c.step.at].std(), c.x[c.step.at :].std()
        size = f" to {after / before:.2g} times its earlier level" if before and after else ""
        summary = f"No evidence of clustering: volatility took one step{size}, at {c.place(c.step.at)}."
        evidence = (
            f"The step is clear ({p_phrase(c.step.p, 1 / 500)}), and on each side of it large moves come at random."
        )
        return Finding(False, summary, evidence, c.step.clustering_p, {}, since=c.step.at)

    def group_p() -> float:
        result = group_t(c.x, lags=[1], tail=c.tail)
        if result.mac is None or result.misses_slow_change:
            raise InputError("The groups are too short to have a view.")
        return 1.0 if result.mac["group_mean"] < 0 else result.mac["p"]

    return c.finding(
        found.p,
        "Volatility clusters: large moves tend to follow large moves.",
        "volatility clustering",
        f"Rank test on the sizes of successive moves: {z_phrase(found.statistic)}",
        {"group-t on absolute powers": group_p, "the Student t GARCH test": lambda: c.score_p("GARCH")},
    )


def _fat_tails(c: Case) -> Finding:
    _check_sizes_mean_something(c)
    found = robust_tests.absolute_moment_test(c.whitened, c.seed)
    yes, tail = "Tails are fatter than normal.", c.moves_tail
    if tail:
        doubtful = [
            name for order, name in ((2, "variance"), (3, "skewness"), (4, "kurtosis")) if not tail.supports(order)
        ]
        yes = f"Tails are fat, with index {tail.estimate:.1f} ({tail.lower:.1f} to {tail.upper:.1f})"
        if tail.lower <= 2 and tail.estimate > 4:
            yes += ": too imprecise to say which moments exist."
        else:
            yes += f": {listed(doubtful)} may not exist." if doubtful else ", but the first four moments exist."

    def band_p() -> float:
        result = moment_ratio(c.x, draws=OTHERS_DRAWS, rng=c.seed)
        return result.band.p_below(np.zeros_like(result.curve))

    evidence = f"The mean absolute move is {found.statistic:.2f} standard deviations, against 0.80 if normal"
    finding = c.finding(found.p, yes, "fatter tails than the normal's", evidence, {"the moment ratio curve": band_p})
    if finding.present and tail and c.tail and tail is not c.tail:
        caveat = f"The index is net of the drift; other views give that of the plain returns, {c.tail.estimate:.1f}."
        finding = replace(finding, caveat=caveat)
    if finding.present and tail and tail.lower > _NORMAL_INDEX:
        summary = "No evidence of fat tails: the moves are uneven, but the largest are no more extreme than normal."
        return replace(finding, present=False, summary=summary, caveat="")
    return finding


def _horizon_dependence(c: Case) -> Finding:
    horizon = max(2, min(c.horizon, c.x.size // 4))
    # The kurtosis test also responds to autocorrelation, which is another question.
    statistic, p = joint_test(c.whitened, horizon, c.seed)
    return c.finding(
        p,
        f"Skewness and kurtosis at {horizon} {c.period}s are not what independence would give.",
        f"a departure from independence in skewness and kurtosis at {horizon} {c.period}s",
        f"Joint ratio test by permutation, net of any autocorrelation: statistic {statistic:.1f}",
        {},
    )


def _square_root_rule(c: Case) -> Finding:
    forecast = c.forecast
    gap = forecast.rule_gap(c.var_level, c.horizon)
    if gap.ratio is None:
        raise InputError("The mean return outweighs the risk at this horizon, so there is no loss to compare.")
    figure = f"{c.horizon}-{c.period} {100 * c.var_level:g}% VaR"
    losses, caveat = (gap.var, gap.rule), " ".join(forecast.cautions[:1])
    if gap.off:
        size = f"{abs(gap.ratio - 1):.0%} too {'high' if gap.ratio > 1 else 'low'}"
        summary = f"The square-root-of-time rule is {size} for the {figure}."
        evidence = f"The gap is beyond the forecast's uncertainty, and comes mostly from {gap.cause}."
        return Finding(True, summary, evidence, caveat=caveat, losses=losses)
    evidence = f"Given the forecast's uncertainty, only a gap of over {gap.detectable:.0%} would show."
    if gap.off is None:
        why = "Too few returns" if c.x.size < SHORT_SAMPLE else "The forecast is too uncertain"
        summary = f"{why} to tell whether the square-root-of-time rule gives the {figure}."
        return Finding(None, summary, evidence, caveat=caveat, losses=losses)
    summary = f"The square-root-of-time rule is not clearly off for the {figure}."
    return Finding(False, summary, evidence, caveat=caveat, losses=losses)


QUESTIONS: Mapping[str, Callable[[Case], Finding]] = {
    "linear_dependence": linear_dependence,
    "volatility_clustering": _volatility_clustering,
    "fat_tails": _fat_tails,
    "horizon_dependence": _horizon_dependence,
    "square_root_rule": _square_root_rule,
}


def _with_outliers_named(c: Case, name: str, finding: Finding) -> Finding:
    """Ask again without the few returns that stand apart, and say so if that changes the answer."""
    positions = c.outliers
    if not positions.size or name == "square_root_rule":  # the forecast has its own defence
        return finding
    try:
        other = c.of_part(np.delete(c.x, positions))
        again = QUESTIONS[name](other)
    except InputError:
        return finding
    changes = bool(again.present) != bool(finding.present)
    if name == "fat_tails" and c.moves_tail and other.moves_tail:
        changes = changes or other.moves_tail.estimate > c.moves_tail.upper
    if not changes:
        return finding
    without = f"Without {'them' if positions.size > 1 else 'it'}: {again.summary[0].lower()}{again.summary[1:]}"
    caveat = f"This rests on {named(c.returns, positions)}. {without} {finding.caveat}".strip()
    return replace(finding, caveat=caveat, rests_on=tuple(positions.tolist()))


def _with_recent_answer(c: Case, name: str, finding: Finding) -> Finding:
    """Ask again since the series last changed, and say so if that changes the answer."""
    if name not in _CHANGES_WITH or not c.corroborate:
        return finding
    since = latest_change(c.x, _CHANGES_WITH[name], c.seed)
    if name == "fat_tails" and c.step:  # two levels of variance look like fat tails
        since = max(since or 0, c.step.at)
    if not since:
        return finding
    try:
        other = c.of_part(c.x[since:])
        again = QUESTIONS[name](other)
    except InputError:
        return finding
    changes = (again.present, again.direction) != (finding.present, finding.direction)
    if name == "fat_tails" and again.present and c.moves_tail and other.moves_tail:
        changes = changes or other.moves_tail.upper < c.moves_tail.lower or other.moves_tail.lower > c.moves_tail.upper
    if not changes or again.present is None:
        return finding
    lately = f"{again.summary[0].lower()}{again.summary[1:]}"
    recent = f"That is over the whole sample, which changed at {c.place(since)}. Since then: {lately}"
    return replace(finding, since=since, recent=recent)


def answer(c: Case, name: str, *, picture: bool = False) -> Finding:
    try:
        finding = _with_recent_answer(c, name, _with_outliers_named(c, name, QUESTIONS[name](c)))
        return pictured(c, name, finding) if picture else finding
    except InputError as error:
        return Finding(None, "Cannot tell from this series.", str(error))


def make_case(
    returns: Returns,
    *,
    horizon: int = 10,
    period: str = "period",
    level: float = LEVEL,
    corroborate: bool = False,
    var_level: float = 0.99,
    side: str = "long",
    mean: str = "shrunk",
    rng: Seed = SEED,
) -> Case:
    """Check the arguments of ``diagnose``."""
    return Case(
        returns=returns,
        x=(x := as_returns(returns)),
        tail=usual_tail(x),
        horizon=whole(horizon, "horizon", 1),
        period=period,
        level=real(level, "level", 0, 0.5),
        seed=fixed_seed(rng),
        corroborate=corroborate,
        var_level=real(var_level, "var_level", 0.5, 0.9999, ends="(]"),
        side=one_of(side, "side", SIDES),
        mean=one_of(mean, "mean", FORECAST_MEANS),
    )


def _cost(length: int, options: Options) -> Cost:
    others = 3e-6 if options["corroborate"] else 1e-6
    seconds = sum(6e-6 if name == "horizon_dependence" else others for name in options["questions"])
    return Cost("Answering the questions", seconds * length)


@costs(_cost)
def diagnose(
    returns: Returns,
    *,
    questions: Iterable[str] = tuple(QUESTIONS),
    horizon: int = 10,
    period: str = "period",
    level: float = LEVEL,
    corroborate: bool = True,
    pictures: bool | None = None,
    var_level: float = 0.99,
    side: str = "long",
    mean: str = "shrunk",
    rng: Seed = SEED,
    progress: Progress = None,
) -> Diagnosis:
    """Answer each of ``QUESTIONS`` by one test at ``level``; ``corroborate`` also consults the other methods,
    and asks again about the years since the series last changed.
    ``pictures`` adds each effect's ``size`` and ``chart``; by default it follows ``corroborate``.

    ``horizon`` serves the last two questions, and ``period`` names its unit in the summaries. With fewer than
    250 returns, finding nothing gives ``present=None``. ``var_level``, ``side`` and ``mean`` go to ``forecast_risk``
    for the last question. Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
    questions : some of the five, optional
    horizon, period, level, corroborate, pictures, var_level, side, mean
        As above.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.diagnose(ms.load_sample("sp500")).findings["fat_tails"].present
    True
    """
    risk: dict[str, Any] = {"var_level": var_level, "side": side, "mean": mean}
    case = make_case(returns, horizon=horizon, period=period, level=level, corroborate=corroborate, rng=rng, **risk)
    asked, findings = some_of(questions, "Each question", QUESTIONS), {}
    for name in asked:
        findings[name] = answer(case, name, picture=corroborate if pictures is None else pictures)
        if progress:
            progress(len(findings) / len(asked))
    return Diagnosis(findings, case.tail)
