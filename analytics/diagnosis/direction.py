"""Whether returns persist or reverse, which can differ by horizon and by method."""

from dataclasses import replace

from scipy.special import ndtri

from analytics import robust_tests
from analytics.dependence.group_t import group_t
from analytics.diagnosis.case import OTHERS_DRAWS, Case, Finding, z_phrase
from analytics.moment_ratio.curves import moment_ratio


def _direction(statistic: float) -> str:
    return "persist" if statistic > 0 else "reverse"


def _turns(c: Case, found: robust_tests.Verdict, statistic: float) -> bool:
    """Whether another horizon's statistic clearly has the other sign, as for a rounded price that drifts."""
    return statistic * found.statistic < 0 and abs(statistic) > ndtri(1 - c.level / 2)


def _direction_summary(c: Case, found: robust_tests.Verdict) -> str:
    main, span = _direction(found.statistic), f"over {found.horizon} {c.period}s"
    if _turns(c, found, found.first):
        return f"Returns tend to {_direction(found.first)} from one {c.period} to the next, but to {main} {span}."
    later = f", but to {_direction(found.last)} over longer spans" if _turns(c, found, found.last) else ""
    return f"Returns tend to {main}, most clearly {span}{later}."


def linear_dependence(c: Case) -> Finding:
    clusters, power, found = c.clustering.p <= c.level, c.damping, c.direction
    directions: dict[str, float] = {}

    def curve_p() -> float:
        result = moment_ratio(c.x, power=2, draws=OTHERS_DRAWS, rng=c.seed)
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
        f"Robust variance ratio test{', with large moves damped' * (power < 1)}: {z_phrase(found.statistic)}",
        {
            "the moment ratio curve": curve_p,
            "group-t at lag 1": group_p,
            "the Student t score test": lambda: c.score_p("AR(1)"),
        },
    )
    if finding.present:
        finding = replace(finding, direction=1 if found.statistic > 0 else -1)
    if finding.present and finding.others and not _turns(c, found, found.first):
        opposed = [name for name, sign in directions.items() if finding.others[name] and sign * found.statistic < 0]
        finding = replace(finding, opposed=tuple(opposed))
    if clusters and (c.tail is None or c.tail.power_limit(signed=True) <= power):
        return replace(
            finding, caveat="With tails this heavy, the test holds only if gains and losses are alike in shape."
        )
    return finding
