"""The periods a year follow from the dates, and ordinary calendars keep their conventions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.tseries.holiday import USFederalHolidayCalendar

import analytics as ms
from analytics.data.frequency import infer_frequency

WEEKS = 365.25 / 7
ALL_DAYS = pd.date_range("2015-01-01", "2020-12-31")
BUSINESS_DAYS = ALL_DAYS[ALL_DAYS.day_of_week < 5].difference(USFederalHolidayCalendar().holidays("2015", "2021"))


def on(weekdays):
    """The days whose names start so, as in "Mo We Fr"."""
    return ALL_DAYS[ALL_DAYS.day_name().str[:2].isin(weekdays.split())]


def prices(days):
    moves = np.random.default_rng(1).normal(0, 0.01, days.size)
    return ms.ReturnSeries(pd.Series(100 * np.exp(moves.cumsum()), days), "prices", "Close")


@pytest.mark.parametrize("length", [31, 32, 33, 600])
@pytest.mark.parametrize(
    "weekdays",
    ["Mo We Fr", "Mo Tu We", "Mo Tu We Th", "Mo Tu We Th Fr Sa", "Su Mo Tu We Th Fr", "Mo Th", "Mo Tu", "Tu Th"],
)
def test_other_calendars_are_counted(weekdays, length):
    series = prices(on(weekdays)[:length])
    days_a_week = len(weekdays.split())
    assert series.frequency.per_year == pytest.approx(days_a_week * WEEKS, rel=0.03 if length < 100 else 0.005)
    assert series.frequency.name == ("daily" if days_a_week > 2 else "irregular")
    assert not series.warnings


@pytest.mark.parametrize("weekdays", ["Su Mo Tu We Th", "Sa Su Mo Tu We"])
def test_any_five_day_week_has_252_days(weekdays):
    assert infer_frequency(on(weekdays)).per_year == 252


@pytest.mark.parametrize("length", [3, 10, 22, 31, 100])
def test_every_short_run_of_business_days_keeps_252(length):
    assert {infer_frequency(BUSINESS_DAYS[at : at + length]).per_year for at in range(260)} == {252}


@pytest.mark.parametrize("missing", [5, 7, 15, 400])
@pytest.mark.parametrize(("days", "per_year"), [(BUSINESS_DAYS, 252), (ALL_DAYS, 365), (on("Mo We Fr"), 3 * WEEKS)])
def test_a_suspension_changes_nothing(days, per_year, missing):
    assert infer_frequency(days.delete(range(100, 100 + missing))).per_year == pytest.approx(per_year, abs=1)


def test_a_short_sample_with_a_week_of_holidays_keeps_252():
    assert infer_frequency(BUSINESS_DAYS[:38].delete(range(15, 22))).per_year == 252


def test_a_share_that_seldom_trades_is_counted(rng):
    days = BUSINESS_DAYS[rng.random(BUSINESS_DAYS.size) < 0.7]
    assert infer_frequency(days).per_year == pytest.approx(days.size / 6, rel=0.02)


def test_fortnights_are_counted_across_a_hole():
    days = pd.date_range("2010-01-01", periods=200, freq="14D").delete(range(50, 100))
    assert infer_frequency(days).per_year == pytest.approx(WEEKS / 2)


def test_intraday_bars_count_the_days_that_trade():
    hours = pd.date_range("2020-01-06", periods=24 * 7 * 10, freq="h")
    thrice = hours[hours.day_of_week.isin([0, 2, 4]) & (hours.hour >= 9) & (hours.hour < 17)]
    assert infer_frequency(thrice).per_year == pytest.approx(8 * 3 * WEEKS, rel=0.005)
    from_sunday_evening = hours[(hours + pd.Timedelta(hours=3)).day_of_week < 5]
    assert infer_frequency(from_sunday_evening).per_year == 24 * 252


def test_sunday_and_friday_markets_share_four_days():
    mixed = ms.portfolio({"Gulf": prices(on("Su Mo Tu We Th")), "West": prices(on("Mo Tu We Th Fr"))})
    assert mixed.frequency.per_year == pytest.approx(4 * WEEKS, abs=1)


def test_calling_the_rows_daily_keeps_the_count_of_daily_dates():
    for days, per_year in ((ALL_DAYS, 365), (on("Mo We Fr"), 3 * WEEKS), (on("Mo"), 252)):
        assert prices(days).assume(frequency="daily").frequency.per_year == pytest.approx(per_year, abs=1)


@pytest.mark.parametrize("weekdays", ["Mo Tu We", "Mo Th", "Mo Tu We Th Fr Sa", "Mo Tu We Th Fr Sa Su"])
def test_resampling_keeps_a_full_last_week_and_drops_a_partial_one(weekdays):
    days = on(weekdays)
    full = prices(days[days <= "2020-12-27"])  # a Sunday
    expected = full.observations.resample("W").last().dropna()
    assert_allclose(full.resample("weekly").observations, expected)
    assert_allclose(full.between(None, "2020-12-21").resample("weekly").observations, expected.iloc[:-1])
