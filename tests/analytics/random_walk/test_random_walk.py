import numpy as np
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.random_walk import wild, wright
from analytics.random_walk.wild import slope_p

HORIZONS = np.array([2, 5, 10, 30])


def test_the_statistics_are_vrtests(sp500):
    """vrtest 1.2 on arch's S&P 500. Its automatic ratio is given demeaned returns, and all of them."""
    result = ms.random_walk_tests(sp500, horizons=HORIZONS, draws=1999)
    expected = {"R1": 4.7091430739, "R2": 4.9688822029, "wild": 2.8147149766, "portmanteau": 7.9210453260}
    expected["automatic"] = -4.4927322133
    assert_allclose(result.table.loc[list(expected), "statistic"], list(expected.values()), rtol=1e-9)
    assert_allclose(result.by_horizon["R1"], [-4.1652370143, -4.4015298324, -4.7091430739, -3.3800073627], rtol=1e-9)
    assert_allclose(result.table.loc[["automatic", "wild", "portmanteau"], "p"], [0.0039, 0.0205, 0.0049], atol=0.008)
    assert result.table["valid"].tolist() == [False, False, True, True, True, True]
    assert (result.table["direction"] == -1).all()


def test_vrtests_own_signs_give_its_s1(sp500):
    signs = np.where(sp500 > 0, 1.0, -1.0)[None]
    found = wright.z_scores(wright.ratios(signs, HORIZONS), HORIZONS, sp500.size)[0]
    assert_allclose(found, [-4.0043713688, -3.3517094538, -2.1364568097, -0.0701235400], rtol=1e-8)


def test_each_random_bit_flips_one_sign(rng):
    z, words = rng.standard_normal(70), rng.integers(0, 2**32, (1, 3), np.uint32)
    flipped = z * (1 - 2.0 * np.unpackbits(words.view(np.uint8), bitorder="little")[:70])
    flipped -= flipped.mean()
    expected = np.correlate(flipped, flipped, "full")[70:75] / (flipped @ flipped)
    assert_allclose(wild.flipped_correlations(z, words, 5)[0], expected)


@pytest.mark.parametrize("spoil", [lambda z, u: z + 0.5, lambda z, u: z * (u > 0.3), lambda z, u: np.round(z + 0.4)])
def test_p_values_stay_uniform_with_drift_zeros_and_ties(rng, spoil):
    samples = (spoil(rng.standard_normal(200), rng.random(200)) for _ in range(60))
    p = np.array([ms.random_walk_tests(x, draws=39, rng=rng).table["p"] for x in samples])
    assert_allclose(p.mean(axis=0), 0.5, atol=0.13)  # 3.5 standard errors


def test_autocorrelation_is_found_by_all():
    result = ms.random_walk_tests(ms.simulate_process("ar", length=1500), draws=199)
    assert (result.table["p"] <= 0.01).all() and (result.table["direction"] == 1).all() and result.p <= 0.02
    assert result.table["valid"].all() and (result.table["statistic"] > result.table["critical"]).all()


def test_the_slopes_p_value_holds_its_size_under_clustering_and_sees_persistence():
    rng = np.random.default_rng(0)
    volatility = np.exp(np.sin(np.arange(200) / 15))
    p = np.array([slope_p(volatility * rng.standard_normal(200), 40, 199, seed) for seed in range(400)])
    assert 0.025 < (p <= 0.05).mean() < 0.08
    assert slope_p(np.convolve(rng.standard_normal(2000), np.ones(5)), 40, 199, 0) <= 0.01
