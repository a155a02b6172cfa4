"""Findings drawn from all five methods.

Each finding rests on one test fixed in advance. The other methods are reported beside it, and never change it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from analytics._checks import Array, Returns, as_returns, one_of, real, whole
from analytics._resampling import SEED, Progress, Seed, generator
from analytics.cost import Cost, Options, costs
from analytics.data.series import ReturnSeries
from analytics.dependence.group_t import group_t
from analytics.dependence.tail import TailIndex, usual_tail
from analytics.diagnosis import tests
from analytics.diagnosis.outliers import lone_outliers, named
from analytics.errors import InputError
from analytics.moment_ratio.curves import moment_ratio
from analytics.predictability.score_tests import predictability
from analytics.ratio_tests.gmm import ratio_tests
from analytics.risk.calibration import FORECAST_MEANS
from analytics.risk.forecast import forecast_risk
from analytics.risk.position import SIDES
from analytics.wording import listed, p_phrase

LEVEL = 0.025
SHORT_SAMPLE = 250
_OTHERS_LEVEL = 0.05
_OTHERS_DRAWS = 400
_NORMAL_INDEX = 6.5  # what the largest 5% of a normal sample give


@dataclass(frozen=True)
class Finding:
    """``present`` is True, False for no evidence (which is not absence), or None for cannot tell.

    ``evidence`` describes the deciding test. ``others`` says by method whether it sees the same effect at 5%.
    ``losses`` are ``forecast_risk``'s VaR and the square-root rule's, for that question; for a ``ReturnSeries`` that
    compounds, they are shares of the position. ``rests_on`` has the positions of a few returns, if the finding
    changes without them. ``opposed`` names the methods that see an effect in the other direction.
    """

    present: bool | None
    summary: str
    evidence: str
    p: float | None = None
    others: Mapping[str, bool] | None = None
    caveat: str = ""
    losses: tuple[float, float] | None = None
    rests_on: tuple[int, ...] = ()
    opposed: tuple[str, ...] = ()

    @property
    def disagreement(self) -> str:
        if self.opposed:
            see = "see" if len(self.opposed) > 1 else "sees"
            return (
                f"Methods disagree: {listed(self.opposed)} {see} the opposite direction at the shortest horizons. "
                "Both can hold, as when a rounded price has a drift that changes."
            )
        against = [name for name, sees in (self.others or {}).items() if sees != bool(self.present)]
        if not against:
            return ""
        verb = ("does not see it", "do not see it") if self.present else ("sees it", "see it")
        return f"Methods disagree: {' and '.join(against)} {verb[len(against) > 1]} at 5%."


@dataclass(frozen=True)
class Diagnosis:
    findings: Mapping[str, Finding]
    tail: TailIndex | None


@dataclass(frozen=True)
class _Case:
    returns: Returns
    x: Array
    tail: TailIndex | None
    horizon: int
    period: str
    level: float
    seed: int
    corroborate: bool
    var_level: float
    side: str
    mean: str

    @cached_property
    def clustering(self) -> tests.Verdict:
        return tests.rank_clustering_test(self.x, self.seed)

    @cached_property
    def moves_tail(self) -> TailIndex | None:
        """Where the drift outweighs the moves around it, as in a cash fund, the largest returns show only the drift."""
        centre = np.median(self.x)
        drifts = abs(centre) > 0.5 * np.mean(np.abs(self.x - centre))
        return usual_tail(tests.whitened(self.x)) if drifts else self.tail

    def finding(self, p: float, yes: str, no: str, evidence: str, others: Mapping[str, Callable[[], float]]) -> Finding:
        views = {}
        for name, p_value in others.items() if self.corroborate else ():
            try:
                views[name] = bool(p_value() <= _OTHERS_LEVEL)
            except InputError:
                continue
        evidence = f"{evidence} ({p_phrase(p)})."
        if p <= self.level:
            return Finding(True, yes, evidence, p, views)
        if self.x.size < SHORT_SAMPLE:
            return Finding(
                None, f"Too few returns to tell: {self.x.size} show no evidence of {no}.", evidence, p, views
            )
        return Finding(False, f"No evidence of {no}.", evidence, p, views)

    def score_p(self, test: str) -> float:
        return predictability(self.x, draws=0, densities=["t"]).table.loc[("t", test), "p"]


def _z(statistic: float) -> str:
    return f"z\u00a0=\u00a0{statistic:z.1f}".replace("-", "−")


def _direction(statistic: float) -> str:
    return "persist" if statistic > 0 else "reverse"


def _turns(c: _Case, found: tests.Verdict, statistic: float) -> bool:
    """Whether another horizon's statistic clearly has the other sign, as for a rounded price that drifts."""
    return statistic * found.statistic < 0 and abs(statistic) > ndtri(1 - c.level / 2)


def _direction_summary(c: _Case, found: tests.Verdict) -> str:
    main, span = _direction(found.statistic), f"over {found.horizon} {c.period}s"
    if _turns(c, found, found.first):
        return f"Returns tend to {_direction(found.first)} from one {c.period} to the next, but to {main} {span}."
    later = f", but to {_direction(found.last)} over longer spans" if _turns(c, found, found.last) else ""
    return f"Returns tend to {main}, most clearly {span}{later}."


def _linear_dependence(c: _Case) -> Finding:
    # Independent returns need only a variance; clustering makes products of returns heavier than they are.
    clusters = c.clustering.p <= c.level
    power = 1.0 if not clusters else c.tail.default_power(signed=True) if c.tail else 0.1
    found = tests.robust_variance_ratio(c.x, power, c.seed)
    directions: dict[str, float] = {}

    def curve_p() -> float:
        result = moment_ratio(c.x, power=2, draws=_OTHERS_DRAWS, rng=c.seed)
        directions["the moment ratio curve"] = result.lower[result.axis_outside.argmax()]
        return result.axis_p

    def group_p() -> float:
        row = group_t(c.x, signed=True, lags=[1], tail=c.tail).table.iloc[0]
        directions["group-t at lag 1"] = row["group_mean"]
        return row["p"]

    finding = c.finding(
        found.p,
        _direction_summary(c, found),
        "linear predictability",
        f"Robust variance ratio test{', with large moves damped' * (power < 1)}: {_z(found.statistic)}",
        {
            "the moment ratio curve": curve_p,
            "group-t at lag 1": group_p,
            "the Student t score test": lambda: c.score_p("AR(1)"),
        },
    )
    if finding.present and finding.others and not _turns(c, found, found.first):
        opposed = [name for name, sign in directions.items() if finding.others[name] and sign * found.statistic < 0]
        finding = replace(finding, opposed=tuple(opposed))
    if clusters and (c.tail is None or c.tail.power_limit(signed=True) <= power):
        return replace(
            finding, caveat="The tails may be too heavy for any power; the test then needs symmetric returns."
        )
    return finding


def _check_sizes_mean_something(c: _Case) -> None:
    coarse = isinstance(c.returns, ReturnSeries) and any(fault.kind == "coarse" for fault in c.returns.faults)
    if coarse and not lone_outliers(c.x).size:
        raise InputError("The price is rounded so coarsely that the sizes of its moves are those of rounding.")


def _volatility_clustering(c: _Case) -> Finding:
    _check_sizes_mean_something(c)
    found = c.clustering

    def group_p() -> float:
        result = group_t(c.x, lags=[1], tail=c.tail)
        if result.mac is None or result.misses_slow_change:
            raise InputError("The groups are too short to have a view.")
        return 1.0 if result.mac["group_mean"] < 0 else result.mac["p"]

    return c.finding(
        found.p,
        "Volatility clusters: large moves tend to follow large moves.",
        "volatility clustering",
        f"Rank test on the sizes of successive moves: {_z(found.statistic)}",
        {"group-t on absolute powers": group_p, "the Student t GARCH test": lambda: c.score_p("GARCH")},
    )


def _fat_tails(c: _Case) -> Finding:
    _check_sizes_mean_something(c)
    found = tests.absolute_moment_test(tests.whitened(c.x), c.seed)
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
        result = moment_ratio(c.x, draws=_OTHERS_DRAWS, rng=c.seed)
        return result.band.p_below(np.zeros_like(result.curve))

    evidence = f"The mean absolute move is {found.statistic:.2f} standard deviations, against 0.80 if normal"
    finding = c.finding(found.p, yes, "fatter tails than the normal's", evidence, {"the moment ratio curve": band_p})
    if finding.present and tail and tail.lower > _NORMAL_INDEX:
        summary = "No evidence of fat tails: the moves are uneven, but the largest are no more extreme than normal."
        return replace(finding, present=False, summary=summary)
    return finding


def _horizon_dependence(c: _Case) -> Finding:
    horizon = max(2, min(c.horizon, c.x.size // 4))
    # The kurtosis test also responds to autocorrelation, which is another question.
    row = ratio_tests(tests.whitened(c.x), horizons=[horizon], rng=c.seed).table.iloc[0]
    return c.finding(
        row["joint_p_perm"],
        f"Skewness and kurtosis at {horizon} {c.period}s are not what independence would give.",
        f"a departure from independence in skewness and kurtosis at {horizon} {c.period}s",
        f"Joint ratio test by permutation, net of any autocorrelation: statistic {row['joint']:.1f}",
        {},
    )


def _square_root_rule(c: _Case) -> Finding:
    forecast = forecast_risk(c.returns, horizons=[c.horizon], levels=[c.var_level], side=c.side, mean=c.mean)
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
    evidence = f"The forecast's uncertainty hides any gap below {gap.detectable:.0%} of it."
    if gap.off is None:
        summary = f"Too few returns to tell whether the square-root-of-time rule gives the {figure}."
        return Finding(None, summary, evidence, caveat=caveat, losses=losses)
    summary = f"The square-root-of-time rule is not clearly off for the {figure}."
    return Finding(False, summary, evidence, caveat=caveat, losses=losses)


QUESTIONS: Mapping[str, Callable[[_Case], Finding]] = {
    "linear_dependence": _linear_dependence,
    "volatility_clustering": _volatility_clustering,
    "fat_tails": _fat_tails,
    "horizon_dependence": _horizon_dependence,
    "square_root_rule": _square_root_rule,
}


def _with_outliers_named(c: _Case, name: str, finding: Finding) -> Finding:
    """Ask again without the few returns that stand apart, and say so if that changes the answer."""
    positions = lone_outliers(c.x)
    if not positions.size or name == "square_root_rule":  # the forecast has its own defence
        return finding
    rest = np.delete(c.x, positions)
    try:
        other = replace(c, returns=rest, x=as_returns(rest), tail=usual_tail(rest), corroborate=False)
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


def _cost(length: int, options: Options) -> Cost:
    return Cost("Answering the questions", 6e-6 * length * len(options["questions"]))


@costs(_cost)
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
    rng: Seed = SEED,
    progress: Progress = None,
) -> Diagnosis:
    """Answer each of ``QUESTIONS`` by one test at ``level``; ``corroborate`` also consults the other methods.

    ``horizon`` serves the last two questions, and ``period`` names its unit in the summaries. With fewer than
    250 returns, finding nothing gives ``present=None``. ``var_level``, ``side`` and ``mean`` go to ``forecast_risk``
    for the last question. Raises InputError for bad returns or options.
    """
    x, asked = as_returns(returns), [one_of(name, "Each question", QUESTIONS) for name in questions]
    seed = rng if isinstance(rng, int) and rng >= 0 else int(generator(rng).integers(1 << 63))
    case = _Case(
        returns,
        x,
        usual_tail(x),
        whole(horizon, "horizon", 1),
        period,
        real(level, "level", 0, 0.5),
        seed,
        corroborate,
        real(var_level, "var_level", 0.5, 0.9999, ends="(]"),
        one_of(side, "side", SIDES),
        one_of(mean, "mean", FORECAST_MEANS),
    )
    findings = {}
    for name in asked:
        try:
            findings[name] = _with_outliers_named(case, name, QUESTIONS[name](case))
        except InputError as error:
            findings[name] = Finding(None, "Cannot tell from this series.", str(error))
        if progress:
            progress(len(findings) / len(asked))
    return Diagnosis(findings, case.tail)
