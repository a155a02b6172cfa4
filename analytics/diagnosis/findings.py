"""Findings drawn from all five methods.

Each finding rests on one test fixed in advance. Where that test has a known blind spot, a stricter second look covers
it. The other methods are reported beside the finding, and never change it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from analytics.core.checks import Returns, as_returns, one_of, real, some_of, whole
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed
from analytics.core.results import Result
from analytics.core.wording import listed, p_phrase
from analytics.dependence.group_t import group_t
from analytics.dependence.tail import TailIndex, usual_tail
from analytics.diagnosis.case import OTHERS_DRAWS, SHORT_SAMPLE as SHORT_SAMPLE, Case, Finding, z_phrase
from analytics.diagnosis.change import latest_change
from analytics.diagnosis.direction import linear_dependence, with_echo
from analytics.diagnosis.outliers import named
from analytics.diagnosis.pictures import pictured
from analytics.diagnosis.rule import square_root_rule
from analytics.diagnosis.shape import horizon_dependence, with_curves
from analytics.diagnosis.traits import leverage, slow_reversion
from analytics.errors import InputError
from analytics.moment_ratio.curves import moment_ratio
from analytics.risk.calibration import FORECAST_MEANS
from analytics.risk.position import SIDES
from analytics.robust_tests import LEVEL as LEVEL, absolute_moment_test
from analytics.stability.lone_step import Step

_CHANGES_WITH = {"linear_dependence": "autocorrelation", "fat_tails": "tails"}
_SECOND_LOOKS = {"linear_dependence": with_echo, "horizon_dependence": with_curves}
_MOMENTS = {2: "variance", 3: "skewness", 4: "kurtosis"}
_STEP_P_FLOOR = 1 / 500  # the step is tested against 499 simulated paths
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


def _step_instead(case: Case, step: Step) -> Finding:
    before = case.x[: step.at].std()
    after = case.x[step.at :].std()
    size = f" to {after / before:.2g} times its earlier level" if before and after else ""
    summary = f"No evidence of clustering: volatility took one step{size}, at {case.place(step.at)}."
    p = p_phrase(step.p, _STEP_P_FLOOR)
    evidence = f"The step is clear ({p}), and on each side of it large moves come at random."
    return Finding(False, summary, evidence, step.clustering_p, {}, since=step.at)


def _shift_instead(case: Case, shift: Step) -> Finding:
    summary = f"No evidence of clustering, once a change in autocorrelation at {case.place(shift.at)} is allowed for."
    evidence = f"The change is clear ({p_phrase(shift.p)}), and on each side of it large shocks come at random."
    return Finding(False, summary, evidence, shift.clustering_p, {}, since=shift.at)


def _volatility_clustering(case: Case) -> Finding:
    case.check_sizes_mean_something()
    if case.step:
        return _step_instead(case, case.step)
    if case.shift:
        return _shift_instead(case, case.shift)
    found = case.clustering

    def group_p() -> float:
        result = group_t(case.x, lags=[1], tail=case.tail)
        if result.mac is None or result.misses_slow_change:
            raise InputError("The groups are too short to have a view.")
        return 1.0 if result.mac["group_mean"] < 0 else result.mac["p"]

    return case.finding(
        found.p,
        "Volatility clusters: large moves tend to follow large moves.",
        "volatility clustering",
        f"Rank test on the sizes of successive moves: {z_phrase(found.statistic)}",
        {"group-t on absolute powers": group_p, "the Student t GARCH test": lambda: case.score_p("GARCH")},
    )


def _fat_summary(tail: TailIndex | None) -> str:
    if tail is None:
        return "Tails are fatter than normal."
    fat = f"Tails are fat, with index {tail.estimate:.1f} ({tail.lower:.1f} to {tail.upper:.1f})"
    if tail.lower <= min(_MOMENTS) and tail.estimate > max(_MOMENTS):
        return f"{fat}: too imprecise to say which moments exist."
    doubtful = [name for order, name in _MOMENTS.items() if not tail.supports(order)]
    if doubtful:
        return f"{fat}: {listed(doubtful)} may not exist."
    return f"{fat}, but the first four moments exist."


def _fat_tails(case: Case) -> Finding:
    case.check_sizes_mean_something()
    found = absolute_moment_test(case.whitened, case.seed)
    tail = case.moves_tail

    def band_p() -> float:
        result = moment_ratio(case.x, draws=OTHERS_DRAWS, rng=case.seed)
        return result.band.p_below(np.zeros_like(result.curve))

    evidence = f"The mean absolute move is {found.statistic:.2f} standard deviations, against 0.80 if normal"
    finding = case.finding(
        found.p, _fat_summary(tail), "fatter tails than the normal's", evidence, {"the moment ratio curve": band_p}
    )
    if finding.present and tail and case.tail and tail is not case.tail:
        caveat = f"The index is net of the drift; other views give that of the plain returns, {case.tail.estimate:.1f}."
        finding = replace(finding, caveat=caveat)
    if finding.present and tail and tail.lower > _NORMAL_INDEX:
        summary = "No evidence of fat tails: the moves are uneven, but the largest are no more extreme than normal."
        return replace(finding, present=False, summary=summary, caveat="")
    return finding


QUESTIONS: Mapping[str, Callable[[Case], Finding]] = {
    "linear_dependence": linear_dependence,
    "volatility_clustering": _volatility_clustering,
    "fat_tails": _fat_tails,
    "horizon_dependence": horizon_dependence,
    "square_root_rule": square_root_rule,
    "leverage": leverage,
    "slow_reversion": slow_reversion,
}


def _as_clause(summary: str) -> str:
    """Its first sentence. What is to be expected is said once, of the whole series."""
    sentence = summary.partition(". ")[0].removesuffix(".")
    verb = "there is " if sentence.startswith("No ") else ""
    return f"{verb}{sentence[0].lower()}{sentence[1:]}."


def _with_outliers_named(case: Case, name: str, finding: Finding) -> Finding:
    """Ask again without the few returns that stand apart, and say so if that changes the answer."""
    positions = case.outliers
    if not positions.size or name == "square_root_rule":  # the forecast has its own defence
        return finding
    try:
        other = case.of_part(np.delete(case.x, positions))
        again = QUESTIONS[name](other)
    except InputError:
        return finding
    changes = bool(again.present) != bool(finding.present)
    if name == "fat_tails" and case.moves_tail and other.moves_tail:
        changes = changes or other.moves_tail.estimate > case.moves_tail.upper
    if not changes:
        return finding
    without = f"Without {'them' if positions.size > 1 else 'it'}, {_as_clause(again.summary)}"
    caveat = f"This rests on {named(case.returns, positions)}. {without} {finding.caveat}".strip()
    return replace(finding, caveat=caveat, rests_on=tuple(positions.tolist()))


def _with_recent_answer(case: Case, name: str, finding: Finding) -> Finding:
    """Ask again since the series last changed, and say so if that changes the answer."""
    if name not in _CHANGES_WITH or not case.corroborate:
        return finding
    since = latest_change(case.x, _CHANGES_WITH[name], case.seed)
    if name == "fat_tails" and case.step:  # two levels of variance look like fat tails
        since = max(since or 0, case.step.at)
    if not since:
        return finding
    try:
        other = case.of_part(case.x[since:])
        again = QUESTIONS[name](other)
    except InputError:
        return finding
    changes = (again.present, again.direction) != (finding.present, finding.direction)
    if name == "fat_tails" and again.present and case.moves_tail and other.moves_tail:
        changes = (
            changes or other.moves_tail.upper < case.moves_tail.lower or other.moves_tail.lower > case.moves_tail.upper
        )
    if not changes or again.present is None:
        return finding
    lately = _as_clause(again.summary)
    recent = f"That is over the whole sample. Since {case.place(since)}, the likeliest date of a change, {lately}"
    return replace(finding, since=since, recent=recent)


def _confounder(case: Case, name: str) -> str:
    """What this series has that can pass, in another method's test, for the effect that ``name`` asks about."""
    if name in ("square_root_rule", "slow_reversion"):
        return ""
    if name == "linear_dependence":
        if case.clusters:
            return "changing volatility"
    elif name == "volatility_clustering" and case.step:
        return "one step in variance"
    elif case.direction.p <= case.level or case.echo or case.shift:
        return "autocorrelation"
    return "a few outliers" if case.outliers.size else ""


def answer(case: Case, name: str, *, picture: bool = False) -> Finding:
    try:
        finding = QUESTIONS[name](case)
        finding = _with_outliers_named(case, name, finding)
        finding = _with_recent_answer(case, name, finding)
        if case.second_look and name in _SECOND_LOOKS:
            finding = _SECOND_LOOKS[name](case, finding)
        if not finding.found:
            finding = replace(finding, confounder=_confounder(case, name))
        return pictured(case, name, finding) if picture else finding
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
    second_look: bool = True,
    rng: Seed = SEED,
) -> Case:
    """Check the arguments of ``diagnose``."""
    x = as_returns(returns)
    return Case(
        returns=returns,
        x=x,
        tail=usual_tail(x),
        horizon=whole(horizon, "horizon", 1),
        period=period,
        level=real(level, "level", 0, 0.5),
        seed=fixed_seed(rng),
        corroborate=corroborate,
        var_level=real(var_level, "var_level", 0.5, 0.9999, ends="(]"),
        side=one_of(side, "side", SIDES),
        mean=one_of(mean, "mean", FORECAST_MEANS),
        second_look=second_look,
    )


@costs(
    "Answering the questions",
    a_return=1.8e-6,
    times=lambda _, options: len(options["questions"]) * (2 if options["corroborate"] else 1),
)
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
    second_look: bool = True,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Diagnosis:
    """Answer each of ``QUESTIONS`` by one test that is fixed in advance.

    With fewer than 250 returns, finding nothing gives ``present=None``. Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 30, in any unit.
    questions : names, optional
        Some of "linear_dependence", "volatility_clustering", "fat_tails", "horizon_dependence", "square_root_rule",
        "leverage" and "slow_reversion". By default all seven.
    horizon : int, default 10
        The number of periods at which skewness, kurtosis and the square-root rule are judged.
    period : str, default "period"
        What the summaries call one period, such as "day".
    level : float, default 0.025
        The significance level of each test, above 0 and below 0.5.
    corroborate : bool, default True
        Also consult the other methods, and ask again about the returns since the series last changed.
    pictures : bool, optional
        Add each effect's ``size`` and ``chart``. By default it follows ``corroborate``.
    var_level : float, default 0.99
        The confidence level of the VaR at which the square-root rule is judged.
    side : "long" or "short", default "long"
        The position whose VaR that is.
    mean : str, default "shrunk"
        How ``forecast_risk`` estimates the mean return for that VaR.
    second_look : bool, default True
        Also search single lags for linear dependence, and the k3 and k4 curves for horizon dependence. That can
        change a finding's ``found`` and ``summary``, but not its ``present`` or ``p``. It adds false findings at a
        rate of about 0.4 times ``level``.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.diagnose(ms.load_sample("sp500")).findings["fat_tails"].present
    True
    """
    case = make_case(
        returns,
        horizon=horizon,
        period=period,
        level=level,
        corroborate=corroborate,
        var_level=var_level,
        side=side,
        mean=mean,
        second_look=second_look,
        rng=rng,
    )
    asked = some_of(questions, "Each of questions", QUESTIONS)
    picture = corroborate if pictures is None else pictures
    findings = {}
    for name in asked:
        findings[name] = answer(case, name, picture=picture)
        if progress:
            progress(len(findings) / len(asked))
    return Diagnosis(findings, case.tail)
