import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import analytics as ms
from analytics.predictability import kernels
from analytics.predictability.densities import DENSITIES
from analytics.predictability.mixture import MAX_VARIANCE_RATIO, fit_mixture
from analytics.predictability.score_tests import default_decay
from tests.support import twins


def test_reference_statistics(sp500):
    # AR(1) and ARCH(1), from a separate, literal implementation.
    expected = {"gaussian": [24.70965, 218.27195], "t": [16.663645, 137.40536], "laplace": [15.384253, 252.9943]}
    table = ms.predictability(sp500, draws=0).table
    assert list(table) == ["statistic", "p"] and set(table.index.get_level_values("density")) == set(DENSITIES)
    for density, values in expected.items():
        assert_allclose(table.loc[density].loc[["AR(1)", "ARCH(1)"], "statistic"], values, rtol=1e-6)


def ols(y, regressors):
    return sm.OLS(y, sm.add_constant(regressors), missing="drop").fit()


def test_every_test_is_its_auxiliary_regression(sp500, rng):
    e, predictor = pd.Series(stats.zscore(sp500[:700])), pd.Series(rng.standard_normal(700))
    lags, squares = (pd.concat([v.shift(k) for k in range(1, 5)], axis=1, keys=range(4)) for v in (e, e**2))
    fits = {
        "AR(4)": ols(e, lags),
        "Momentum(4)": ols(e, lags.sum(axis=1, min_count=4)),
        "GARCH": ols(e**2, (e**2 - 1).shift().fillna(0).ewm(alpha=0.1, adjust=False).mean().mask(e.index == 0)),
        "Predictor in mean": ols(e, predictor.shift()),
        "Predictor in variance": ols(e**2, predictor.shift()),
    }
    table = ms.predictability(e, lags=4, decay=0.9, predictor=predictor, draws=0).table.loc["gaussian"]
    for name, fit in fits.items():
        assert table.loc[name, "statistic"] == pytest.approx(fit.nobs * fit.rsquared), name
    arch = ols(e**2, squares)
    positive = (arch.tvalues.iloc[1:].clip(lower=0) ** 2).sum() * arch.scale * arch.nobs / arch.centered_tss
    chi_bar = sum(stats.binom.pmf(k, 4, 0.5) * stats.chi2.sf(positive, k) for k in range(1, 5))
    assert_allclose(table.loc["ARCH(4)"], [positive, chi_bar], rtol=1e-6)
    assert table.loc["GARCH", "p"] == pytest.approx(stats.chi2.sf(table.loc["GARCH", "statistic"], 1) / 2)


def test_joint_test_uses_the_papers_covariance_for_skewed_returns(rng):
    z = stats.zscore(rng.exponential(size=20_000))
    skew, kurt = stats.skew(z), stats.kurtosis(z) + 3
    g = np.array([np.cov(z[1:], z[:-1])[0, 1], np.cov(z[1:] ** 2, z[:-1] ** 2)[0, 1] / 2])
    covariance = [[1, skew**2 / 2], [skew**2 / 2, (kurt - 1) ** 2 / 4]]
    found = ms.predictability(z, draws=0, densities=["gaussian"]).table.loc[("gaussian", "Joint"), "statistic"]
    assert found == pytest.approx(z.size * g @ np.linalg.solve(covariance, g), rel=0.005)


def test_a_negative_arch_effect_counts_as_none(rng):
    x = rng.standard_normal(1000) * np.tile([1, 3], 500)
    arch = ms.predictability(x, draws=99).table.xs("ARCH(1)", level="test")
    assert (arch["statistic"] == 0).all() and (arch[["p", "p_boot"]] == 1).all(axis=None)


@pytest.mark.parametrize("lags", [1, 2, 7, 12, 13])
@pytest.mark.parametrize("size", [300, 301])
def test_kernel_matches_its_twin(rng, lags, size):
    series, predictor = rng.standard_t(4, (4, size)) + 1, rng.normal(size=size)
    orders = np.array([rng.permutation(size) for _ in range(2)], np.uint32)
    design = kernels.Design(series[[0, 2]], series[[3, 1]], np.array([1, 0]), predictor, lags, 0.9)
    fits, (long, short) = kernels.regressions(design, orders), twins.products(series, orders, predictor, lags, 0.9)
    cross, own = long[..., 0, 1:], long[..., 1:, 1:]
    assert_allclose([fits.squares, fits.total], [long[..., 0, 0], own.sum(axis=(2, 3))])
    assert_allclose([fits.cross, fits.slopes], [cross, np.linalg.solve(own, cross[..., None])[..., 0]], atol=1e-9)
    assert_allclose(fits.diagonals, np.linalg.inv(own).diagonal(axis1=2, axis2=3))
    correlations = short[..., 0, 1] / np.sqrt(short[..., 0, 0] * short[..., 1, 1])
    assert_allclose(fits.single[:, [0, 1, 1, 0, 1], [0, 0, 1, 2, 2]], correlations)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_regressands_that_share_a_regressor_each_get_their_own_products(rng, count):
    ys, x, order = rng.normal(size=(count, 200)), rng.normal(size=200), rng.permutation(200).astype(np.uint32)
    fits = kernels.regressions(kernels.Design(ys, x[None], np.zeros(count, np.intp), np.empty(0), 6, 0.9), order[None])
    assert_allclose(fits.cross[0], [twins.lag_products(y[order], x[order], 6)[0, 1:] for y in ys])


def test_a_density_gives_the_same_alone_as_among_the_others(rng):
    x = rng.lognormal(size=400)
    together = ms.predictability(x, draws=99).table
    for name in DENSITIES:
        assert_allclose(ms.predictability(x, draws=99, densities=[name]).table, together.loc[[name]], atol=1e-9)


@pytest.mark.parametrize("name", DENSITIES)
def test_each_score_is_the_slope_of_a_proper_log_density(sp500, name):
    evaluate, grid = DENSITIES[name](stats.zscore(sp500)).evaluate, np.array([-2.5, -0.7, 0.4, 1.9])
    slope = (np.log(evaluate(grid + 0.005)[0]) - np.log(evaluate(grid - 0.005)[0])) / 0.01
    assert_allclose(evaluate(grid)[1], -slope, rtol=0.01)
    assert evaluate(np.arange(-40, 40, 0.002))[0].sum() * 0.002 == pytest.approx(1, abs=1e-3)


def test_binned_kernel_scores_match_the_quadratic_sum(sp500):
    z = stats.zscore(sp500[:800])
    for name in ("semiparametric", "symmetric"):
        fitted = DENSITIES[name](z)
        sample = z if name == "semiparametric" else np.r_[z, 2 * fitted.location - z]
        width = 1.06 * 800**-0.2
        gaps = (z[:, None] - sample) / width
        weights = stats.norm.pdf(gaps)
        assert_allclose(fitted.evaluate(z)[1], (gaps * weights).sum(axis=1) / weights.sum(axis=1) / width, atol=5e-3)


def test_mixture_recovers_its_parameters_and_avoids_the_pole(rng):
    x = np.where(rng.random(100_000) < 0.2, rng.normal(-1, 3, 100_000), rng.standard_normal(100_000))
    weights, means, variances = (v[np.argsort(fit_mixture(stats.zscore(x))[0])] for v in fit_mixture(stats.zscore(x)))
    assert_allclose([weights[0], means[0] * x.std() + x.mean(), *variances * x.var()], [0.2, -1, 9, 1], rtol=0.06)
    variances = fit_mixture(stats.zscore(x[:500] * (rng.random(500) < 0.5)))[2]
    assert variances.max() / variances.min() == pytest.approx(MAX_VARIANCE_RATIO)


def test_permutation_p_values_have_their_size_in_small_skewed_samples(rng):
    p = [ms.predictability(rng.lognormal(size=60), draws=99, rng=rng).table["p_boot"] for _ in range(200)]
    assert_allclose((np.array(p) <= 0.1).mean(axis=0), 0.1, atol=3.5 * np.sqrt(0.09 / 200))


def test_two_outliers_that_fool_only_the_gaussian_test_are_named():
    x = np.random.default_rng(3).standard_normal(300)
    x[[100, 101]] = 9
    drivers = ms.predictability(x).gaussian_only["AR(1)"]
    assert drivers.index[0] == 101 and drivers.iloc[0] > 0.7


def test_a_symmetric_sample_of_three_values_is_centred_on_its_mean():
    x = np.r_[np.zeros(498), 1, -1]
    assert DENSITIES["symmetric"](x / x.std()).location == 0


def test_half_a_million_observations():
    table = ms.predictability(ms.simulate_process("ar", phi=0.02, length=500_000), draws=0).table
    # The non-centrality is T φ² = 200, and 2/π of that for the sign test.
    assert table.xs("AR(1)", level="test")["statistic"].between(70, 300).all()


def test_smoothing_follows_the_frequency():
    assert [default_decay(f) for f in (252, 4, None)] == [0.94, 0.84, 0.94]


def test_a_misaligned_predictor_is_refused(sp500):
    dated = pd.Series(sp500, pd.date_range("2000-01-01", periods=5030))
    for predictor, why in ((sp500[1:], "5,029 values"), (dated.shift(1, "D"), "different dates")):
        with pytest.raises(ms.InputError, match=why):
            ms.predictability(dated, predictor=predictor)


def test_summary_matches_scipy(sp500):
    found, z = ms.summarise(sp500), stats.zscore(sp500)
    expected = [
        stats.skew(z),
        stats.kurtosis(z) + 3,
        0.74 * stats.iqr(sp500),
        stats.ttest_1samp(z**3 - 3 * z, 0).pvalue,
    ]
    assert_allclose([found.skewness, found.kurtosis, found.robust_sd, found.symmetry_p], expected, rtol=1e-3)


def test_the_correlation_has_the_effects_sign_and_size():
    x = ms.simulate_process("ar", phi=-0.3, length=2000)
    result = ms.predictability(x, draws=0, densities=["gaussian"])
    table = result.table.assign(correlation=result.correlations).loc["gaussian"]
    assert table.loc["AR(1)", "correlation"] == pytest.approx(np.corrcoef(x[1:], x[:-1])[0, 1])
    assert 1988 * table.loc["AR(12)", "correlation"] ** 2 == pytest.approx(table.loc["AR(12)", "statistic"])
    assert table.loc["AR(12)", "correlation"] < 0
