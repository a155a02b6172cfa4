"""Warnings about given returns, currencies and intraday bars: raised when they are due, and only then."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.data.instruments import can_split
from components.runtime import repairs
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.workbench import Workbench

DAYS = pd.bdate_range("2020-01-01", periods=300)
MOVES = np.random.default_rng(2).normal(0, 0.012, 300)
CLEAN = pd.Series(100 * np.exp(MOVES.cumsum()), DAYS)
WRITTEN = {"decimal": lambda r: r, "percent": lambda r: 100 * r, "bps": lambda r: 1e4 * r, "gross": lambda r: 1 + r}


def ticked(factor, length=1):
    wrong = CLEAN.copy()
    wrong.iloc[100 : 100 + length] *= factor
    return wrong


def returns_of(prices, log, units="decimal"):
    returns = np.log(prices).diff() if log else prices.pct_change()
    return ms.ReturnSeries(WRITTEN[units](returns.dropna()), "returns", "Return", units=units, log=log)


def cured(series):
    """Press the button beside the first warning."""
    (cure,) = repairs.cures(series, {"src": "upload:x"}, series.warnings[0])
    if "log" in cure.changes:
        series = series.assume(log=cure.changes["log"] == "given")
    bench = Workbench(Services(Config.from_environment(), MemoryCache()))
    bench.record("series", "series", series, "key", "")
    return repairs.apply(bench, "series", series, cure.changes["fix"])


@pytest.mark.parametrize("units", WRITTEN)
@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(("factor", "length"), [(1.49, 1), (0.7, 2), (100, 1), (0.1, 3)])
def test_the_cure_of_a_tick_in_returns_gives_the_returns_of_the_true_prices(units, log, factor, length):
    series = returns_of(ticked(factor, length), log, units)
    (warning,) = series.warnings
    assert series.is_suspect and warning.startswith("Likely bad tick on 2020-05-20")
    repaired = cured(series)
    expected = returns_of(CLEAN.drop(DAYS[100 : 100 + length]), log, units).observations
    pd.testing.assert_series_equal(repaired.observations, expected, check_freq=False)
    assert not repaired.warnings and repaired.dropped == {"on request": length}


@pytest.mark.parametrize("log", [False, True])
def test_a_tick_is_found_when_simple_and_log_returns_are_mixed_up(log):
    series = returns_of(ticked(1.8), log).assume(log=not log)
    assert f"cancel only as {'log' if log else 'simple'} returns" in series.warnings[0]
    assert_allclose(cured(series).returns, returns_of(CLEAN.drop(DAYS[100]), log).returns)


def test_a_tick_is_still_named_after_resampling_and_without_dates():
    series = returns_of(ticked(1.49), log=False)
    assert series.resample("monthly").warnings == series.warnings
    undated = returns_of(ticked(1.49).reset_index(drop=True), log=False)
    assert "observation 100" in undated.warnings[0]
    assert cured(undated).returns[101] == pytest.approx(CLEAN.iloc[101] / CLEAN.iloc[99] - 1)


def test_a_crash_with_a_partial_rebound_and_a_total_loss_are_no_ticks():
    for pair in ([-0.3, 0.15], [-0.68, 0.8], [-1, 0.01]):
        values = pd.Series(np.r_[MOVES[:100], pair, MOVES[102:]], DAYS)
        assert not ms.ReturnSeries(values, "returns", "Return", units="decimal", log=False).warnings


@pytest.mark.parametrize("scale", [0.01, 1e6])
def test_a_reversal_in_money_is_named_but_kept_as_real(scale):
    profits = scale * ticked(1.49).diff().dropna()
    series = ms.ReturnSeries(profits, "returns", "P&L", units="money", log=False)
    assert series.warnings[0].startswith("Large reversal on 2020-05-20") and not series.is_suspect
    assert_allclose(cured(series).returns, scale * CLEAN.drop(DAYS[100]).diff().dropna())
    assert not ms.ReturnSeries(ticked(1.49), "levels", "Repo rate").warnings


def test_netting_leaves_out_a_price_and_needs_a_later_return():
    series = ms.ReturnSeries(CLEAN, "prices", "Close")
    assert_allclose(series.netted(DAYS[5]).observations, CLEAN.drop(DAYS[5]))
    with pytest.raises(ms.InputError, match="none to net it with"):
        returns_of(CLEAN, log=True).netted(DAYS[-1])


@pytest.mark.parametrize("backwards", [False, True])
def test_a_cut_in_a_rate_is_no_switch_of_unit(rng, backwards):
    steady = 0.004 * np.exp(rng.normal(0, 0.02, 200).cumsum())
    fading = np.r_[steady[:100], steady[99] * 0.6 ** np.arange(1, 11), steady[110:] / 150]
    cut = np.r_[steady[:100], rng.uniform(1e-6, 5e-5, 100)]
    divisor = np.repeat([1, 100], 100)
    for values, switches in ((fading, False), (cut, False), (steady / divisor, True), (MOVES[:200] / divisor, True)):
        given = pd.Series(values[::-1] if backwards else values, pd.date_range("2000", periods=200, freq="MS"))
        warnings = ms.ReturnSeries(given, "returns", "RF", units="decimal").warnings
        assert any("unit may switch" in warning for warning in warnings) == switches


@pytest.mark.parametrize(
    "name",
    [
        *("a.csv [Icelandic krona ]", "Argentine peso", "naira.csv Close", "Turkish lira Close", "Pesos per dollar"),
        *("a.csv ISK", "EURTRY Close", "usd_ngn.csv Price", "USD/COP", "Exchange rate", "DEXVZUS", "Ariary per USD"),
    ],
)
def test_a_currency_cannot_split(name):
    assert not can_split(name)


@pytest.mark.parametrize(
    "name",
    [
        *("Dollar General Close", "Close (Swedish krona)", "Volvo in SEK", "AAPL USD", "Price, yen", "Close (USD)"),
        *("a.csv NOK", "COP Adj Close", "Real Estate", "Euro Stoxx ETF", "Tryg Close", "prices.csv Close"),
    ],
)
def test_a_share_can_split_whatever_its_currency(name):
    assert can_split(name)


def bars(*stretches):
    """From (day of March, first time, last time, minutes between bars)."""
    times = [pd.date_range(f"2023-03-{d} {a}", f"2023-03-{d} {b}", freq=f"{m}min") for d, a, b, m in stretches]
    index = times[0].append(times[1:])
    moves = np.random.default_rng(4).normal(0, 0.001, index.size)
    return ms.ReturnSeries(pd.Series(100 * np.exp(moves.cumsum()), index), "prices", "Close")


def test_thin_hours_are_no_change_of_frequency():
    def day(number):
        return [(number, "06:00", "09:25", 5), (number, "09:30", "16:00", 1), (number, "16:10", "20:00", 10)]

    assert not bars(*day(13)).warnings
    assert not bars(*day(13), *day(14)).warnings
    assert not bars(day(13)[2], *day(14), day(15)[0]).warnings


def test_longer_bars_from_some_day_on_are_a_change_of_frequency():
    series = bars(*((day, "09:30", "16:00", 1 if day < 15 else 5) for day in (13, 14, 15, 16)))
    (warning,) = series.warnings
    assert "around 2023-03-14 16:00, from every minute to every 5 minutes" in warning
