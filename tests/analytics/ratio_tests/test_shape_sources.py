from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import analytics as ms
from analytics.gjr.simulation import sample_path

GJR = ms.GJR(0, 0.05, 0.02, 0.1, 0.85)


@pytest.mark.parametrize("prewhiten", [True, False])
def test_the_parts_add_up_to_scipys_figures_in_any_unit(sp500, prewhiten):
    found = ms.shape_sources(1e4 * sp500 + 3, horizons=[1, 10], prewhiten=prewhiten)
    sums = pd.Series(sp500).rolling(10).sum().dropna()
    for parts, measure, power in ((found.skewness, stats.skew, 0.5), (found.kurtosis, stats.kurtosis, 1)):
        assert_allclose(parts["total"], [measure(sp500), measure(sums)])
        assert_allclose(parts.drop(columns="total").sum(axis=1), parts["total"])
        assert parts.loc[10, "own"] == pytest.approx(measure(sp500) / 10**power)  # Wong (2020), eqs. 3 and 4


def test_leverage_and_clustering_are_sums_of_cross_cumulants(rng):
    # Every product of three periods is written out. Only the ends of the sample are treated differently.
    z = stats.zscore(sample_path(GJR, 1.0, 20_000, rng))
    window = np.lib.stride_tricks.sliding_window_view(z, 3).T
    pairs = list(combinations(window, 2))
    first, second, third = window
    skewness = sum(3 * np.mean(a * (b**2 - 1)) for a, b in pairs)
    clustering = sum(6 * np.mean(a**2 * b**2 - 1) for a, b in pairs)
    leverage = sum(4 * np.mean(a * b**3 - 3 * a * b) for a, b in pairs) + 12 * np.mean(first * second * (third**2 - 1))
    row = ms.shape_sources(z, horizons=[3], prewhiten=False).table.loc[3]
    found = row[[("skewness", "leverage"), ("kurtosis", "clustering"), ("kurtosis", "leverage")]]
    assert_allclose(found, [skewness / 3**1.5, clustering / 9, leverage / 9], atol=0.003)


def test_a_long_garch_sample_has_the_clustering_that_theory_gives(rng):
    # Bollerslev (1988): the squares of a GARCH(1, 1) have these autocorrelations.
    alpha = 0.08
    beta = 0.85
    persistence = alpha + beta
    kurtosis = 3 * (1 - persistence**2) / (1 - persistence**2 - 2 * alpha**2)
    first = alpha * (1 - alpha * beta - beta**2) / (1 - 2 * alpha * beta - beta**2)
    lags = np.arange(1, 10)
    expected = 6 * (kurtosis - 1) * first * ((10 - lags) @ persistence ** (lags - 1)) / 100
    x = sample_path(ms.GJR(0, 0.07, alpha, 0, beta), 1.0, 300_000, rng)
    parts = ms.shape_sources(x, horizons=[10]).kurtosis.loc[10]
    assert parts["clustering"] == pytest.approx(expected, rel=0.1)
    assert_allclose(parts[["leverage", "autocorrelation", "rest"]], 0, atol=0.07)


def test_autocorrelation_is_not_taken_for_leverage(rng):
    x = lfilter([1], [1, -0.5], rng.exponential(size=100_000))
    weights = np.convolve(np.ones(5), 0.5 ** np.arange(60))
    true_skewness = 2 * (weights**3).sum() / (weights**2).sum() ** 1.5
    parts = ms.shape_sources(x, horizons=[5]).skewness.loc[5]
    assert parts["own"] + parts["autocorrelation"] == pytest.approx(true_skewness, abs=0.05)
    assert (
        abs(parts["leverage"]) < 0.05 < ms.shape_sources(x, horizons=[5], prewhiten=False).skewness.loc[5, "leverage"]
    )


def test_a_model_without_leverage_misses_that_part(rng):
    x = sample_path(GJR, 1.0, 4000, rng)
    steps = []
    symmetric = ms.shape_sources(x, ms.GJR(0, 0.05, 0.07, 0, 0.85), horizons=[10], draws=30, progress=steps.append)
    assert ("skewness", "leverage") in symmetric.outside(10) and steps[-1] == 1 and len(steps) == 30
    right = ms.shape_sources(x, GJR, horizons=[10], draws=30, level=0.99, rng=1)
    assert ("skewness", "leverage") not in right.outside(10)
    assert ms.shape_sources(x).outside(10) == []


def test_bad_arguments_are_refused(rng):
    x = rng.standard_normal(200)
    assert ms.shape_sources(x).table.index.tolist() == [1, 2, 5, 10, 20, 40]
    with pytest.raises(ms.InputError, match="each horizon"):
        ms.shape_sources(x, horizons=[51])
    with pytest.raises(ms.InputError, match="not stationary"):
        ms.shape_sources(x, ms.GJR(0, 0.1, 0.2, 0, 0.8))
    with pytest.raises(ms.InputError, match="cancel exactly"):
        ms.shape_sources(np.tile([1.0, -1], 100), prewhiten=False)


def test_a_few_wild_samples_do_not_decide_the_models_parts(rng):
    wild = ms.GJR(0, 0.01, 0.14, 0, 0.85, ms.StudentT(4))
    result = ms.shape_sources(rng.standard_normal(1000), wild, horizons=[1, 10], level=0.5)
    model = result.model["kurtosis"]
    assert (
        model["total"].between(result.model_lower["kurtosis", "total"], result.model_upper["kurtosis", "total"]).all()
    )
    assert_allclose(model.drop(columns="total").sum(axis=1), model["total"])
