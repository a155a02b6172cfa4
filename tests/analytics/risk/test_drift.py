import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

import analytics as ms

KEPT = 0.5 ** (1 / 25)  # a half-life of 25 periods


def reverting_steps(rng, distance):
    """Those of an AR(1) price that ends about so many of its deviations above its mean."""
    prices = lfilter([1], [1, -KEPT], rng.standard_normal(6000))
    target = distance / np.sqrt(1 - KEPT**2)
    end = 2500 + np.abs(prices[2500:] - target).argmin()
    return np.diff(prices[end - 2500 : end + 1]), prices[end]


@pytest.mark.parametrize("distance", [-2, 0, 2])
@pytest.mark.parametrize("side", ["long", "short"])
def test_the_var_of_a_reverting_price_holds_wherever_it_stands(distance, side, rng):
    sign = 1 if side == "long" else -1
    chances = []
    for _ in range(10):
        steps, last = reverting_steps(rng, distance)
        truth = stats.norm(-sign * last * (1 - KEPT**63), np.sqrt((1 - KEPT**126) / (1 - KEPT**2)))
        var = ms.forecast_risk(steps, horizons=[63], levels=[0.95], side=side).table["var"].item()
        chances.append(truth.cdf(-var))
    assert np.mean(chances) < 0.09
    assert sign * distance < 0 or np.mean(chances) > 0.01


def test_the_fan_bends_towards_the_mean_unless_a_mean_is_named(rng):
    steps, last = reverting_steps(rng, 2)
    found = ms.by_horizon(steps, horizons=[1, 25, 250]).table
    assert found["median"].is_monotonic_decreasing and found.loc[250, "chance_of_loss"] > 0.7
    assert -last < found.loc[250, "median"] < -0.3 * last
    assert abs(ms.by_horizon(steps, horizons=[250], mean="zero").table["median"].item()) < 0.1 * last


def test_random_walks_are_seldom_pulled(rng):
    pulled = [bool(ms.forecast_risk(rng.standard_normal(500), horizons=[1]).notes) for _ in range(60)]
    assert sum(pulled) <= stats.binom.ppf(0.99, 60, 0.025)


def test_the_backtest_pulls_by_the_price_of_each_origin(rng):
    steps, _ = reverting_steps(rng, 0)
    forecasts = ms.backtest_var(steps, horizon=20, window=1500, refit=1000).forecasts["calibrated"]
    assert np.corrcoef(forecasts, np.cumsum(steps)[forecasts.index - 1])[0, 1] > 0.8


def fund(rng, months, sharpe):
    return 0.02 * (stats.zscore(rng.standard_normal(months)) + sharpe / np.sqrt(12))


def test_a_high_past_mean_keeps_the_centre_and_leaves_the_tail(rng):
    x = fund(rng, 240, sharpe=0.9)
    table = ms.by_horizon(x, horizons=[3, 12, 60]).table
    assert table.loc[60, "median"] == pytest.approx(60 * x.mean(), rel=0.15)
    assert table["var"].is_monotonic_increasing
    without_drift = 0.02 * np.sqrt(60) * stats.norm.ppf(0.99)
    assert table.loc[60, "var"] == pytest.approx(without_drift, rel=0.25)
    trusted = ms.forecast_risk(x, horizons=[60], levels=[0.99], mean="sample").table["var"].item()
    assert table.loc[60, "var"] - trusted == pytest.approx(60 * x.mean(), rel=0.1)


def test_a_gain_beyond_doubt_counts_and_a_loss_always_does(rng):
    steady = ms.forecast_risk(fund(rng, 600, sharpe=10), horizons=[12], levels=[0.99]).table.iloc[0]
    assert -steady["drift"] == pytest.approx(12 * 0.02 * 10 / np.sqrt(12), rel=0.06)
    x = fund(rng, 240, sharpe=-1.5)
    losing = ms.forecast_risk(x, horizons=[12], levels=[0.99]).table.iloc[0]
    assert losing["drift"] == pytest.approx(-12 * x.mean(), rel=0.05)


def test_the_fan_meets_the_var(rng):
    found = ms.by_horizon(fund(rng, 240, sharpe=1), horizons=[1, 12, 36], level=0.95)
    assert found.fan[0.05].to_numpy() == pytest.approx(-found.table["var"].to_numpy(), rel=0.01)


@pytest.mark.parametrize("mean", ["shrunk", "ar"])
def test_no_multiple_to_expect_exceeds_that_of_perfect_correlation(mean, rng):
    yields = 0.03 * np.exp(lfilter([1], [1, -0.999], 0.02 * rng.standard_normal(4000)))
    expected = ms.by_horizon(yields / 252, horizons=[10, 63], mean=mean).table["expected_scaling"]
    assert expected.to_numpy() == pytest.approx(np.sqrt([10, 63]), rel=0.1)
    assert (expected <= np.sqrt([10, 63])).all()


@pytest.mark.parametrize("at", [0, 500, 999])
@pytest.mark.parametrize("crash", [-0.25, -3])
def test_a_crash_counts_in_full_wherever_it_lies_and_leaves_the_multiple(at, crash, rng):
    x = 0.01 * stats.zscore(rng.standard_normal(1000))
    x[at] = crash
    table = ms.forecast_risk(x, horizons=[10], levels=[0.95, 0.99]).table.xs(10, level="horizon")
    # One sum in a hundred holds the crash, so it fills most of the 99% tail and a fifth of the 95% one.
    assert table.loc[0.95, "var"] == pytest.approx(0.01 * np.sqrt(10) * stats.norm.ppf(0.96), rel=0.2)
    assert table.loc[0.99, "es"] == pytest.approx(-crash, rel=0.2)
    assert table["expected_scaling"].to_numpy() == pytest.approx(1, abs=0.05)
