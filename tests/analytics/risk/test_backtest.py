import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import analytics as ms
from analytics.gjr.var_methods import RISK_METHODS
from analytics.risk import backtest


@pytest.mark.parametrize("options", [{}, {"step": 1, "mean": "ar"}])
def test_later_data_cannot_change_an_earlier_forecast(sp500, rng, options):
    options = options | {"horizon": 10, "window": 600, "refit": 100, "paths": 500}
    x, altered = sp500[:1000], sp500[:1000].copy()
    altered[830:] = np.r_[-0.5, 0.5, np.zeros(8), rng.standard_normal(160) * 0.08]
    first, second = (ms.backtest_var(v, **options) for v in (x, altered))
    for ours, theirs in ((first.forecasts, second.forecasts), (first.shortfalls, second.shortfalls)):
        ours, theirs = (frame[list(backtest.BACKTEST_METHODS)] for frame in (ours, theirs))
        pd.testing.assert_frame_equal(ours.loc[:830], theirs.loc[:830], check_exact=True)
        assert (ours.loc[870:] != theirs.loc[870:]).all(axis=None)


def test_backtest_forecasts_from_the_window_and_scores_the_next_period(sp500):
    result = ms.backtest_var(sp500[:900], horizon=10, window=600, refit=1000, dist="normal", paths=500)
    fit = ms.fit_gjr(sp500[:600], dist="normal")
    mean, variance = ms.gjr_moments(fit.model, fit.next_variance, horizon=10).aggregated.iloc[-1, :2]
    assert list(result.forecasts.index) == list(range(600, 900, 10))
    assert result.forecasts.loc[600, "normal"] == pytest.approx(-stats.norm(mean, variance**0.5).ppf(0.01))
    assert result.forecasts.loc[610, "realised"] == pytest.approx(sp500[610:620].sum())


@pytest.mark.parametrize("model", [{}, {"mean": "ar"}, {"dist": "skewt"}, {"dist": "normal", "asymmetric": False}])
def test_each_model_method_agrees_with_its_figure_for_that_day(sp500, model):
    x, origin = sp500[:2500], 2450
    result = ms.backtest_var(x, step=1, window=2200, refit=1000, level=0.975, paths=100_000, **model)
    fit = ms.fit_gjr(x[:2200], **model)
    shocks = x[2200:origin] - fit.model.mu - fit.ar * (x[2199 : origin - 1] - fit.model.mu)
    variance = fit.model.variance_path(shocks, fit.next_variance)[-1]
    options = {"residuals": fit.std_residuals, "ar": fit.ar, "last_return": x[origin - 1]}
    expected = ms.gjr_risk(fit.model, variance, horizons=[10], levels=[0.975], **options).table.loc[(0.975, 10)]
    for method in RISK_METHODS:
        found = [result.forecasts.loc[origin, method], result.shortfalls.loc[origin, method]]
        # The block bootstrap's quantile lies between the same two outcomes, by another convention.
        tolerance = {"simulation": 0.03, "iid_bootstrap": 0.03, "block_bootstrap": 0.01}.get(method, 0.002)
        assert_allclose(found, expected.loc[method, ["var", "es"]].astype(float), rtol=tolerance, err_msg=method)


def test_the_headline_and_the_baselines_are_what_they_claim(sp500):
    x = sp500[:1400]
    result = ms.backtest_var(x, step=1, refit=200, side="short", paths=100)
    for origin in (1000, 1200):
        headline = ms.forecast_risk(x[:origin], horizons=[10], levels=[0.99], side="short").table.iloc[0]
        assert result.forecasts.loc[origin, "calibrated"] == pytest.approx(headline["var"])
        assert result.shortfalls.loc[origin, "calibrated"] == pytest.approx(headline["es"])
    sums = pd.Series(x).rolling(10).sum()
    historical = [np.quantile(sums.iloc[t - 991 : t], 0.99, method="weibull") for t in result.forecasts.index]
    sigma = pd.Series(x**2).ewm(alpha=0.06, adjust=False).mean().shift(1).loc[result.forecasts.index] ** 0.5
    assert_allclose(result.forecasts["historical"], historical)
    assert_allclose(result.forecasts["ewma"], stats.norm.ppf(0.99) * np.sqrt(10) * sigma)
    assert_allclose(result.forecasts["realised"], -sums.iloc[1009:])


def test_a_true_model_is_exceeded_at_its_nominal_rate():
    x = ms.simulate_process("garch", length=12_000)
    table = ms.backtest_var(x, horizon=5, level=0.95, window=2000, refit=2500, dist="normal", paths=2000).table
    methods = ["simulation", "johnson_su", "exact", "calibrated"]
    assert_allclose(table.loc[methods, "rate"], 0.05, atol=3 * np.sqrt(0.0475 / 2000))
    assert table.loc[methods, ["acerbi_szekely_2_p", "du_escanciano_p"]].min(axis=None) > 0.01


def test_a_window_that_cannot_be_fitted_keeps_the_last_fit(sp500):
    x = np.r_[sp500[:300], np.zeros(200), sp500[300:400]]
    result = ms.backtest_var(x, horizon=1, window=150, refit=50, paths=100)
    assert result.failed_fits == 2 and np.isfinite(result.forecasts).all(axis=None)
    assert result.forecasts.loc[500, "calibrated"] > result.forecasts.loc[300, "calibrated"] / 2


def test_last_keeps_the_latest_forecasts(sp500):
    assert list(ms.backtest_var(sp500, horizon=1, last=250, paths=100).forecasts.index) == list(range(4780, 5030))


def test_each_forecast_has_the_date_of_its_first_period(sp500):
    returns = pd.Series(sp500[:400], pd.bdate_range("2001-01-01", periods=400))
    options = {"horizon": 5, "window": 300, "refit": 1000, "paths": 100}
    result = ms.backtest_var(returns, **options)
    assert list(result.forecasts.index) == list(range(300, 400, 5))
    assert result.dates[0] == pd.Timestamp("2002-02-25")  # 60 weeks on
    assert result.dated_forecasts.loc["2002-03-04", "realised"] == pytest.approx(
        returns["2002-03-04":"2002-03-08"].sum()
    )
    assert result.dated_shortfalls.index.equals(result.dates)
    assert ms.backtest_var(ms.ReturnSeries(returns, "returns", "x"), **options).dates.equals(result.dates)
    assert list(ms.backtest_var(sp500[:400], **options).dates) == list(result.forecasts.index)


@pytest.mark.parametrize("name", ["window", "horizon", "level", "step", "refit", "last", "paths"])
def test_an_error_names_the_argument_at_fault(sp500, name):
    with pytest.raises(ms.InputError, match=f"^{name} must"):
        ms.backtest_var(sp500, **{name: 0})
