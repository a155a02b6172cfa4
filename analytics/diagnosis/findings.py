"""Findings drawn from all five methods.

Each finding rests on one test fixed in advance. Where that test has a known blind spot, a stricter second look covers
it. The other methods are reported beside the finding, and never change it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from analytics.core.checks import Array, Returns, as_returns, one_of, real, some_of, whole
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed
from analytics.core.results import Result
from analytics.core.wording import listed, paragraph, sentence
from analytics.dependence.tail import TailIndex, usual_tail
from analytics.diagnosis.case import Case
from analytics.diagnosis.change import latest_change
from analytics.diagnosis.finding import CANNOT_TELL, Answer, Finding
from analytics.diagnosis.outliers import named
from analytics.diagnosis.questions import QUESTIONS
from analytics.errors import InputError
from analytics.risk.calibration import FORECAST_MEANS
from analytics.risk.position import SIDES
from analytics.robust_tests import LEVEL

_CHANGES_WITH = {"linear_dependence": "autocorrelation", "fat_tails": "tails"}


@dataclass(frozen=True, repr=False)
class Diagnosis(Result):
    findings: Mapping[str, Finding]
    tail: TailIndex | None

    _title = "the Overview's answers"
    _shows = ("_answers",)

    @property
    def _answers(self) -> dict[str, str]:
        return {name: paragraph(finding.summary, finding.recent) for name, finding in self.findings.items()}


@dataclass(frozen=True)
class _Part:
    """The planned test's answer on some of the returns."""

    case: Case
    result: Answer

    @classmethod
    def of(cls, case: Case, name: str, returns: Array) -> "_Part | None":
        try:
            part = case.of_part(returns)
            return cls(part, QUESTIONS[name].ask(part))
        except InputError:
            return None

    def overturns(self, whole: Answer) -> bool:
        return bool(self.result.found) != bool(whole.found and not whole.on_second_look)

    @property
    def answer(self) -> str:
        return self.result.words(self.case).answer


def _without_outliers(case: Case, name: str, whole: Answer) -> _Part | None:
    """The answer without the few returns that stand apart, if it differs."""
    if not case.outliers.size or name == "square_root_rule":  # a forecast must count them
        return None
    part = _Part.of(case, name, np.delete(case.x, case.outliers))
    if part is None or part.overturns(whole):
        return part
    if name == "fat_tails" and (before := case.moves_tail) and (after := part.case.moves_tail):
        return part if after.estimate > before.upper else None
    return None


def _since_the_change(case: Case, name: str, whole: Answer) -> _Part | None:
    """The answer since the series last changed, if it differs."""
    if name not in _CHANGES_WITH or not case.corroborate:
        return None
    since = latest_change(case.x, _CHANGES_WITH[name], case.seed)
    if name == "fat_tails" and case.step:  # two levels of variance look like fat tails
        since = max(since or 0, case.step.at)
    part = _Part.of(case, name, case.x[since:]) if since else None
    if part is None or part.result.found is None:
        return None
    if part.overturns(whole) or part.result.direction != whole.direction:
        return part
    if name == "fat_tails" and part.result.found and (before := case.moves_tail) and (after := part.case.moves_tail):
        return part if after.upper < before.lower or after.lower > before.upper else None
    return None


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


def _disagreement(result: Answer) -> str:
    if result.opposed:
        return (
            f"Methods disagree: the direction at the shortest horizons is the opposite by {listed(result.opposed)}. "
            "Both can hold, as when a rounded price has a drift that changes."
        )
    against = [name for name, sees in result.others.items() if sees != bool(result.found)]
    if not against:
        return ""
    return f"Methods disagree: at 5%, it is {'missed' if result.found else 'seen'} by {listed(against)}."


def _finding(case: Case, name: str) -> Finding:
    result = QUESTIONS[name].ask(case)
    without = _without_outliers(case, name, result)
    lately = _since_the_change(case, name, result)

    words = result.words(case)
    rests = recent = ""
    since = result.since
    if without:
        them = "them" if case.outliers.size > 1 else "it"
        rests = f"This rests on {named(case.returns, case.outliers)}. Without {them}, {without.answer}."
    if lately:
        since = case.x.size - lately.case.x.size
        date = f"{case.place(since)}, the likeliest date of a change"
        recent = f"That is over the whole sample. Since {date}, {lately.answer}."
    return Finding(
        result,
        present=case.nothing if result.on_second_look else result.found,
        summary=paragraph(sentence(words.answer), words.outlook),
        evidence=paragraph(words.evidence, _disagreement(result)),
        size=words.size or (result.size(case) if case.corroborate and result.found else ""),
        caveat=paragraph(rests, words.caveat),
        rests_on=tuple(case.outliers.tolist()) if without else (),
        since=since,
        recent=recent,
        confounder="" if result.found else _confounder(case, name),
        chart=result.chart(case) if case.corroborate else None,
    )


def answer(case: Case, name: str) -> Finding:
    try:
        return _finding(case, name)
    except InputError as error:
        return Finding(Answer(found=None), None, sentence(CANNOT_TELL), str(error))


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
    var_level: float = 0.99,
    side: str = "long",
    mean: str = "shrunk",
    second_look: bool = True,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Diagnosis:
    """Answer each of ``QUESTIONS`` by one test that is fixed in advance.

    With fewer than 250 returns, finding nothing gives ``found=None``. Raises InputError for bad returns or options.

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
        Also consult the other methods, ask again about the returns since the series last changed, and add each
        effect's ``size`` and ``chart``.
    var_level : float, default 0.99
        The confidence level of the VaR at which the square-root rule is judged.
    side : "long" or "short", default "long"
        The position whose VaR that is.
    mean : str, default "shrunk"
        How ``forecast_risk`` estimates the mean return for that VaR.
    second_look : bool, default True
        Also search single lags for linear dependence, and the k3 and k4 curves for horizon dependence. That can
        change a finding's ``found`` and ``summary``, but not its ``p``. It adds false findings at a
        rate of about 0.4 times ``level``.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.diagnose(ms.load_sample("sp500")).findings["fat_tails"].found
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
    findings = {}
    for name in asked:
        findings[name] = answer(case, name)
        if progress:
            progress(len(findings) / len(asked))
    return Diagnosis(findings, case.tail)
