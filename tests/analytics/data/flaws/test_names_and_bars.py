"""What a name says about splits, and which intraday bars are at another frequency."""

import numpy as np
import pandas as pd
import pytest

import analytics as ms
from analytics.data.flaws.instruments import can_split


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
    return ms.read_series(pd.Series(100 * np.exp(moves.cumsum()), index, name="Close"))


def test_thin_hours_are_no_change_of_frequency():
    def day(number):
        return [(number, "06:00", "09:25", 5), (number, "09:30", "16:00", 1), (number, "16:10", "20:00", 10)]

    assert not bars(*day(13)).flaws
    assert not bars(*day(13), *day(14)).flaws
    assert not bars(day(13)[2], *day(14), day(15)[0]).flaws


def test_longer_bars_from_some_day_on_are_a_change_of_frequency():
    series = bars(*((day, "09:30", "16:00", 1 if day < 15 else 5) for day in (13, 14, 15, 16)))
    assert series.observations.index[0] == pd.Timestamp("2023-03-14 16:00") and series.frequency.bars == 79
