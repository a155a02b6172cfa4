import numpy as np
import pytest
from arch.unitroot import VarianceRatio
from numpy.testing import assert_allclose
from scipy import integrate, stats

import analytics as ms

CHARACTERISTIC = {
    "laplace": lambda t: 1 / (1 + t**2),
    "t3": lambda t: (1 + np.sqrt(3) * t) * np.exp(-np.sqrt(3) * t),
}


@pytest.mark.parametrize("name", CHARACTERISTIC)
def test_exact_curves_match_the_characteristic_function(name):
    def mean_absolute(n):
        return integrate.quad(lambda t: (1 - CHARACTERISTIC[name](t) ** n) / t**2, 0, np.inf)[0]

    expected = [np.log10(mean_absolute(n) / mean_absolute(1) / np.sqrt(n)) for n in (2, 3, 10, 100)]
    assert_allclose(ms.analytic_curve(name)[[1, 2, 9, 99]], expected, atol=1e-7)
    assert not ms.analytic_curve(name, power=2).any()


def test_bernoulli_curve_matches_the_binomial():
    means = np.array([stats.binom(n, 0.5).expect(lambda k, n=n: abs(k - n / 2)) for n in range(1, 13)])
    assert_allclose(
        ms.analytic_curve("bernoulli", max_horizon=12), np.log10(2 * means / np.sqrt(np.arange(1, 13))), atol=1e-12
    )


@pytest.mark.parametrize("power", [1, 2])
def test_simulated_reverting_price_follows_the_exact_curve(power):
    assert_allclose(ms.simulated_curve("reverting", power=power), ms.analytic_curve("arma", power=power), atol=0.015)


def test_stable_curve_is_flat_at_its_own_index():
    curve = ms.simulated_curve("stable", power=0.3, stability=1.6, index=1.6, max_horizon=10, length=20_000, draws=20)
    assert np.abs(curve).max() < 0.005


@pytest.mark.parametrize("process", ["arch", "garch"])
def test_clustering_leaves_the_variance_ratio_flat(process):
    assert np.abs(ms.simulated_curve(process, power=2, alpha=0.05)).max() < 0.03


def test_ar_curve_reaches_its_long_run_variance():
    assert ms.simulated_curve("ar", power=2, phi=0.5)[-1] == pytest.approx(np.log10(3), abs=0.04)


@pytest.mark.parametrize(
    ("process", "expected"),
    [
        ("normal", [None, None, None]),
        ("student", [None, "fatter", None]),
        ("bernoulli", [None, "thinner", None]),
        ("reverting", ["reverse", None, None]),
        ("ar", ["persist", None, None]),
        ("arch", [None, "fatter", "clusters"]),
    ],
)
def test_reading_recognises_the_papers_processes(process, expected):
    x = ms.simulate_process(process, length=5000, rng=3)
    first, second = ms.moment_ratio(x), ms.moment_ratio(x, power=2)
    residual = ms.moment_ratio(ms.ar_residuals(x, order=10)) if second.axis_outside.any() else None
    for statement, word in zip(ms.read_curves(first, second, residual).values(), expected, strict=True):
        assert statement.present == (statement.p <= 0.05) == (statement.horizons.size > 0) == bool(word)
        assert (word or "No evidence") in statement.headline


def test_several_bands_are_each_the_band_alone(sp500):
    bands = ms.pattern_bands(sp500[:600], "garch", powers=[2, 0.5, 1], draws=40, tail=0.2)
    for band, power in zip(bands, [2, 0.5, 1], strict=True):
        alone = ms.pattern_band(sp500[:600], "garch", power=power, draws=40, tail=0.2)
        assert_allclose([band.curve, band.lower, band.upper], [alone.curve, alone.lower, alone.upper])
    with pytest.raises(ms.InputError, match="at least one power"):
        ms.pattern_bands(sp500, "normal", powers=[])


def test_model_band_holds_a_gjr_sample_but_not_an_autocorrelated_one():
    for process, explained in (("garch", True), ("ar", False)):
        x = ms.simulate_process(process, length=3000)
        band = ms.model_band(x, ms.fit_gjr(x, dist="normal"), power=2, draws=200)
        assert band.curve_outside.any() != explained


@pytest.mark.parametrize("debiased", [True, False])
def test_variance_ratios_match_arch(sp500, debiased):
    result = ms.variance_ratios(sp500, horizons=(2, 7, 30), debiased=debiased)
    for h, row in result.table.iterrows():
        plain, robust = (VarianceRatio(np.r_[0, sp500.cumsum()], h, debiased=debiased, robust=r) for r in (False, True))
        assert_allclose(row, [plain.vr, plain.stat, plain.pvalue, robust.stat, robust.pvalue], atol=1e-9)


def test_chow_denning_follows_the_maximum_modulus_law(rng):
    result = ms.variance_ratios(rng.standard_normal(500))
    largest = result.table["z_robust"].abs().max()
    simulated = (np.abs(rng.standard_normal((200_000, 4))).max(axis=1) > largest).mean()
    assert result.joint.loc["robust", "p"] == pytest.approx(simulated, abs=0.005)
