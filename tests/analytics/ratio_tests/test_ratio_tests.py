import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.ar_model import AutoReg

import analytics as ms
from analytics.core.resampling import shuffled
from analytics.core.sums import shuffled_moments
from analytics.ratio_tests.comparison import li_mak, ljung_box
from analytics.ratio_tests.joint import joint_test
from tests.support.sums import wrapped_sums


def test_reference_statistics(sp500):
    # From a separate, literal implementation.
    expected = [[23.8267, 11.146744, 32.602909], [28.096157, 7.7179423, 33.500854], [21.028757, 1.4172485, 21.660061]]
    table = ms.ratio_tests(sp500, draws=0).table
    assert list(table.index) == [5, 10, 20]
    assert_allclose(table[["skew", "kurt", "joint"]], expected, rtol=1e-6)
    assert_allclose(table[["skew_p", "kurt_p", "joint_p"]], stats.chi2.sf(expected, [1, 1, 2]), rtol=1e-4)


def full_gmm(x, h):
    """Hansen's statistics from the whole of Wong's (2020) S0 and D0, eqs. 17-33, at unit variance."""
    z = stats.zscore(x)
    m = [np.mean(z**k) for k in range(9)]
    k3, k4, k5, k6 = m[3], m[4] - 3, m[5] - 10 * m[3], m[6] - 15 * m[4] - 10 * m[3] ** 2 + 30
    k7 = m[7] - 21 * m[5] - 35 * m[4] * m[3] + 210 * m[3]
    k8 = m[8] - 28 * m[6] - 56 * m[5] * m[3] - 35 * m[4] ** 2 + 420 * m[4] + 560 * m[3] ** 2 - 630
    a, b, c = h * (2 * h**2 + 1) / 3, h**2 * (h**2 + 1) / 2, h * (6 * h**4 + 10 * h**2 - 1) / 15
    s = np.zeros((6, 6))
    s[:4, :4] = [[m[p + q] - m[p] * m[q] for q in range(1, 5)] for p in range(1, 5)]
    s[4, :4] = s[:4, 4] = h * np.array(
        [
            k4 + 3 * h,
            k5 + (3 * h + 6) * k3,
            k6 + (3 * h + 12) * k4 + 9 * k3**2 + 9 * h + 6,
            k7 + (3 * h + 18) * k5 + 34 * k4 * k3 + (30 * h + 72) * k3,
        ]
    )
    high = k8 + (6 * h + 22) * k6 + (4 * h + 52) * k5 * k3 + 34 * k4**2
    s[5, :4] = s[:4, 5] = h * np.array(
        [
            k5 + 10 * h * k3,
            k6 + (6 * h + 8) * k4 + (4 * h + 6) * k3**2 + 12 * h,
            k7 + (6 * h + 15) * k5 + (4 * h + 30) * k4 * k3 + (66 * h + 36) * k3,
            high + (84 * h + 120) * k4 + (100 * h + 180) * k3**2 + 72 * h + 24,
        ]
    )
    s[4, 4] = h**2 * k6 + (6 * h**3 + 9 * a) * k4 + 9 * a * k3**2 + 9 * h**4 + 6 * b
    s[4, 5] = h**2 * k7 + (9 * h**3 + 12 * a) * k5 + (4 * h**3 + 30 * a) * k4 * k3
    s[4, 5] = s[5, 4] = s[4, 5] + (30 * h**4 + 36 * h * a + 36 * b) * k3
    s[5, 5] = h**2 * k8 + (12 * h**3 + 16 * a) * k6 + (8 * h**3 + 48 * a) * k5 * k3 + 34 * a * k4**2
    s[5, 5] += (36 * h**4 + 96 * h * a + 72 * b) * k4 + (64 * h**4 + 72 * h * a + 144 * b) * k3**2
    s[5, 5] += 72 * h**2 * a + 24 * c
    d = -np.array(
        [
            [1, 0, 0, 0],
            [0, 1, 0, 0],
            [3, 0, 1, 0],
            [4 * k3, 6, 0, 1],
            [3 * h**2, 0, h, 0],
            [4 * h**2 * k3, 6 * h**2, 0, h],
        ]
    )
    sums = np.convolve(z, np.ones(h), "valid")
    g = np.array([0, 0, 0, 0, np.mean(sums**3) - h * k3, np.mean(sums**4) - 3 * h**2 - h * k4])

    def hansen(rows, columns):
        weight, slope = np.linalg.inv(s[np.ix_(rows, rows)]), d[np.ix_(rows, columns)]
        left = g[rows] - slope @ np.linalg.solve(slope.T @ weight @ slope, slope.T @ weight @ g[rows])
        return sums.size * left @ weight @ left

    return hansen([0, 2, 4], [0, 2]), hansen([0, 1, 3, 5], [0, 1, 3]), hansen([0, 1, 2, 3, 4, 5], [0, 1, 2, 3])


@pytest.mark.parametrize("h", [2, 5, 13])
def test_short_form_equals_the_papers_full_matrices(rng, h):
    x = rng.gamma(3, size=800)
    table = ms.ratio_tests(x, horizons=[h], draws=0).table
    assert_allclose(table.loc[h, ["skew", "kurt", "joint"]], full_gmm(x, h), rtol=1e-7)


def test_scaled_cumulants_match_scipy(sp500):
    row, sums = ms.ratio_tests(sp500, draws=0).table.loc[10], np.convolve(sp500, np.ones(10), "valid")
    ratio = sums.std() / sp500.std()
    expected = [sums.std() / np.sqrt(10), stats.skew(sums) * ratio**3 / 10, stats.kurtosis(sums) * ratio**4 / 10]
    assert_allclose(row[["sd", "k3", "k4"]], expected)


@pytest.mark.parametrize("wrap", [False, True])
def test_kernel_matches_its_twin(rng, wrap):
    x, horizons = rng.standard_t(4, 4500), np.array([1, 2, 17, 2100])
    words = rng.integers(1 << 32, size=(3, x.size), dtype=np.uint32)
    for row, found in zip(words, shuffled_moments(x, words, horizons, wrap), strict=True):
        sample = shuffled(x, row)
        sums = [wrapped_sums(sample, h) if wrap else np.convolve(sample, np.ones(h), "valid") for h in horizons]
        assert_allclose(found, [[*(np.mean(s**k) for k in (1, 2, 3, 4)), np.abs(s).mean()] for s in sums], rtol=1e-9)


def test_every_permutation_is_equally_likely(rng):
    orders = [tuple(shuffled(np.arange(4), row)) for row in rng.integers(1 << 32, size=(12_000, 4), dtype=np.uint32)]
    seen, counts = np.unique(orders, axis=0, return_counts=True)
    assert len(seen) == 24 and (np.sort(seen) == np.arange(4)).all()
    assert stats.chisquare(counts).pvalue > 0.001


def test_permutation_p_values_are_uniform_under_heavy_tails(rng):
    tables = (ms.ratio_tests(rng.standard_t(2.5, 120), horizons=[5], draws=99, rng=rng).table for _ in range(400))
    p = np.array([table.filter(like="_p_perm").iloc[0] for table in tables])
    assert_allclose((p <= 0.1).mean(axis=0), 0.1, atol=3 * np.sqrt(0.09 / 400))


def test_band_holds_independent_returns_and_not_clustered_ones(sp500, rng):
    for x, inside in ((rng.permutation(sp500), True), (sp500, False)):
        profile = ms.ratio_tests(x, level=0.99).profile.iloc[1:]
        assert profile["k4"].between(profile["k4_lower"], profile["k4_upper"]).all() == inside


def test_cumulant_tests_follow_table_5(sp500):
    x = sp500 - sp500.mean()
    v, k3, k4 = x.var(), stats.moment(x, 3), stats.moment(x, 4) - 3 * x.var() ** 2
    k6 = stats.moment(x, 6) - 15 * stats.moment(x, 4) * v - 10 * k3**2 + 30 * v**3
    a, b, sixth = x[:-1], x[1:], v * (k6 + 15 * k4 * v + 10 * k3**2 + 15 * v**3)
    moments = [a * b**2, a**2 * b, x[:-2] * x[1:-1] * x[2:], a * b**3, a**3 * b, a**2 * b**2 - v**2]
    variances = [v * (k4 + 3 * v**2)] * 2 + [v**3, sixth, sixth, (k4 + 2 * v**2) ** 2]
    table = ms.cumulant_tests(sp500)
    assert_allclose(table["t"], np.array([m.mean() for m in moments]) * np.sqrt((x.size - 1) / np.array(variances)))
    assert table.loc["c011", "meaning"] == "Volatility rises after losses"


def test_portmanteau_tests_and_ar_filter_match_statsmodels(sp500):
    assert_allclose(ljung_box(sp500, lags=15, fitted=1), acorr_ljungbox(sp500, [15], model_df=1).iloc[0], rtol=1e-8)
    assert li_mak(sp500, lags=15)[0] == pytest.approx(het_arch(sp500 - sp500.mean(), nlags=15)[0])
    assert_allclose(ms.filter_returns(sp500, "ar"), AutoReg(sp500, 1).fit().resid, atol=1e-12)


def test_comparison_credits_the_model_that_made_the_data():
    table = ms.compare_filters(ms.simulate_process("garch", length=3000), draws=199).table
    assert (table.loc[["raw", "ar"], "li_mak_p"] < 1e-6).all()
    assert (table.loc["gjr", ["li_mak_p", "joint_p_perm"]] > 0.05).all(axis=None)


def test_a_filter_that_cannot_be_fitted_is_explained(rng):
    result = ms.compare_filters(rng.standard_normal(40), horizons=[3], draws=99)
    assert set(result.failures) == {"garch", "gjr"} and "too short" in result.failures["gjr"]


@pytest.mark.parametrize("length", [300, 2000])
def test_the_quick_joint_test_agrees_with_the_full_one(rng, length):
    for x in rng.standard_t(4, (4, length)):
        row = ms.ratio_tests(x, horizons=[10], wrap=True).table.iloc[0]
        statistic, p = joint_test(x, 10, 0)
        assert statistic == pytest.approx(row["joint"]) and p == pytest.approx(row["joint_p_perm"], rel=0.5)


@pytest.mark.parametrize("place", [0, -1])
@pytest.mark.parametrize("outlier", [1e9, -1e9])
def test_an_absurd_return_at_either_end_leaves_a_result_or_a_cause(sp500, place, outlier):
    x = sp500[:1500].copy()
    x[place] = outlier
    found = ms.compare_filters(x, draws=0)
    assert {*found.table.index.unique("filter"), *found.failures} == {"raw", "ar", "garch", "gjr"}
    assert found.table["li_mak_p"].between(0, 1).all()
