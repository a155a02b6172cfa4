import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import analytics as ms
from analytics.risk.evaluation import Referee
from analytics.risk.multiplier import Multiplier, just_enough

QUICK = {"step": 1, "refit": 5000, "paths": 100}


def test_scaled_is_the_one_period_headline_times_the_root_of_the_horizon(sp500):
    x = sp500[:1300]
    result = ms.backtest_var(x, side="short", **QUICK)
    daily = ms.backtest_var(x, horizon=1, side="short", **QUICK)
    for ours, theirs in ((result.forecasts, daily.forecasts), (result.shortfalls, daily.shortfalls)):
        assert_allclose(ours["scaled"], np.sqrt(10) * theirs.loc[ours.index, "calibrated"])
    rule = ms.forecast_risk(x[:1000], horizons=[10], levels=[0.99], side="short").table["rule"].item()
    assert result.forecasts.loc[1000, "scaled"] == pytest.approx(rule)
    assert "scaled" in result.ranking.index and result.forecasts.columns[-1] == "realised"


def test_the_multiplier_is_just_enough_and_its_interval_is_what_kupiec_accepts(rng):
    x = rng.standard_t(5, 2004)
    realised = np.convolve(x, np.ones(5), "valid")
    var = rng.uniform(2, 3, realised.size)
    referee = Referee(realised, var, 5, 0.99, rng)
    found = just_enough(realised, x[:-4], var, 5, referee)

    def judged(multiple):
        return referee.judge(realised, multiple * var, None, None)

    up = 1 + 1e-9
    assert (judged(found.enough * up).exceptions, judged(found.enough / up).exceptions) == (20, 21)
    edges = (found.lower / up, found.lower * up, found.upper / up, found.upper * up)
    assert [judged(edge).table.loc["kupiec", "p_sim"] > 0.05 for edge in edges] == [False, True, True, False]
    assert found.one_period_rate == np.mean(x[:-4] < -var)


@pytest.mark.parametrize(("phi", "verdict"), [(0.4, "too low"), (-0.4, "too high")])
def test_the_multiplier_of_a_normal_autoregression_is_its_ratio_of_deviations(rng, phi, verdict):
    x = lfilter([1], [1, -phi], rng.standard_normal(6000))
    lags = np.abs(np.subtract.outer(np.arange(10), np.arange(10)))
    found = ms.backtest_var(x, level=0.95, window=2000, mean="zero", **QUICK).multiplier
    # The 5% quantile of 4,000 overlapping sums has a standard error of about 5%.
    assert found.enough == pytest.approx(np.sqrt((phi**lags).sum()), rel=0.15)
    assert found.verdict == verdict


def test_the_interval_covers_the_root_of_the_horizon_for_independent_normal_returns(rng):
    var = np.full(2000, 1.6449)
    samples = rng.standard_normal((300, var.size + 9))
    sums = [np.convolve(x, np.ones(10), "valid") for x in samples]
    referee = Referee(sums[0], var, 10, 0.95, rng)
    found = [just_enough(realised, x[:-9], var, 10, referee) for realised, x in zip(sums, samples, strict=True)]
    assert 0.92 < np.mean([one.lower <= one.rule <= one.upper for one in found]) < 0.99


@pytest.mark.parametrize(("upper", "verdict"), [(2.5, "adequate"), (2.7, "cannot tell"), (np.inf, "cannot tell")])
def test_the_rule_is_cleared_only_if_a_large_shortfall_is_ruled_out(upper, verdict):
    assert Multiplier(2, 2.1, 1.8, upper, 0.01, 0.5).verdict == verdict


def test_a_short_record_has_no_upper_end_and_a_var_that_is_no_loss_has_no_multiplier(rng):
    x = rng.standard_normal(160)
    short = ms.backtest_var(x, horizon=3, window=100, **QUICK).multiplier
    assert short.upper == np.inf
    assert ms.backtest_var(x + 5, horizon=3, window=100, **QUICK).multiplier is None
