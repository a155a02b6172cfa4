import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF
from scipy.signal import lfilter

import analytics as ms


def reverting(half_life, length, rng):
    return np.diff(lfilter([1], [1, -(0.5 ** (1 / half_life))], rng.standard_normal(length + 1)))


def ask(x):
    return ms.diagnose(x, questions=["slow_reversion"], period="day").findings["slow_reversion"]


def test_with_steady_volatility_it_is_archs_dickey_fuller_test(rng):
    x = reverting(100, 2000, rng)
    found = ms.slow_reversion(x)
    peer = ADF(np.r_[0, x.cumsum()], lags=found.lags)
    assert found.statistic == pytest.approx(peer.stat)
    assert found.p == pytest.approx(peer.pvalue, abs=0.03)
    assert ms.slow_reversion(x, rng=1).p == pytest.approx(peer.pvalue, abs=0.03)


def test_a_fall_in_volatility_is_not_reversion(rng):
    scale = np.where(np.arange(1000) < 200, 3, 1)
    assert np.mean([ms.slow_reversion(scale * rng.standard_normal(1000)).p < 0.025 for _ in range(100)]) < 0.08


def test_the_half_life_is_unbiased_where_least_squares_is_not_and_its_interval_covers(rng):
    runs = [ms.slow_reversion(reverting(40, 600, rng)) for _ in range(150)]
    assert np.mean([run.least_squares < 40 for run in runs]) > 0.65
    assert np.mean([run.half_life < 40 for run in runs]) == pytest.approx(0.5, abs=0.12)
    assert np.mean([run.lower <= 40 <= run.upper for run in runs]) == pytest.approx(0.9, abs=0.07)


def test_the_finding_has_the_half_life_and_a_picture(rng):
    x = reverting(20, 5000, rng)
    finding = ask(x)
    found = ms.slow_reversion(1e4 * x)
    assert finding.found and finding.half_life == pytest.approx(20, rel=0.3)
    assert finding.half_life_interval == pytest.approx((found.lower, found.upper))
    assert f"about {finding.half_life:.0f} days" in finding.size
    assert finding.chart.loc[20, "value"] == pytest.approx(0.5, abs=0.12)
    assert finding.chart.loc[20, "value"] < finding.chart.loc[20, "lower"]
    assert ms.slow_reversion(x, confidence=0.5).upper < found.upper


def test_a_random_walk_has_no_half_life_and_noise_has_a_short_one(rng):
    x = rng.standard_normal(1000)
    assert (ask(x).found, ask(x).half_life, ask(x).size) == (False, None, "")
    assert "within one day" in ask(np.diff(x)).size


@pytest.mark.parametrize("sign", [1, -1])
def test_a_trend_that_slows_down_has_not_come_back(rng, sign):
    x = sign * (rng.standard_normal(300) + np.linspace(1.5, 0, 300))
    finding = ask(x)
    assert finding.p < 0.025 and finding.found is False and finding.half_life is None
    assert "trend that slowed down" in finding.summary


def test_simple_returns_are_compounded(rng):
    logs = 0.08 * reverting(30, 3000, rng)
    simple = ms.ReturnSeries(pd.Series(np.expm1(logs)), "returns", "r", units="decimal", log=False)
    assert ms.slow_reversion(simple).half_life == pytest.approx(ms.slow_reversion(logs).half_life)


@pytest.mark.parametrize("x", [np.arange(600.0) / 1e5, np.tile([1.0, -1], 300), np.r_[np.zeros(599), 1]])
def test_returns_that_follow_a_rule_are_refused(x):
    with pytest.raises(ms.InputError, match="fixed rule"):
        ms.slow_reversion(x)
