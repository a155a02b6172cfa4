"""Residuals keep their dates, and errors name the argument that was passed."""

import pickle

import numpy as np
import pandas as pd
import pytest

import analytics as ms

X = np.random.default_rng(0).standard_t(6, 600)
DATED = pd.Series(X, pd.bdate_range("2020-01-01", periods=X.size))
MODEL = ms.GJR(0.0, 0.1, 0.05, 0.0, 0.85)


@pytest.mark.parametrize("mean", ["fitted", "ar"])
def test_a_fits_residuals_carry_the_dates_of_their_returns(mean):
    fit = pickle.loads(pickle.dumps(ms.fit_gjr(DATED, mean=mean)))
    excess = DATED - fit.model.mu
    expected = (excess - fit.ar * excess.shift()).dropna() if mean == "ar" else excess
    table = fit.by_date
    pd.testing.assert_series_equal(table["residuals"], expected, check_names=False)
    np.testing.assert_allclose(table["std_residuals"] ** 2 * table["variance"], expected**2)
    assert isinstance(fit.residuals, np.ndarray)


def test_a_series_as_read_gives_its_dates_and_an_array_its_positions():
    series = ms.load_sample("sp500")
    assert ms.fit_gjr(series).by_date.index.equals(series.returns.index)
    assert ms.fit_gjr(X, mean="ar").by_date.index.tolist() == list(range(1, X.size))


@pytest.mark.parametrize("name", ["raw", "ar", "garch", "gjr"])
def test_a_spike_keeps_its_date_under_every_filter(name):
    returns = DATED.copy()
    returns["2021-03-01"] = 15.0
    assert ms.with_dates(ms.filter_returns(returns, name), returns).idxmax() == pd.Timestamp("2021-03-01")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ms.with_dates(DATED, X[1:]), "more values"),
        (lambda: ms.filter_returns(X, "egarch"), "^name must"),
        (lambda: ms.gjr_moments(MODEL), "^next_variance is needed"),
        (lambda: ms.gjr_limits(X), "^model must"),
        (lambda: ms.moment_band(MODEL), "^fit must"),
        (lambda: ms.model_band(X, MODEL), "^fit must"),
        (lambda: ms.GJR(0, -1, 0, 0, 0), "^omega"),
        (lambda: ms.simulated_curve("normal", stability=3), r"\(stability\)"),
        (lambda: ms.moment_ratio(X, alpha=3), r"\(alpha\)"),
        (lambda: ms.simulate_process("ar_garch", ar_phi=2), r"\(ar_phi\)"),
        (lambda: ms.power_map(X, powers=[9]), "powers must"),
        (lambda: ms.power_map(X, powers=[]), "^powers is empty"),
        (lambda: ms.break_test(X, -1), r"\(at\)"),
        (lambda: ms.predictability(X, decay=2), r"\(decay\)"),
        (lambda: ms.curve_sources(X, count=0), r"\(count\)"),
        (lambda: ms.es_contributions({"a": X / 100}, level=99), "^level must"),
    ],
)
def test_an_error_names_the_argument_that_was_passed(call, words):
    with pytest.raises(ms.InputError, match=words):
        call()
