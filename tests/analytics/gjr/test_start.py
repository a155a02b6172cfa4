import numpy as np
import pytest

import analytics as ms
from analytics.gjr.start import Start

MODEL = ms.GJR(0.0, 0.1, 0.05, 0.0, 0.85)
RETURNS = np.random.default_rng(0).standard_t(6, 600)


@pytest.fixture(scope="module")
def fit():
    return ms.fit_gjr(RETURNS, mean="ar")


def test_a_fit_supplies_what_is_not_given(fit):
    start = Start.of(fit)
    assert start.fit is fit
    assert start.model is fit.model
    assert (start.next_variance, start.ar, start.last_return) == (fit.next_variance, fit.ar, RETURNS[-1])


def test_what_is_given_overrides_the_fit_even_if_zero(fit):
    start = Start.of(fit, 2.0, 0.0, 0.0)
    assert (start.next_variance, start.ar, start.last_return) == (2.0, 0.0, 0.0)


def test_a_bare_model_has_a_constant_mean_and_needs_a_variance():
    assert Start.of(MODEL, 1.5) == Start(MODEL, 1.5, 0.0, None, None)
    with pytest.raises(ms.InputError, match="next_variance is needed"):
        Start.of(MODEL)
    with pytest.raises(ms.InputError, match="model must be a GJR, or a fit"):
        Start.of(RETURNS, 1.0)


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
