import numpy as np
import pytest

import analytics as ms

MODEL = ms.GJR(0.0, 0.1, 0.05, 0.0, 0.85)
RETURNS = np.random.default_rng(0).standard_t(6, 600)


@pytest.fixture(scope="module")
def fit():
    return ms.fit_gjr(RETURNS, mean="ar")


def aggregated(*args, **options):
    return ms.gjr_moments(*args, horizon=3, **options).aggregated


def test_a_fit_supplies_what_is_not_given(fit):
    assert aggregated(fit).equals(aggregated(fit.model, fit.next_variance, ar=fit.ar, last_return=RETURNS[-1]))


def test_what_is_given_overrides_the_fit_even_if_zero(fit):
    assert aggregated(fit, 2.0, ar=0.0).equals(aggregated(fit.model, 2.0))
    assert aggregated(fit, last_return=0.0).loc[1, "mean"] == pytest.approx(fit.model.mu * (1 - fit.ar))


def test_a_bare_model_has_a_constant_mean_and_needs_a_variance():
    assert (aggregated(MODEL, 1.5, last_return=3.0)["mean"] == 0).all()
    with pytest.raises(ms.InputError, match="next_variance is needed"):
        aggregated(MODEL)
    with pytest.raises(ms.InputError, match="model must be a GJR, or a fit"):
        aggregated(RETURNS, 1.0)


def test_a_fit_gives_the_mean_and_variance_of_its_own_next_period(fit):
    mean = fit.model.mu + fit.ar * (RETURNS[-1] - fit.model.mu)
    assert abs(mean - fit.model.mu) > 1e-4
    first = ms.gjr_moments(fit, horizon=1).aggregated.loc[1]
    assert first[["mean", "variance"]].tolist() == pytest.approx([mean, fit.next_variance])
    quantile = mean + np.sqrt(fit.next_variance) * fit.model.dist.ppf(0.01)
    assert ms.aggregated_law(fit, horizon=1).ppf(0.01) == pytest.approx(quantile, rel=1e-4)
    assert ms.predictive_distribution(fit, horizon=1, paths=100).moments["mean"] == pytest.approx(mean)


def test_a_fit_stands_for_its_model_and_its_ar_term(fit):
    assert ms.gjr_limits(fit).table.equals(ms.gjr_limits(fit.model).table)
    shape = ms.sample_shape(RETURNS, fit, draws=20).table
    assert shape.equals(ms.sample_shape(RETURNS, fit.model, draws=20, ar=fit.ar).table)
    assert not shape.equals(ms.sample_shape(RETURNS, fit, draws=20, ar=0).table)
