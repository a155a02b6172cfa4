"""The return a year, against what first and last values imply."""

import numpy as np
import pandas as pd
import pytest

import analytics as ms

MONTHS = pd.date_range("2000-01-31", periods=48, freq="ME")
SWINGS = np.tile([0.5, -0.4], 24)  # a mean of 5% a month, and a loss of 10% every two


def monthly(values, kind="returns", units="decimal"):
    return ms.ReturnSeries(pd.Series(values, MONTHS), kind, "A", units=units, log=False)


def test_it_is_growth_and_not_the_mean():
    assert ms.compound_return(monthly(SWINGS)) == pytest.approx(0.9**6 - 1)
    assert ms.compound_return(monthly(SWINGS), side="short") == pytest.approx(1 - 0.9**6)


@pytest.mark.parametrize("name", ["vix", "wti"])
def test_daily_prices_grow_by_the_calendar(name):
    series = ms.load_sample(name)
    prices = series.observations
    years = (prices.index[-1] - prices.index[0]).days / 365.25
    assert ms.compound_return(series) == pytest.approx((prices.iloc[-1] / prices.iloc[0]) ** (1 / years) - 1)


def test_what_does_not_compound_adds_up():
    assert ms.compound_return(monthly(1000 * SWINGS, units="money")) == pytest.approx(600)
    assert ms.compound_return(monthly(SWINGS.cumsum(), "levels", None)) == pytest.approx(12 * SWINGS[1:].mean())
    assert ms.compound_return(np.random.default_rng(0).permutation(SWINGS)) == pytest.approx(0.05)


def test_a_series_that_lost_everything_is_the_lowest_in_a_screen():
    ruined = monthly(np.r_[0.1 * SWINGS[:-1], -1])
    result = ms.screen({"ruined": ruined, "vix": ms.load_sample("vix")})
    assert result.extremes.loc["compound_return", ["lowest", "low"]].tolist() == ["ruined", -1]
