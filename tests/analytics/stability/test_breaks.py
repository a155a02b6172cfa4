import numpy as np
import pandas as pd
import pytest

import analytics as ms
from analytics.stability.steps import searched_p


def dated(*parts):
    x = np.concatenate(parts)
    return pd.Series(x, pd.bdate_range("2000-01-03", periods=x.size))


def autoregression(phi, seed, length=1500):
    return ms.simulate_process("ar", phi=phi, length=length, rng=seed)


def test_the_search_is_allowed_for_as_simulation_has_it(rng):
    noise, at = rng.standard_normal((4000, 1000)), np.arange(100, 901)
    bridges = np.cumsum(noise - noise.mean(axis=1, keepdims=True), axis=1)[:, at - 1]
    largest = np.abs(bridges / np.sqrt(at * (1 - at / 1000))).max(axis=1)
    assert 0.05 <= searched_p(np.quantile(largest, 0.95)) <= 0.075  # steps of one period make it a little cautious


@pytest.mark.parametrize(
    ("changed", "draw", "before", "after"),
    [
        ("autocorrelation", lambda rng: (autoregression(0.2, 1), autoregression(-0.2, 2)), 0.2, -0.2),
        ("volatility", lambda rng: (rng.standard_normal(1500), 2 * rng.standard_normal(1500)), 1, 2),
        ("tails", lambda rng: (0.9 * rng.standard_t(8, 1500), 0.6 * rng.standard_t(2.5, 1500)), 8, 2.5),
    ],
)
def test_a_break_is_dated_and_measured(rng, changed, draw, before, after):
    x = dated(*draw(rng))
    result = ms.find_breaks(x)
    row = result.table.loc[changed]
    assert row["p"] <= 0.01 and abs(row["at"] - 1500) <= 100 and row["date"] == x.index[row["at"]]
    assert (row["before"], row["after"]) == pytest.approx((before, after), rel=0.3)
    assert result.of(changed)["start"].tolist() == [0, row["at"]]


def test_two_breaks_give_three_regimes():
    x = np.concatenate([autoregression(phi, seed) for seed, phi in enumerate((-0.2, 0.3, 0))])
    regimes = ms.find_breaks(x, properties=["autocorrelation"]).regimes
    assert regimes["start"].tolist() == pytest.approx([0, 1500, 3000], abs=150)


def test_clustering_is_no_break(rng):
    samples = (ms.simulate_process("garch", length=1000, alpha=0.08, gamma=0, beta=0.9, rng=rng) for _ in range(40))
    rejected = sum(ms.find_breaks(x, level=1e-9).table["p"] <= 0.05 for x in samples)
    assert rejected.max() <= 6  # of 2 expected; a test that ignores clustering rejects volatility in most


def test_a_step_in_variance_is_not_clustering(rng):
    x = dated(rng.standard_normal(1500), 3 * rng.standard_normal(1000))
    findings = ms.diagnose(x, questions=["volatility_clustering", "fat_tails"]).findings
    clustering = findings["volatility_clustering"]
    assert (clustering.found, clustering.confounder) == (False, "one step in variance")
    assert abs(clustering.since - 1500) < 10
    assert not findings["fat_tails"].found or findings["fat_tails"].since >= clustering.since
    assert ms.match_pattern(x).best is None


def test_clustering_beside_a_step_is_still_found():
    x = ms.simulate_process("garch", length=2500) * np.where(np.arange(2500) < 1500, 1, 3)
    assert ms.diagnose(x, questions=["volatility_clustering"]).findings["volatility_clustering"].found


def test_an_answer_that_no_longer_holds_says_so():
    x = dated(autoregression(0.3, 1, 3000), autoregression(-0.2, 2, 1000))
    finding = ms.diagnose(x, questions=["linear_dependence"]).findings["linear_dependence"]
    assert finding.direction == 1 and "reverse" in finding.recent
    assert str(x.index[finding.since].date()) in finding.recent and abs(finding.since - 3000) < 100
    assert not ms.diagnose(x[:3000], questions=["linear_dependence"]).findings["linear_dependence"].recent
