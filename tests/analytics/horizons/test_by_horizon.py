"""What to expect by horizon, against the theory of normal, smoothed and reverting returns."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import analytics as ms
from analytics.risk import shape


def monthly(values, kind="returns", **options):
    return ms.ReturnSeries(
        pd.Series(values, pd.date_range("1990-01-31", periods=len(values), freq="ME")), kind, "x", **options
    )


def deepest(steps):
    paths = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
    return (np.maximum.accumulate(paths, axis=1) - paths).max(axis=1)


def ar_scaling(phi, horizon):
    lags = np.arange(1, horizon)
    return np.sqrt(1 + 2 * ((1 - lags / horizon) * phi**lags).sum())


def direction(x):
    return ms.diagnose(x, questions=["linear_dependence"], corroborate=False).findings["linear_dependence"]


def test_normal_returns_give_the_normal_law_and_brownian_drawdowns(rng):
    x = 0.1 + stats.zscore(rng.standard_normal(5000))
    result = ms.by_horizon(x, horizons=[60], mean="sample", level=0.975)
    row = result.table.loc[60]
    law = stats.norm(6, np.sqrt(60))
    falls = np.quantile(deepest(rng.normal(0.1, 1, (20_000, 60))), [0.5, 0.95])
    truth = {"median": 6, "chance_of_loss": law.cdf(0), "var": -law.ppf(0.025)}
    truth |= {
        "es": -law.expect(ub=law.ppf(0.025), conditional=True),
        "drawdown_median": falls[0],
        "drawdown_95": falls[1],
    }
    for name, value in truth.items():
        assert row[f"normal_{name}"] == pytest.approx(value, rel=0.03), name
        assert row[name] == pytest.approx(value, rel=0.12), name
    assert_allclose(result.normal_fan.loc[60], law.ppf(result.fan.columns), rtol=1e-3)
    assert_allclose(result.fan.loc[60], law.ppf(result.fan.columns), atol=1.0)
    assert row["expected_scaling"] == 1


def test_the_usual_worst_period_is_the_median_of_the_minimum(rng):
    row = ms.by_horizon(stats.zscore(rng.standard_normal(1000)), horizons=[1]).table.loc[1]
    assert row["normal_worst"] == pytest.approx(stats.norm.ppf(1 - 0.5 ** (1 / 1000)), rel=0.04)


@pytest.mark.parametrize("phi", [0.5, -0.5])
def test_lasting_autocorrelation_sets_the_scaling_the_var_and_the_drawdown(phi, rng):
    x = lfilter([1], [1, -phi], rng.standard_normal(3000))
    row = ms.by_horizon(x, horizons=[40], mean="zero").table.loc[40]
    paths = lfilter([1], [1, -phi], rng.standard_normal((10_000, 40)), axis=1)
    assert row["expected_scaling"] == pytest.approx(ar_scaling(phi, 40), rel=0.08)
    assert row["var"] == pytest.approx(-np.quantile(paths.sum(axis=1), 0.01), rel=0.15)
    assert row["drawdown_median"] == pytest.approx(np.median(deepest(paths)), rel=0.12)
    found = direction(x)
    assert found.lasts and found.smoothed == (phi > 0)


def test_autocorrelation_that_has_died_is_not_expected(rng):
    x = np.r_[lfilter([0.9], [1, -0.4], rng.standard_normal(2500)), rng.standard_normal(2500)]
    row = ms.by_horizon(x, horizons=[10], mean="zero").table.loc[10]
    assert row["scaling_lower"] > 1.1 and row["expected_scaling"] < 1.05
    assert row["var"] == pytest.approx(stats.norm.ppf(0.99) * np.sqrt(10), rel=0.1)
    found = direction(x)
    assert found.found and found.lasts is False
    assert direction(x[::-1]).lasts


def test_a_price_that_reverts_slowly_is_expected_to_go_on(rng):
    keep = 0.5 ** (1 / 20)
    x = np.diff(lfilter([1], [1, -keep], rng.standard_normal(5001)))
    truth = np.sqrt((1 - keep**250) / (250 * (1 - keep)))
    assert ms.by_horizon(x, horizons=[250]).table["expected_scaling"].item() == pytest.approx(truth, rel=0.25)


def test_the_five_year_var_allows_for_the_error_of_the_mean(rng):
    def chance_beyond(x):
        var = ms.forecast_risk(x, horizons=[60], levels=[0.99], mean="sample").table["var"].item()
        return stats.norm.cdf(-var / np.sqrt(60))

    # Without that error the chance is that of a normal score of 2.33 / √1.5, or 2.9%.
    assert 0.004 < np.mean([chance_beyond(rng.standard_normal(120)) for _ in range(150)]) < 0.018


@settings(max_examples=10)
@given(seed=st.integers(0, 99), size=st.sampled_from([30, 130, 600]), side=st.sampled_from(["long", "short"]))
def test_it_agrees_with_the_var_view_in_any_unit_and_is_in_order(seed, size, side):
    x = 0.01 + 0.03 * np.random.default_rng(seed).standard_t(4, size)
    options = {"horizons": [1, 3, 12], "side": side}
    result = ms.by_horizon(monthly(x), level=0.95, **options)
    table = result.table
    risk = ms.forecast_risk(monthly(x), levels=[0.95], **options).table.loc[0.95]
    assert_allclose(table[["var", "es", "var_share", "es_share"]], risk[["var", "es", "var_share", "es_share"]])
    assert_allclose(-result.fan[0.05], table["var_share"], atol=1e-9)
    assert ((table["median"] > 0) == (table["chance_of_loss"] < 0.5)).all()
    assert (table["drawdown_95"] >= table["var"] - 1e-3).all() and (
        table["drawdown_95"] >= table["drawdown_median"]
    ).all()
    points = ms.by_horizon(monthly(np.r_[0, 100 * x.cumsum()], "levels"), level=0.95, **options).table
    names = ["volatility", "worst", "median", "var", "drawdown_median", "normal_drawdown_95"]
    assert_allclose(points[names], 100 * table[names], rtol=1e-4, atol=1e-5)
    assert not any(name.endswith("_share") for name in points)


def test_horizons_reach_five_years_and_those_beyond_the_history_say_so(rng):
    series = monthly(0.03 * rng.standard_normal(130))
    usual = ms.by_horizon(series)
    assert usual.table.index.tolist() == [1, 3, 12, 36] and "of 60 " in usual.cautions[-1]
    assert ms.by_horizon(monthly(0.03 * rng.standard_normal(240))).table.index.tolist() == [1, 3, 12, 36, 60]
    result = ms.by_horizon(series, horizons=[12, 60, 200])
    assert result.table["supported"].tolist() == [True, False, False] and "60 or 200" in result.cautions[-1]
    assert np.isnan(result.table.loc[200, "scaling"]) and result.table.loc[200, "var"] > 0


def test_the_var_multiplier_is_the_root_of_h_for_normal_returns_and_more_for_smoothed_ones(rng):
    def multiplier(x):
        return ms.forecast_risk(x, horizons=[9], levels=[0.99], mean="zero").multiplier(0.99, 9)

    plain = multiplier(rng.standard_normal(3000))
    smoothed = multiplier(lfilter([1], [1, -0.4], rng.standard_normal(3000)))
    assert plain.lower < 3 < plain.upper < smoothed.lower < 3 * ar_scaling(0.4, 9) < smoothed.upper
    assert ms.forecast_risk(5 + rng.standard_normal(500), horizons=[9], levels=[0.99]).multiplier(0.99, 9) is None


def test_the_own_record_scores_each_stretch_by_earlier_returns_alone(rng):
    x = lfilter([1], [1, -0.4], rng.standard_normal(2500))
    record = ms.scaling_record(x, horizon=5)
    assert len(record.table) == 4 and record.errors["expected"] < record.errors["rule"] / 2
    assert record.errors["rule"] == pytest.approx(np.log(ar_scaling(0.4, 5)), rel=0.2)
    assert record.table["expected"].iloc[-1] == pytest.approx(
        ms.by_horizon(x[:2000], horizons=[5]).table["expected_scaling"].item()
    )
    assert ms.scaling_record(x[:60]).table.empty


@pytest.mark.parametrize(
    "options", [{"risk_free": np.nan}, {"level": 1}, {"confidence": 2}, {"horizons": [0]}, {"side": 1}]
)
def test_bad_options_are_refused(sp500, options):
    with pytest.raises(ms.InputError, match="must"):
        ms.by_horizon(sp500, **options)


def test_a_price_that_comes_back_has_the_drawdowns_of_its_process():
    kept = 0.5 ** (1 / 15)
    prices = lfilter([1], [1, -kept], np.random.default_rng(11).standard_normal(250 * 2000)).reshape(-1, 250)
    truth = np.quantile((np.maximum.accumulate(prices, axis=1) - prices).max(axis=1), [0.5, 0.95])
    forecast = ms.by_horizon(np.diff(prices.ravel()[:4000]), horizons=[250]).table.loc[250]
    assert forecast[["drawdown_median", "drawdown_95"]].tolist() == pytest.approx(truth, rel=0.12)


@pytest.mark.parametrize("side", [1, -1])
def test_the_paths_keep_their_variance_whatever_the_shape_of_the_shocks(side):
    source = np.random.default_rng(5)
    deviations = []
    for _ in range(4):  # a few wild paths make one history's figure noisy
        jumpy = source.standard_normal(5000) + side * 15 * (source.random(5000) < 0.002)
        *_, year = shape.sums(jumpy, ms.GJR(0, 0.005, 0.01, 0.04, 0.965), [1, 250])
        deviations.append(year.whole.std())
    assert np.mean(deviations) == pytest.approx(1, abs=0.05)
