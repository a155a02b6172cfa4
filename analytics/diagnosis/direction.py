"""Whether returns persist or reverse, which can differ by horizon and by method."""

from dataclasses import replace

from scipy.special import ndtri

from analytics.core.wording import counted, p_phrase
from analytics.dependence.group_t import group_t
from analytics.diagnosis.case import OTHERS_DRAWS, Case, Finding, z_phrase
from analytics.errors import InputError
from analytics.horizons.own_record import expected_from
from analytics.moment_ratio.curves import moment_ratio
from analytics.moment_ratio.reading import DIRECTIONS
from analytics.risk.expected_scaling import ExpectedScaling
from analytics.risk.forecast import MATERIAL_GAP
from analytics.robust_tests import Verdict

_SMOOTHED_FROM = 0.2  # the first autocorrelation. Traded prices seldom have as much, and appraised ones often do.
_PASSING = "Do not count on that to last."
_LASTING = "That is likely to last."
_SMOOTHED = "They look smoothed, as appraised, stale or averaged prices make them, and that is likely to last."


def _sign(statistic: float) -> int:
    return 1 if statistic > 0 else -1


def _direction(statistic: float) -> str:
    return DIRECTIONS[_sign(statistic)]


def _turns(case: Case, found: Verdict, statistic: float) -> bool:
    """Whether another horizon's statistic clearly has the other sign, as for a rounded price that drifts."""
    return statistic * found.statistic < 0 and abs(statistic) > ndtri(1 - case.level / 2)


def _lasts(expected: ExpectedScaling, found: Verdict) -> bool:
    """Whether the scaling to expect lies on the test's side of the square-root rule, by a gap that matters."""
    return bool(_sign(found.statistic) * (expected.at(found.horizon) - 1) >= MATERIAL_GAP)


def _looks_smoothed(expected: ExpectedScaling) -> bool:
    first_autocorrelation = expected.whole.scaling(2) ** 2 - 1
    return bool(first_autocorrelation >= _SMOOTHED_FROM)


def _direction_summary(case: Case, found: Verdict, tend: str) -> str:
    main = _direction(found.statistic)
    span = f"over {found.horizon} {case.period}s"
    if _turns(case, found, found.first):
        return f"Returns {tend} to {_direction(found.first)} from one {case.period} to the next, but to {main} {span}."
    later = f", but to {_direction(found.last)} over longer spans" if _turns(case, found, found.last) else ""
    return f"Returns {tend} to {main}, most clearly {span}{later}."


def _with_outlook(case: Case, found: Verdict, finding: Finding) -> Finding:
    """The test tells what the returns did. Only an effect that is to be expected again is put in the present tense."""
    try:
        expected = expected_from(case.x)
    except InputError:
        return finding
    if not _lasts(expected, found):
        return replace(finding, summary=f"{finding.summary} {_PASSING}")
    smoothed = finding.direction > 0 and _looks_smoothed(expected)
    summary = _direction_summary(case, found, "tend")
    return replace(finding, summary=f"{summary} {_SMOOTHED if smoothed else _LASTING}", lasts=True, smoothed=smoothed)


def linear_dependence(case: Case) -> Finding:
    found = case.direction
    damped = ", with large moves damped" if case.damping < 1 else ""
    directions: dict[str, float] = {}

    def curve_p() -> float:
        result = moment_ratio(case.x, power=2, draws=OTHERS_DRAWS, rng=case.seed)
        directions["the moment ratio curve"] = result.lower[result.axis_outside.argmax()]
        return result.axis_p

    def group_p() -> float:
        row = group_t(case.x, signed=True, lags=[1], tail=case.tail).table.iloc[0]
        directions["group-t at lag 1"] = row["group_mean"]
        return row["p"]

    finding = case.finding(
        found.p,
        _direction_summary(case, found, "tended"),
        "linear predictability",
        f"Robust variance ratio test{damped}: {z_phrase(found.statistic)}",
        {
            "the moment ratio curve": curve_p,
            "group-t at lag 1": group_p,
            "the Student t score test": lambda: case.score_p("AR(1)"),
        },
    )
    if finding.present is not None:
        finding = replace(finding, lasts=False)
    if finding.present:
        turns = _turns(case, found, found.first) or _turns(case, found, found.last)
        finding = replace(finding, direction=_sign(found.statistic), turns=bool(turns))
        finding = _with_outlook(case, found, finding)
    if finding.present and finding.others and not _turns(case, found, found.first):
        opposed = [name for name, sign in directions.items() if finding.others[name] and sign * found.statistic < 0]
        finding = replace(finding, opposed=tuple(opposed))
    valid_power = case.tail is not None and case.damping < case.tail.power_limit(signed=True)
    if case.clusters and not valid_power:
        caveat = "With tails this heavy, the test holds only if gains and losses are alike in shape."
        return replace(finding, caveat=caveat)
    return finding


def with_echo(case: Case, finding: Finding) -> Finding:
    """Name the strongest single lag. The variance ratios dilute an effect at one long lag, and can miss it."""
    echo = case.echo
    if echo is None:
        return finding
    finding = replace(finding, echo=echo)
    if finding.present and echo.lag == 1:
        return finding
    holds = f"Lag {echo.lag} stands out even after allowing for trying {echo.searched} lags ({p_phrase(echo.p)})."
    if finding.present:
        return replace(finding, evidence=f"{finding.evidence} {holds}")
    return replace(
        finding,
        on_second_look=True,
        summary=f"Returns tended to {DIRECTIONS[echo.direction]} at a lag of {counted(echo.lag, case.period)}.",
        evidence=f"{holds} The variance ratios dilute a single lag. {finding.evidence}",
    )
