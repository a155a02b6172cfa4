import numpy as np
import pytest
from arch import arch_model
from arch.univariate.base import ARCHModel
from numpy.testing import assert_allclose

import analytics as ms


@pytest.mark.parametrize("dist", ["normal", "t", "skewt"])
def test_fit_matches_arch_on_percent_returns(dist):
    percent = 100 * ms.load_sample("wti").returns.to_numpy()[:3000]
    theirs = arch_model(percent, o=1, dist=dist).fit(disp="off", backcast=percent.var(), tol=1e-10)
    ours = ms.fit_gjr(percent, dist=dist)
    assert_allclose(ours.estimates, theirs.params, rtol=2e-3, atol=2e-5)
    assert_allclose(ours.std_errors, theirs.std_err, rtol=0.02)
    assert_allclose([ours.loglikelihood, ours.bic], [theirs.loglikelihood, theirs.bic], rtol=1e-7)
    assert ours.next_variance == pytest.approx(theirs.forecast().variance.iloc[-1, 0], rel=1e-3)
    assert_allclose(ours.std_residuals, theirs.std_resid, atol=2e-3)


@pytest.mark.parametrize("unit", [1e-4, 100, 1e6])
def test_fit_does_not_depend_on_the_unit(sp500, unit):
    base, scaled = ms.fit_gjr(sp500), ms.fit_gjr(sp500 * unit)
    assert_allclose(scaled.estimates, base.estimates * [unit, unit**2, 1, 1, 1, 1], rtol=1e-6)
    assert scaled.next_variance == pytest.approx(base.next_variance * unit**2, rel=1e-6)


def test_skewed_fit_has_the_partial_moment_persistence(sp500):
    fit = ms.fit_gjr(sp500, dist="skewt")
    assert fit.model.persistence == pytest.approx(0.9983, abs=1e-4)  # from a separate implementation
    assert fit.reliable and "α is at its bound" in fit.notes[0]


def test_doubtful_fits_are_explained(rng):
    shift = rng.standard_normal(2000) * np.exp(np.linspace(0, 4, 2000))
    stale = rng.standard_normal(1000) * (rng.random(1000) < 0.7)
    for x, word in ((rng.standard_normal(80), "Only 80"), (shift, "not stationary"), (stale, "exactly zero")):
        fit = ms.fit_gjr(x, dist="normal")
        assert not fit.reliable and any(word in fault for fault in fit.faults)


def test_a_false_success_is_retried_and_total_failure_explained(sp500, monkeypatch):
    expected, real, calls = ms.fit_gjr(sp500).loglikelihood, ARCHModel.fit, []

    def spoil(limit):
        def fit(self, **options):
            calls.append(result := real(self, **options))
            if len(calls) <= limit:
                result._loglikelihood = -1e9
            return result

        calls.clear()
        monkeypatch.setattr(ARCHModel, "fit", fit)

    spoil(1)
    assert ms.fit_gjr(sp500).loglikelihood == pytest.approx(expected, abs=1e-3)
    spoil(99)
    with pytest.raises(ms.InputError, match="did not converge from any"):
        ms.fit_gjr(sp500)


def test_bic_picks_the_true_model():
    assert ms.compare_models(ms.simulate_process("garch"))["bic"].idxmin() == ("GJR", "normal")


def test_band_for_estimation_error_has_the_delta_methods_width():
    fit = ms.fit_gjr(ms.simulate_process("garch", length=3000), dist="normal")
    band = ms.moment_band(fit, horizon=10, draws=150)
    width = (band.upper.aggregated - band.lower.aggregated).loc[10, "mean"]
    assert width == pytest.approx(2 * 1.645 * 10 * fit.std_errors["mu"], rel=0.2)
    centre = ms.gjr_moments(fit.model, fit.next_variance, horizon=10).aggregated.loc[10]
    assert centre.between(band.lower.aggregated.loc[10], band.upper.aggregated.loc[10]).all()
