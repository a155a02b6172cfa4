import numpy as np
import pytest
from arch import arch_model
from numpy.testing import assert_allclose

import analytics as ms
from analytics.gjr import estimation, likelihood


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


def test_a_failed_climb_is_retried_and_total_failure_explained(sp500, monkeypatch):
    expected, real, calls = ms.fit_gjr(sp500).loglikelihood, estimation.climb, []

    def spoil(limit):
        def climb(*arguments):
            calls.append(result := real(*arguments))
            return (result[0], -1e9, True) if len(calls) <= limit else result

        calls.clear()
        monkeypatch.setattr(estimation, "climb", climb)

    spoil(1)
    assert ms.fit_gjr(sp500).loglikelihood == pytest.approx(expected, abs=1e-3)
    spoil(99)
    with pytest.raises(ms.InputError, match="did not converge from any"):
        ms.fit_gjr(sp500)


@pytest.mark.parametrize(("dist", "shape"), [("normal", []), ("t", [6.0]), ("skewt", [4.5, -0.3])])
def test_likelihood_is_archs_and_its_derivatives_are_its_slopes(sp500, dist, shape):
    z = sp500[:700] / sp500[:700].std()
    spec = arch_model(z, mean="AR", lags=1, o=1, dist=dist)
    spec.fit(disp="off", backcast=1.0, options={"maxiter": 1}, show_warning=False)

    def theirs(theta):
        constant, ar, omega, gain, loss, beta, inverse_nu, skew = theta
        point = np.array([constant, ar, omega, gain, loss - gain, beta, *[1 / (inverse_nu or 1), skew][: len(shape)]])
        return -spec._loglikelihood(point, np.zeros(z.size - 1), 1.0, spec._var_bounds, individual=True)

    theta = np.array([0.03, -0.1, 0.04, 0.02, 0.17, 0.85, 1 / shape[0] if shape else 0, *(shape[1:] or [0])])
    value, gradient = likelihood.loglikelihood(z[1:], z[:-1], theta)
    steps = 1e-6 * np.eye(8)[: 6 + len(shape)]
    slopes = np.array([(theirs(theta + step) - theirs(theta - step)) / 2e-6 for step in steps]).T
    assert value == pytest.approx(theirs(theta).sum(), rel=1e-12)
    assert_allclose(likelihood.scores(z[1:], z[:-1], theta)[:, : len(steps)], slopes, rtol=1e-5, atol=1e-6)
    assert_allclose(gradient[: len(steps)], slopes.sum(axis=0), rtol=1e-5)


def test_each_mean_matches_archs_model_of_it():
    percent = 100 * ms.load_sample("wti").returns.to_numpy()[:3000]

    def theirs(x, **mean):
        return arch_model(x, o=1, dist="t", **mean).fit(disp="off", backcast=percent.var(), tol=1e-10)

    for mean, mu in (("zero", 0), ("sample", percent.mean())):
        ours, twin = ms.fit_gjr(percent, mean=mean), theirs(percent - mu, mean="Zero")
        assert ours.model.mu == pytest.approx(mu)
        assert_allclose(ours.estimates, twin.params, rtol=2e-3, atol=2e-5)
    ours, twin = ms.fit_gjr(percent, mean="ar"), theirs(percent, mean="AR", lags=1)
    assert_allclose([ours.model.mu * (1 - ours.ar), ours.ar], twin.params.iloc[:2], rtol=2e-3)
    assert_allclose(ours.std_errors.iloc[1:], twin.std_err.iloc[1:], rtol=0.02)


@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize("flaw", ["ticks", "stale", "split", "short"])
def test_flawed_data_reach_at_least_archs_likelihood(sp500, rng, dist, flaw):
    x = 100 * sp500[: 90 if flaw == "short" else 1500]
    if flaw == "ticks":
        at = rng.choice(300, 12, replace=False) * 2
        x[at], x[at + 1] = x[at] - 69, x[at + 1] + 69
    elif flaw == "stale":
        x[:400] *= rng.random(400) < 0.3
    elif flaw == "split":
        x[700] = -69
    z = (x - x.mean()) / x.std()
    theirs = arch_model(z, o=1, dist=dist).fit(disp="off", backcast=1.0, show_warning=False)
    assert ms.fit_gjr(z, dist=dist).loglikelihood >= theirs.loglikelihood - 1e-6


def test_bic_picks_the_true_model():
    assert ms.compare_models(ms.simulate_process("garch"))["bic"].idxmin() == ("GJR", "normal")


def test_band_for_estimation_error_has_the_delta_methods_width():
    fit = ms.fit_gjr(ms.simulate_process("garch", length=3000), dist="normal")
    band = ms.moment_band(fit, horizon=10, draws=150)
    width = (band.upper.aggregated - band.lower.aggregated).loc[10, "mean"]
    assert width == pytest.approx(2 * 1.645 * 10 * fit.std_errors["mu"], rel=0.2)
    centre = ms.gjr_moments(fit.model, fit.next_variance, horizon=10).aggregated.loc[10]
    assert centre.between(band.lower.aggregated.loc[10], band.upper.aggregated.loc[10]).all()
