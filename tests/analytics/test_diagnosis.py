import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms

THREE = ("linear_dependence", "fat_tails", "volatility_clustering")


def named(process):
    return lambda rng: ms.simulate_process(process, length=1000, rng=rng)


@pytest.mark.parametrize(
    ("draw", "truth"),
    [
        (named("normal"), (False, False, False)),
        (named("student"), (False, True, False)),
        (named("reverting"), (True, False, False)),
        (named("arch"), (False, True, True)),
        (named("sv"), (False, True, True)),
        (lambda rng: lfilter([1], [1, -0.3], rng.standard_t(3, 1000)), (True, True, False)),
    ],
)
def test_all_three_findings_are_usually_right(draw, truth, rng):
    runs = (ms.diagnose(draw(rng), questions=THREE, corroborate=False, second_look=False).findings for _ in range(50))
    assert np.mean([tuple(run[name].found for name in THREE) == truth for run in runs]) >= 0.82


def test_sp500_has_the_stylised_facts(sp500):
    findings = ms.diagnose(sp500).findings
    assert all(findings[name].found for name in (*THREE, "horizon_dependence"))
    assert findings["linear_dependence"].direction == findings["leverage"].direction == -1
    assert findings["linear_dependence"].lasts is False and findings["slow_reversion"].half_life is None


def test_a_short_sample_cannot_show_absence(rng):
    findings = ms.diagnose(rng.standard_normal(40)).findings
    assert {finding.found for finding in findings.values()} == {None}


def test_a_name_of_one_question_can_be_read_from_any_finding(rng):
    for name, finding in ms.diagnose(rng.standard_normal(300)).findings.items():
        assert (finding.ratio is None) == (name != "leverage")
        assert (finding.multipliers is None) == (name != "square_root_rule")
        assert (finding.lasts is None) == (name != "linear_dependence")


def test_no_evidence_is_not_called_absence(rng):
    findings = ms.diagnose(rng.standard_normal(1000), questions=THREE).findings
    assert all(finding.summary.startswith("No evidence of") for finding in findings.values())


def test_disagreement_is_reported(rng):
    # Dependence at lag 3 alone is invisible to the tests of lag 1.
    x = lfilter([1, 0, 0, 0.3], [1], rng.standard_normal(3000))
    finding = ms.diagnose(x, questions=["linear_dependence"]).findings["linear_dependence"]
    assert finding.found and finding.others["group-t at lag 1"] is False
    assert "group-t at lag 1" in finding.evidence


def test_one_bad_price_is_not_clustering_and_autocorrelation_is_not_shape(rng):
    def rate(name, draw):
        runs = (ms.diagnose(draw(), questions=[name], corroborate=False, second_look=False) for _ in range(40))
        return np.mean([run.findings[name].found for run in runs])

    spike = np.r_[np.zeros(500), 20, -20, np.zeros(498)]
    assert rate("volatility_clustering", lambda: rng.standard_normal(1000) + spike) < 0.25
    assert rate("horizon_dependence", lambda: ms.simulate_process("ar", phi=0.3, length=1000, rng=rng)) < 0.15


def test_the_square_root_finding_allows_for_the_autocorrelation_that_is_found(rng):
    x = lfilter([1], [1, -0.4], 0.003 * rng.standard_t(6, 2500))
    findings = ms.diagnose(x, questions=["linear_dependence", "square_root_rule"], corroborate=False).findings
    rule = findings["square_root_rule"]
    assert findings["linear_dependence"].found and rule.found
    assert rule.result.gap.ratio < 1 and "autocorrelation" in rule.result.gap.cause
    assert rule.result.gap.var == pytest.approx(0.044, rel=0.15)  # the true VaR


def test_a_finding_that_rests_on_a_bad_tick_names_it(rng):
    x = pd.Series(0.01 * rng.standard_t(4, 1000), pd.bdate_range("2015-01-01", periods=1000))
    assert not ms.diagnose(x, questions=["fat_tails"], corroborate=False).findings["fat_tails"].rests_on
    x.iloc[500:502] += [2.3, -2.3]
    found = ms.diagnose(x, questions=["fat_tails"], corroborate=False).findings["fat_tails"]
    assert found.rests_on == (500, 501) and "2016-12-01 and 2016-12-02" in found.caveat


def test_a_rounded_cash_fund_reverses_and_has_thin_tails():
    rate = 0.04 + 0.003 * np.sin(np.arange(3000) / 200)
    x = np.diff(np.log((100 * np.exp(np.cumsum(rate / 252))).round(2)))
    found = ms.diagnose(x, questions=["linear_dependence", "fat_tails"], corroborate=False).findings
    assert found["linear_dependence"].result.turns_first or found["linear_dependence"].direction == -1
    assert not found["fat_tails"].found
