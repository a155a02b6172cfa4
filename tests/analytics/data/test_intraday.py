"""Independent normal bars, in a U-shaped day with gaps overnight."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms

BARS, DAYS = pd.timedelta_range("09:30:00", "16:00:00", freq="5min"), pd.bdate_range("2022-03-01", periods=100)
SHAPE = 1 + 2 * np.linspace(-1, 1, BARS.size - 1) ** 2
SHOCKS = np.random.default_rng(0).standard_normal((DAYS.size, BARS.size))


def made(sizes):
    times = pd.DatetimeIndex((DAYS.to_numpy()[:, None] + BARS.to_numpy()).ravel())
    return ms.read_series(pd.Series(100 * np.exp((0.001 * sizes * SHOCKS).cumsum()), times, name="Close"))


def test_the_pattern_and_the_nights_are_removed():
    series = made(np.r_[9, SHAPE])
    assert (series.day.overnight.size, series.returns.size) == (99, 7800)
    assert np.corrcoef(series.day.pattern, SHAPE)[0, 1] > 0.95
    assert np.corrcoef(series.returns, SHOCKS[:, 1:].ravel())[0, 1] > 0.99
    assert series.returns.std() == pytest.approx(0.001 * np.sqrt(np.mean(SHAPE**2)), rel=0.03)
    questions = ["volatility_clustering", "fat_tails"]
    for intraday, present in (("adjusted", False), ("raw", True)):
        found = ms.diagnose(series.assume(intraday=intraday), questions=questions, corroborate=False).findings
        assert [found[question].found for question in questions] == [present, present]


def test_a_flat_day_is_not_rescaled():
    series = made(np.ones(BARS.size))
    assert series.day.pattern is None
    assert_allclose(series.returns, 0.001 * SHOCKS[:, 1:].ravel(), atol=1e-12)


def test_resampling_keeps_the_nights():
    series = made(np.r_[9, SHAPE])
    given = ms.ReturnSeries(series.raw_returns, "returns", "r", units="decimal")
    weekly = series.resample("weekly").returns
    assert_allclose(given.resample("weekly").returns[weekly.index], weekly, atol=1e-12)
