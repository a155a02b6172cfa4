"""What was at each horizon, against arch, pandas and the theory of known processes."""

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import VarianceRatio
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import analytics as ms
from analytics.gjr.simulation import sample_path
from analytics.horizons.past import past_record
from analytics.horizons.scaling import measured_scaling

GARCH = ms.GJR(0, 0.02, 0.08, 0, 0.9, ms.StudentT(7))
LAGS = np.arange(1, 10)
PROCESSES = {
    "garch": (lambda rng: sample_path(GARCH, 1.0, 1500, rng), 1.0),
    "smoothed": (
        lambda rng: lfilter([1], [1, -0.4], rng.standard_t(6, 1500)),
        1 + 2 * ((1 - LAGS / 10) * 0.4**LAGS).sum(),
    ),
    "bouncing": (
        lambda rng: 5 * rng.standard_normal(1500) + np.diff(rng.choice([-8, 8], 1501)),
        (10 * 25 + 128) / (10 * 153),
    ),
}


def test_the_scaling_is_near_the_root_of_archs_variance_ratio_where_the_ends_are_ordinary(sp500):
    found = measured_scaling(np.asarray(sp500), [1, 10, 60, 4000])
    path = np.r_[0, np.cumsum(sp500)]
    assert_allclose([one.estimate**2 for one in found[1:3]], [VarianceRatio(path, h).vr for h in (10, 60)], rtol=0.02)
    assert found[0][:3] == (1, 1, 1) and np.isnan(found[3].estimate)


@pytest.mark.parametrize("name", PROCESSES)
@pytest.mark.parametrize("confidence", [0.6, 0.9])
def test_its_interval_covers(name, confidence):
    draw, ratio = PROCESSES[name]
    found = [measured_scaling(draw(rng), [10], confidence)[0] for rng in np.random.default_rng(3).spawn(300)]
    covered = np.mean([one.lower <= ratio**0.5 <= one.upper for one in found])
    assert covered == pytest.approx(confidence, abs=3 * np.sqrt(confidence * (1 - confidence) / 300))


@pytest.mark.parametrize("side", ["long", "short"])
def test_a_dated_series_compounds_and_is_given_by_the_year(side):
    series = ms.load_sample("market")
    sign = 1 if side == "long" else -1
    table = past_record(series, [1, 12], side=side, risk_free=0.02)
    logs = np.log1p(series.returns)
    assert table.loc[1, "volatility"] == pytest.approx(logs.std() * 12**0.5)
    assert table.loc[12, "volatility"] == pytest.approx(logs.rolling(12).sum().std(), rel=0.02)
    assert_allclose(table["sharpe"], sign * (12 * series.returns.mean() - 0.02) / table["volatility"])
    yearly = (1 + series.returns).rolling(12).apply(np.prod, raw=True) - 1
    assert table.loc[12, "worst_share"] == pytest.approx((sign * yearly).min())


def test_an_array_is_summed_and_is_given_by_the_period():
    x = np.random.default_rng(0).normal(0.1, 2, 400)
    table = past_record(x, [1, 5, 500], risk_free=0.03)
    assert table.loc[1, "sharpe"] == pytest.approx((x.mean() - 0.03) / x.std(ddof=1))
    assert table.loc[5, "worst"] == pytest.approx(pd.Series(x).rolling(5).sum().min())
    assert "worst_share" not in table and np.isnan(table.loc[500, "worst"])
