"""The four curves in people's units."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import analytics as ms
from analytics.horizons.curves import CURVES
from tests.support.sums import wrapped_sums


def leaves_band(table, name):
    later = table.iloc[1:]
    return bool((~later[name].between(later[f"{name}_lower"], later[f"{name}_upper"])).any())


def test_the_shares_are_the_histogram_of_the_standardised_sums():
    x = 0.001 + 0.01 * np.random.default_rng(1).standard_t(2.5, 900)
    shares = ms.horizon_curves(x, max_horizon=30, draws=39).shares
    for horizon in (1, 30):
        sums = stats.zscore(wrapped_sums(x, horizon)).clip(-6, 6)
        assert_allclose(shares.loc[horizon], np.histogram(sums, bins=24, range=(-6, 6))[0] / 900)


def test_the_curves_are_the_moments_of_the_overlapping_sums():
    x = 0.001 + 0.01 * np.random.default_rng(1).standard_t(4, 900)
    table = ms.horizon_curves(x, max_horizon=30, draws=39).table
    sums = pd.Series(wrapped_sums(x, 30))
    assert_allclose(table.loc[30, ["skewness", "kurtosis"]], [stats.skew(sums), 3 + stats.kurtosis(sums)])
    assert table.loc[30, "typical_move"] == pytest.approx((sums - 30 * x.mean()).abs().mean() / np.sqrt(30 - 1))
    assert table.loc[1, "volatility"] == pytest.approx(x.std(ddof=1))


def test_its_volatility_is_that_of_the_table_by_horizon():
    series = ms.load_sample("sp500")
    curves = ms.horizon_curves(series, draws=39).table
    assert curves.index[-1] == 252
    assert_allclose(curves.loc[[1, 252], "volatility"], ms.by_horizon(series, horizons=[1, 252]).table["volatility"])


@pytest.mark.parametrize(("level", "fewest", "most"), [(0.95, 0, 0.11), (0.5, 0.35, 0.65)])
def test_independent_returns_leave_the_bands_as_often_as_the_level_says(level, fewest, most):
    samples = np.random.default_rng(2).standard_t(5, (60, 300))
    tables = [ms.horizon_curves(x, level=level, draws=199).table for x in samples]
    assert fewest <= np.mean([leaves_band(table, name) for table in tables for name in CURVES]) <= most


def test_smoothing_lifts_the_volatility_out_of_its_band():
    x = np.convolve(np.random.default_rng(3).standard_normal(400), [0.5, 0.3, 0.2], "valid")
    row = ms.horizon_curves(x, max_horizon=12).table.loc[12]
    assert row["volatility"] > row["volatility_upper"]


def test_a_series_that_repeats_itself_is_refused():
    with pytest.raises(ms.InputError, match="repeats itself exactly every 2 periods"):
        ms.horizon_curves(np.tile([0.01, -0.01], 100))
