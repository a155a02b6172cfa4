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
