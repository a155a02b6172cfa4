import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import analytics as ms
from analytics.data.frequency import FREQUENCIES, infer_frequency
from analytics.risk.conventions import PRESETS
from analytics.risk.regulation import cornish_fisher_var, equivalent_volatility, market_risk_class


def product(days, volatility=0.15):
    """Log returns whose volatility a year is as given, or as each date's in an array."""
    per_year = 365.25 * (days.size - 1) / (days[-1] - days[0]).days
    shocks = np.resize(stats.zscore([1, -2, -3, 2, 3, -1, 0]), days.size)
    return ms.ReturnSeries(pd.Series(volatility / per_year**0.5 * shocks, days), "returns", "Fund", units="decimal")


def trading(weekmask):
    return pd.bdate_range("2012-01-01", "2019-12-31", freq="C", weekmask=weekmask)


def test_the_regulators_example():
    # From the European Supervisory Authorities' JC 2017 49, whose last digits use unrounded constants.
    m2, m3, m4 = 0.000149905, -6.44479e-7, 1.46705e-7
    var = cornish_fisher_var(m2**0.5, m3 / m2**1.5, m4 / m2**2 - 3, 256)
    assert_allclose([var, equivalent_volatility(var, 1)], [-0.4053, 0.1969], atol=2e-4)
    assert [market_risk_class(vev) for vev in (0.0049, 0.005, 0.1969, 0.2, 0.8)] == [1, 2, 4, 5, 7]


def test_it_uses_population_moments_of_the_last_five_years(sp500):
    found = ms.priips(ms.load_sample("sp500"), years=3)
    recent = sp500[-1258:]  # New York traded on 252, 252, 252, 251 and 251 days in 2014 to 2018
    expected = [recent.std(), stats.skew(recent), stats.kurtosis(recent)]
    assert_allclose([found.volatility, found.skewness, found.excess_kurtosis], expected)
    assert found.periods == pytest.approx(3 * 1258 / 5, abs=0.2)
    assert found.vev == pytest.approx(recent.std() * 252**0.5, rel=0.01) and found.risk_class == 4
    assert found.history.iloc[-1] == found.vev and found.history["2009"].min() > 0.2


def test_monthly_data_add_a_class(rng):
    found = ms.priips(0.15 / 12**0.5 * stats.zscore(rng.standard_normal(60)), periods_per_year=12)
    assert found.risk_class == 5


@pytest.mark.parametrize("weekmask", ["1000000", "1001000", "1010100", "1111000", "1111100", "1111110", "1111111"])
def test_n_is_the_actual_number_of_trading_periods(weekmask):
    days = trading(weekmask)
    found = ms.priips(product(days, 0.133))
    in_five_years = (days > days[-1] - pd.DateOffset(years=5)).sum()
    assert found.observations == in_five_years and found.periods == pytest.approx(in_five_years, abs=1)
    assert found.vev == pytest.approx(0.133, abs=5e-4) and not found.cautions


def test_a_stated_frequency_overrides_the_dates():
    series = product(trading("1111111"))
    assert ms.priips(series, periods_per_year=256).periods == 5 * 256
    assert ms.priips(series.assume(frequency="weekly")).periods == 5 * 52


def test_only_a_product_with_nothing_but_monthly_prices_goes_up_a_class(rng):
    days = trading("1111100")
    daily = ms.ReturnSeries(pd.Series(rng.normal(0, 0.01, days.size), days), "returns", "Fund", units="decimal")
    resampled = ms.priips(daily.resample("weekly").resample("monthly"))
    assert 0.12 < resampled.vev < 0.2 and resampled.risk_class == 4 and "daily prices" in resampled.cautions[0]
    monthly = product(pd.date_range("2012-01-01", periods=80, freq="ME"))
    assert [ms.priips(monthly, priced_more_often=often).risk_class for often in (False, True)] == [5, 4]
    assert ms.priips(product(pd.date_range("2012-01-01", periods=200, freq="14D"))).risk_class == 4


@pytest.mark.parametrize(("step", "too_few", "enough"), [("BME", 59, 60), ("W", 207, 208), ("B", 512, 521)])
def test_the_history_must_be_full(step, too_few, enough):
    short, full = (product(pd.date_range("2012-01-01", periods=n, freq=step)) for n in (too_few, enough))
    with pytest.raises(ms.InputError, match=f"there are {too_few}"):
        ms.priips(short)
    found = ms.priips(full)
    # Nor do the earlier dates of the last four months get a class.
    assert not found.cautions and found.recent_classes.size <= enough - too_few


@pytest.mark.parametrize(("days_since", "published"), [(1, 3), (40, 3), (46, 4)])
def test_the_published_class_held_on_most_of_the_last_four_months(days_since, published):
    # One move of 15% takes the volatility of five years from 11% to nearly 13%. Four months are 87 weekdays.
    series = product(trading("1111100"), 0.11)
    series.observations.iloc[-days_since] = 0.15
    found = ms.priips(series)
    assert (found.risk_class, found.latest_class) == (published, 4)
    assert found.recent_classes.tolist() == [3] * (87 - days_since) + [4] * days_since
    assert ms.priips(series.returns.to_numpy(), periods_per_year=261).risk_class == published


def test_the_scaling_is_rejected_for_smoothed_returns_only(rng):
    z = 0.01 * rng.standard_normal(1260)
    p = [ms.priips(x, periods_per_year=252).scaling.overall_p for x in (z, lfilter([1], [1, -0.4], z))]
    assert p[1] < 0.01 < p[0]


def test_series_that_have_no_class_are_refused(sp500):
    rate = ms.ReturnSeries(pd.Series(np.cumsum(sp500)), "levels", "rate")
    for series, options, why in (
        (rate, {}, "levels"),
        (sp500, {}, "frequency"),
        (sp500, {"periods_per_year": 4}, "daily"),
    ):
        with pytest.raises(ms.InputError, match=why):
            ms.priips(series, **options)


def test_presets_follow_the_frequency():
    assert [PRESETS["ucits"].horizon(FREQUENCIES[name]) for name in ("daily", "weekly", "monthly")] == [20, 4, 1]
    with pytest.raises(ms.InputError, match="does not suit monthly"):
        PRESETS["basel"].horizon(FREQUENCIES["monthly"])


@pytest.mark.parametrize("weekmask", ["1001000", "1010100", "1111000", "1111100", "1111110", "1111111"])
def test_business_days_are_the_same_weeks_on_any_calendar(weekmask):
    days = trading(weekmask)
    frequency = infer_frequency(days[days.day_of_year % 40 != 0])  # with nine holidays a year
    a_week = weekmask.count("1")
    assert [PRESETS[name].horizon(frequency) for name in ("basel", "frtb", "ucits")] == [
        2 * a_week,
        2 * a_week,
        4 * a_week,
    ]


def test_business_days_in_bars():
    hours = pd.date_range("2020-01-06", periods=24 * 70, freq="h")
    sessions = hours[(hours.day_of_week < 5) & (hours.hour >= 9) & (hours.hour < 16)]
    assert [PRESETS["basel"].horizon(infer_frequency(index)) for index in (sessions, hours)] == [10 * 7, 14 * 24]


@pytest.mark.parametrize(
    ("level", "days", "exceptions", "passes"),
    [
        (0.99, 400, 12, True),
        (0.99, 400, 13, False),
        (0.975, 400, 30, True),
        (0.975, 400, 31, False),
        (0.99, 249, 12, None),
        (0.99, 100, 13, False),
    ],
)
def test_a_desk_may_have_12_and_30_exceptions_in_the_last_250_days(level, days, exceptions, passes):
    outcomes = np.full(days, 0.5)
    outcomes[:-250] = -2
    outcomes[-exceptions:] = -2
    found = ms.desk_test(ms.evaluate_risk(outcomes, 1.0, level=level))
    assert (found.days, found.exceptions, found.passes) == (min(days, 250), exceptions, passes)


def test_a_desk_is_tested_at_no_other_level(sp500):
    with pytest.raises(ms.InputError, match="this one is at 95%"):
        ms.desk_test(ms.evaluate_risk(sp500, 0.02, level=0.95))


def test_a_portfolio_of_resampled_holdings_gets_no_added_class():
    daily = ms.load_sample("sp500").resample("monthly")
    assert not ms.priips(ms.portfolio({"a": daily, "b": ms.load_sample("nasdaq")})).added_class
    assert ms.priips(ms.portfolio({"a": daily, "b": ms.load_sample("brent")})).added_class
