"""Whether skewness and kurtosis fade with the horizon as they do for independent returns."""

from dataclasses import replace

from analytics.core.wording import listed
from analytics.diagnosis.case import Case
from analytics.diagnosis.finding import Finding
from analytics.ratio_tests.gmm import SHAPE_CURVES
from analytics.ratio_tests.joint import joint_test

_MEASURES = {"k3": "skewness", "k4": "kurtosis"}


def horizon_dependence(case: Case) -> Finding:
    span = f"{case.shape_horizon} {case.period}s"
    # The kurtosis test also responds to autocorrelation, which is another question.
    statistic, p = joint_test(case.whitened, case.shape_horizon, case.seed)
    return case.finding(
        p,
        f"Skewness and kurtosis at {span} are not what independence would give.",
        f"a departure from independence in skewness and kurtosis at {span}",
        f"Joint ratio test by permutation, net of any autocorrelation: statistic {statistic:.1f}",
        {},
    )


def with_curves(case: Case, finding: Finding) -> Finding:
    """Let the k3 and k4 curves count where the joint test finds nothing, as it often does under clustering."""
    if finding.present:
        return finding
    straying = [_MEASURES[curve] for curve in SHAPE_CURVES if case.shape.outside(curve).any()]
    if not straying:
        return finding
    verb = "do" if len(straying) > 1 else "does"
    span = f"{case.shape_horizon} {case.period}s"
    return replace(
        finding,
        on_second_look=True,
        summary=f"Over up to {span}, {listed(straying)} {verb} not fade as independence would have it.",
        evidence=(
            f"The curve leaves its {100 * case.shape.level:g}% uniform band, though the joint test misses that. "
            f"{finding.evidence}"
        ),
    )
