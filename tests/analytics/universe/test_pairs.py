import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import analytics as ms

DAYS = pd.bdate_range("2001-01-01", periods=3001)
MONTHS = pd.date_range("2001-01-31", periods=180, freq="ME")


def late(rng, size=3000, share=0.4):
    """The series has a beta of 1, of which ``share`` comes a period late."""
    market, own = 0.01 * rng.standard_normal((2, size + 1))
    return (1 - share) * market[1:] + share * market[:-1] + own[1:], market[1:]


def prices(returns, name, dates=DAYS):
    return ms.ReturnSeries(pd.Series(100 * np.exp(np.r_[0, np.cumsum(returns)]), dates), "prices", name, name)


def reverting(rng, size, half_life):
    return lfilter([1], [1, -(0.5 ** (1 / half_life))], rng.standard_normal(size))


def comes_back(series):
    return ms.diagnose(series, questions=["slow_reversion"]).findings["slow_reversion"]


def test_what_was_is_the_regression_of_the_overlapping_sums(rng):
    y, x = late(rng, 400)
    table = ms.comovement(y, x, horizons=[7]).table
    for horizon in (1, 7):
        own, other = (np.convolve(np.r_[one, one[: horizon - 1]], np.ones(horizon), "valid") for one in (y, x))
        fit = stats.linregress(other, own)
        assert_allclose(table.loc[horizon, ["correlation", "beta"]], [fit.rvalue, fit.slope])
    assert table.loc[1, "beta_down"] == pytest.approx(stats.linregress(x[x < 0], y[x < 0]).slope)


def test_one_periods_intervals_are_the_textbook_ones_for_normal_returns(rng):
    y, x = late(rng, share=0)
    row = ms.comovement(y, x, horizons=[1], confidence=0.8).table.iloc[0]
    interval = stats.pearsonr(x, y).confidence_interval(0.8)
    assert_allclose(row[["correlation_lower", "correlation_upper"]], interval, atol=0.002)
    assert row["beta_upper"] - row["beta"] == pytest.approx(stats.norm.ppf(0.9) * stats.linregress(x, y).stderr, 0.08)


def test_the_intervals_hold_the_truth_and_the_band_its_level(rng):
    held, left = [], []
    for _ in range(150):
        y, x = late(rng, 240, share=0)
        sizes = np.exp(reverting(rng, 240, 15) / 8)
        found = ms.comovement(y * sizes, x * sizes, horizons=[3, 12], draws=199, rng=rng)
        row = found.table.loc[12]
        held.append(
            [row["beta_lower"] < 1 < row["beta_upper"], row["correlation_lower"] < 0.5**0.5 < row["correlation_upper"]]
        )
        left.append(found.p <= 0.05)
    assert (np.sum(held, axis=0) >= stats.binom.ppf(0.01, 150, 0.9)).all()
    assert sum(left) <= stats.binom.ppf(0.99, 150, 0.05)


def test_a_late_response_is_found_expected_and_given_to_the_follower(rng):
    y, x = late(rng)
    found = ms.comovement(y, x, horizons=[10])
    assert found.p < 0.01 and found.table.loc[10, "beta"] > found.table.loc[10, "beta_band_upper"]
    assert_allclose(found.table["expected_beta"], [0.6, 1 - 0.4 / 10], atol=0.07)
    assert (found.lead.periods, ms.comovement(x, y).lead.periods) == (1, -1)


def test_a_shared_autocorrelation_is_no_lead(rng):
    y, x = (lfilter([1], [1, -0.4], one) for one in late(rng, share=0))
    assert ms.comovement(y, x).lead is None


@settings(max_examples=10)
@given(seed=st.integers(0, 1000), scale=st.floats(0.01, 1000))
def test_the_correlation_is_symmetric_and_the_beta_has_the_units(seed, scale):
    y, x = late(np.random.default_rng(seed), 200)
    one, other = (ms.comovement(*pair, horizons=[5], draws=0).table for pair in ((y, x), (scale * y, x)))
    assert_allclose(other["beta"], scale * one["beta"])
    assert_allclose(ms.comovement(x, y, horizons=[5], draws=0).table["correlation"], one["correlation"])
    assert (one.filter(like="correlation").abs() <= 1).all(axis=None)


def test_two_series_are_lined_up_as_a_portfolios_holdings_are(rng):
    daily, other = (prices(one, name) for one, name in zip(late(rng), "ab", strict=True))
    found = ms.comovement(daily, other.resample("monthly"), horizons=[1])
    own, theirs = (one.resample("monthly").returns for one in (daily, other))
    assert found.frequency.name == "monthly" and found.table["correlation"].item() == pytest.approx(own.corr(theirs))
    level = ms.ReturnSeries(1e4 * np.log(daily.observations), "levels", "level")
    betas = [ms.comovement(one, other, horizons=[1]).table["beta"].item() for one in (level, daily)]
    assert betas[0] == pytest.approx(1e4 * betas[1])


def test_a_series_against_itself_has_a_beta_of_one_and_no_spread(rng):
    series = prices(late(rng)[0], "a")
    found = ms.comovement(series, series)
    assert_allclose(found.table[["correlation", "beta", "expected_beta"]], 1)
    assert found.p == 1 and found.lead is None
    with pytest.raises(ms.InputError, match="as one"):
        ms.spread(series, series)


def test_a_pair_that_cannot_be_measured_is_refused_with_the_cause(rng):
    series, other = (prices(one, name) for one, name in zip(late(rng), "ab", strict=True))
    with pytest.raises(ms.InputError, match="share no date"):
        ms.comovement(series.between(None, "2003"), other.between("2005", None))
    with pytest.raises(ms.InputError, match="1,001"):
        ms.comovement(series, other, horizons=[1001])
    with pytest.raises(ms.InputError, match="without dates"):
        ms.comovement(series, other.returns.to_numpy())


def test_the_mix_is_that_portfolio_and_cash_earns_the_rate(rng):
    y, x = (pd.Series(4 * one, MONTHS) for one in late(rng, 180))
    table = ms.mix(y, x, share=0.3, horizon=6, risk_free=0.12).table
    simple = {"y": np.expm1(y), "x": np.expm1(x)}
    book = ms.by_horizon(ms.portfolio(simple, [0.3, 0.7]), horizons=[6, 12]).table
    expected = [book.loc[6, "volatility"], book.loc[12, "worst_share"], book.loc[6, "es_share"]]
    assert_allclose(table.loc["series", ["volatility", "worst_year", "es"]], expected, rtol=1e-6)
    with_cash = 1 + 0.7 * simple["x"] + 0.3 * 0.01
    assert table.loc["cash", "worst_year"] == pytest.approx(with_cash.rolling(12).apply(np.prod).min() - 1)


def test_the_spreads_are_what_they_say(rng):
    first, second = (prices(one, name) for one, name in zip(late(rng), "ab", strict=True))
    a, b = first.observations, second.observations
    slope = stats.linregress(np.log(b), np.log(a)).slope
    expected = {"ratio": np.log(a / b), "difference": a - b, "hedged": np.log(a) - slope * np.log(b)}
    for how, values in expected.items():
        found = ms.spread(first, second, how=how)
        assert found.kind == "levels"
        assert_allclose(found.observations, values, atol=1e-9)
    with pytest.raises(ms.InputError, match="above zero"):
        ms.spread(ms.ReturnSeries(a - a.mean(), "levels", "a"), second)


def test_a_fitted_hedge_does_not_make_unrelated_walks_come_back(rng):
    spreads = [ms.spread(*0.01 * rng.standard_normal((2, 300)), how="hedged") for _ in range(200)]
    p = np.array([[ms.slow_reversion(one).p, ms.slow_reversion(one.returns).p] for one in spreads])
    allowed, unallowed = (p <= 0.1).sum(axis=0)
    assert allowed <= stats.binom.ppf(0.99, 200, 0.1) < unallowed
    x = 0.01 * rng.standard_normal(2500)
    found = comes_back(ms.spread(0.7 * x + 0.005 * np.diff(reverting(rng, 2501, 15)), x, how="hedged"))
    assert found.found and found.half_life == pytest.approx(15, rel=0.4)


def test_a_shift_of_the_mean_is_dated_and_kept_out_of_the_half_life_and_the_forecast(rng):
    level = reverting(rng, 3001, 10)
    level[2000:] += 8
    series = ms.ReturnSeries(pd.Series(level, DAYS), "levels", "spread")
    regimes = ms.find_breaks(series).of("mean")
    assert_allclose(regimes["value"], [0, 8], atol=1)
    assert abs(regimes["start"].iloc[1] - 2000) < 40
    assert comes_back(series).half_life == pytest.approx(10, rel=0.35)
    found = ms.stretches(series)
    assert found.shifted and found.distance == pytest.approx(stats.zscore(level[2000:])[-1], abs=0.1)
    median = ms.by_horizon(series, horizons=[100]).table["median"].item()
    assert median == pytest.approx((8 - level[-1]) / 2, abs=0.8)


def test_a_random_walk_has_no_mean_to_shift(rng):
    p = [ms.find_breaks(rng.standard_normal(500), properties=["mean"]).table["p"].item() for _ in range(100)]
    assert np.sum(np.array(p) <= 0.025) <= stats.binom.ppf(0.99, 100, 0.025)


def test_what_followed_uses_earlier_dates_only(rng):
    x = 0.01 * rng.standard_normal(600)
    spread = ms.spread(0.7 * x + 0.005 * np.diff(reverting(rng, 601, 15)), x, how="hedged")
    level, hedge = spread.observations.to_numpy()[1:], spread.hedge.to_numpy()[1:]
    closed = []
    for t in range(119, 600 - 20):
        slope, constant = np.polyfit(hedge[: t + 1], level[: t + 1], 1)
        gaps = level - constant - slope * hedge
        if abs(gaps[t]) > 1.2 * gaps[: t + 1].std(ddof=1):
            closed.append(1 - gaps[t + 20] / gaps[t])
    row = ms.stretches(spread, horizons=[20], threshold=1.2).followed.iloc[0]
    assert (row["cases"], row["closed"]) == (len(closed), pytest.approx(np.median(closed)))


def test_the_screens_row_is_the_pairs_own(rng):
    y, x = (pd.Series(4 * one, MONTHS) for one in late(rng, 180))
    table = ms.screen({"old": y, "young": y[-40:]}, benchmark=x, horizon=6).table
    own = ms.comovement(y, x, horizons=[6]).table
    names = ["beta", "beta_lower", "correlation", "beta_down", "expected_beta"]
    assert_allclose(table.loc["old", names].astype(float), own.loc[6, names])
    assert table.loc["old", "reported_beta"] == pytest.approx(own.loc[1, "beta"])
    assert table.loc["old", "return_3y"] == pytest.approx(y[-36:].sum() / 3)
    assert np.isnan(table.loc["young", "return_5y"]) and table.loc["young", "return_1y"] == pytest.approx(y[-12:].sum())


def test_the_screens_intervals_hold_the_true_volatility_and_sharpe_ratio(rng):
    funds = {str(n): pd.Series(rng.normal(0.01, 0.04, 180), MONTHS) for n in range(60)}
    table = ms.screen(funds, workers=1).table
    for name, truth in (("volatility", 0.04 * 12**0.5), ("sharpe", 0.25 * 12**0.5)):
        held = (table[f"{name}_lower"] < truth) & (truth < table[f"{name}_upper"])
        assert stats.binom.ppf(0.01, 60, 0.9) <= held.sum() < 60


def test_compare_tests_two_sharpe_ratios_if_there_is_a_rate(rng):
    common, first, second = 0.02 * rng.standard_normal((3, 180))
    funds = {"a": pd.Series(common + first / 3, MONTHS), "b": pd.Series(0.01 + common + second / 3, MONTHS)}
    found = ms.compare(funds, risk_free=0.03)
    row = found.differences.set_index("measure").loc["sharpe"]
    assert row["real"] and row["lower"] < 0.12 / (0.02 * np.sqrt(12 * 10 / 9)) < row["upper"]
    assert_allclose(row[["first", "second"]].astype(float), found.by_horizon.xs(3, level="horizon")["sharpe"])
    assert "sharpe" not in set(ms.compare(funds).differences["measure"])


@pytest.mark.parametrize(("weight", "direction", "word"), [(0.5, 1, "understates"), (-0.5, -1, "overstates")])
def test_closing_hours_are_named_as_the_cause_with_the_right_sign(rng, weight, direction, word):
    east, west = (prices(one, name) for one, name in zip(late(rng, share=0.9), ("east", "west"), strict=True))
    book = ms.portfolio({"east": east, "west": west}, {"east": weight, "west": 0.5}, weights_are="shares")
    finding = ms.diagnose(book, questions=["linear_dependence"]).findings["linear_dependence"]
    assert (finding.direction, finding.from_closing_hours, finding.smoothed) == (direction, True, False)
    assert word in book.warnings[0]


def test_a_long_short_portfolio_says_what_rebalancing_cost(rng):
    first, second = (prices(0.02 * rng.standard_normal(3000), name) for name in "ab")
    ratio = (first.growth / second.growth).iloc[-1] - 1
    pair = {"a": first, "b": second}
    assert f"{ratio:+.0%}" in ms.portfolio(pair, {"a": 1, "b": -1}).warnings[-1]
    assert not ms.portfolio(pair).warnings
