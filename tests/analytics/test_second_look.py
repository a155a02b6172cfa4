"""The verdict's second looks."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import rankdata

import analytics as ms
from analytics.ratio_tests.gmm import combined_p
from analytics.robust_tests import lag_scores
from components.panels.screen.table import _verdicts


def ask(x, question, **options):
    return ms.diagnose(x, questions=[question], corroborate=False, **options).findings[question]


def test_a_lag_score_is_nearly_the_root_of_the_length_times_a_correlation_with_ranks(rng):
    x = rng.standard_normal(20_000)
    expected = [np.sqrt(x.size) * np.corrcoef(x[lag:], rankdata(x)[:-lag])[0, 1] for lag in range(1, 21)]
    assert lag_scores(x) == pytest.approx(expected, abs=0.06)


def test_an_echo_beyond_the_variance_ratios_is_found_without_moving_their_result(rng):
    x = lfilter([1], [1, *[0] * 17, 0.2], rng.standard_normal(2000))
    finding = ask(x, "linear_dependence")
    planned = ask(x, "linear_dependence", second_look=False)
    assert (finding.found, finding.echo.lag, finding.echo.direction) == (True, 18, -1)
    assert (finding.result.on_second_look, finding.p, planned.found) == (True, planned.p, False)


@pytest.mark.parametrize("question", ["linear_dependence", "horizon_dependence"])
def test_the_second_look_holds_the_size(rng, question):
    # At most 3.5% in theory, and 7% is over three standard errors beyond that.
    assert np.mean([ask(rng.standard_t(3, 300), question).found for _ in range(300)]) < 0.07


def test_the_curves_find_the_clustering_that_the_joint_test_misses(rng):
    samples = (ms.simulate_process("garch", length=2500, alpha=0.1, gamma=0, beta=0.88, rng=rng) for _ in range(20))
    findings = [ask(x, "horizon_dependence") for x in samples]
    assert sum(finding.found for finding in findings) >= 18
    assert sum(finding.p <= 0.025 for finding in findings) < 18


def test_the_combined_p_value_is_exact_over_exchangeable_samples(rng):
    joint, curve = rng.standard_normal((2, 100, 4))
    p = np.array([combined_p(np.roll(joint, -i, 0), [np.roll(curve, -i, 0)]) for i in range(100)])
    assert all(np.mean(p <= value) == value for value in p) and p.min() <= 0.01


def test_a_screen_row_gives_no_direction_that_its_variance_ratio_denies(rng):
    # Each shock is repeated at once, and more than undone a week later.
    turning = lfilter([1, 0.3, 0, 0, 0, 0, 0, -0.5, -0.5, -0.3], [1], rng.standard_normal(4000))
    steady = lfilter([1], [1, -0.3], rng.standard_normal(4000))
    result = ms.screen({"turning": turning, "steady": steady}, horizon=20, workers=1)
    assert result.table["direction"].tolist() == [1, 1] and result.table.loc["turning", "variance_ratio"] < 1
    assert _verdicts(result, "linear_dependence").tolist() == ["Mixed", "Persists"]


def test_a_change_in_autocorrelation_is_not_clustering_and_hides_none(rng):
    def rate(shocks):
        samples = (np.r_[z[:1000], 0.6 * lfilter([1], [1, -0.8], z[1000:])] for z in shocks)
        return np.mean([ask(x, "volatility_clustering").found for x in samples])

    assert rate(rng.standard_normal((20, 2000))) <= 0.15
    assert rate(ms.simulate_process("arch", length=2000, rng=rng) for _ in range(5)) == 1
