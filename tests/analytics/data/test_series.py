import numpy as np
import pandas as pd
import pytest
from arch.data import frenchdata, nasdaq, wti
from numpy.testing import assert_allclose

import analytics as ms


def made(values, index, kind="prices", **options):
    return ms.ReturnSeries(pd.Series(values, index, dtype=float), kind, "x", **options)


def test_samples_are_archs_data(sp500):
    assert_allclose(ms.load_sample("sp500").returns, sp500)
    assert_allclose(ms.load_sample("nasdaq").observations, nasdaq.load()["Adj Close"])
    assert_allclose(ms.load_sample("wti").observations, wti.load().dropna().iloc[:, 0])
    market = ms.load_sample("market")
    assert_allclose(market.returns, frenchdata.load()["Mkt-RF"] / 100)
    assert (market.frequency.per_year, market.returns.index[0]) == (12, pd.Timestamp("1926-07-01"))


def test_each_kind_gives_its_own_returns():
    days = pd.date_range("2020-01-01", periods=3)
    assert_allclose(made([1, 2, 1], days).returns, [np.log(2), -np.log(2)])
    assert_allclose(made([1, -2, 1], days, "levels").returns, [-3, 3])
    simple = made([100, -50, 0], days, "returns", units="percent", log=False)
    assert_allclose(simple.returns, [1, -0.5, 0])
    assert_allclose(simple.to_log().returns, [np.log(2), -np.log(2), 0])


@pytest.mark.parametrize(
    ("freq", "name", "per_year"),
    [
        ("B", "daily", 252),
        ("D", "daily", 365),
        ("W", "weekly", 52),
        ("ME", "monthly", 12),
        ("QS", "quarterly", 4),
        ("h", "intraday", 8760),
    ],
)
def test_frequency(freq, name, per_year):
    found = made(np.arange(1, 401), pd.date_range("1950-01-01", periods=400, freq=freq)).frequency
    assert (found.name, found.per_year) == (name, per_year)


def test_date_range_includes_both_days():
    hours = made(np.arange(1, 101), pd.date_range("2020-01-01", periods=100, freq="h"))
    assert hours.between("2020-01-02", "2020-01-03").observations.size == 48
    for start, end, why in (
        ("2021-01-01", None, "holds 0"),
        ("2020-01-03", "2020-01-02", "after it ends"),
        ("soon", None, "not a date"),
    ):
        with pytest.raises(ms.InputError, match=why):
            hours.between(start, end)


@pytest.mark.parametrize(("period", "days"), [(2020, 366), ("2020", 366), ("2020-02", 29), ("15/03/2020", 1)])
def test_a_range_includes_the_whole_of_a_year_month_or_day(period, days):
    hours = pd.date_range("2019-12-01", "2021-02-01", freq="6h")
    assert made(np.arange(1, hours.size + 1), hours).between(period, period).observations.size == 4 * days


@pytest.mark.parametrize(("frequency", "rule"), [("weekly", "W"), ("monthly", "ME"), ("quarterly", "QE")])
def test_resampled_prices_are_each_periods_last(frequency, rule):
    series = ms.load_sample("sp500")
    expected = series.observations.resample(rule).last().dropna()
    resampled = series.resample(frequency)
    # The sample ends on a Monday, which is a whole month and quarter but not a whole week.
    assert_allclose(resampled.observations, expected.iloc[:-1] if frequency == "weekly" else expected)
    assert resampled.frequency.name == frequency


def test_simple_returns_compound_log_returns_add_and_part_periods_go():
    months = pd.date_range("2020-02-01", periods=13, freq="MS")
    for log, expected in ((False, 1.1**3 - 1), (True, 0.3)):
        quarters = made([10] * 13, months, "returns", units="percent", log=log).resample("quarterly")
        assert_allclose(quarters.returns, [expected] * 3)
    with pytest.raises(ms.InputError, match="monthly, so it cannot be made weekly"):
        ms.load_sample("market").resample("weekly")


def test_without_repair_warnings_give_dates_and_change_nothing(rng):
    days, clean = pd.bdate_range("2020-01-01", periods=300), 50 * np.exp(rng.standard_normal(300).cumsum() / 100)
    later, mixed = np.arange(300) >= 100, days[:100].append(pd.date_range(days[99], periods=201, freq="7D")[1:])
    assert not ms.read_series(pd.Series(clean, days), repair=False).warnings
    for values, index, words in (
        (clean * np.where(later, 100, 1), days, ["hundredfold", "2020-05-20"]),
        (clean / np.where(later, 4, 1), days, ["split", "2020-05-20", "4-for-1"]),
        (np.where(later & (np.arange(300) < 110), clean[100], clean), days, ["Stale", "2020-05-21"]),
        (clean, days.where(~later, days + pd.Timedelta(days=70)), ["gap", "2020-05-19"]),
        (clean, mixed, ["frequency changes", "2020-05-18"]),
    ):
        series = ms.read_series(pd.Series(values, index), repair=False)
        warning = series.warnings[0]
        assert all(word in warning for word in words), warning
        assert_allclose(series.observations, values)
