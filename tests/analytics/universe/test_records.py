import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from analytics.universe.records import deepest_drawdown, record_row, scaling_sides


def test_a_row_has_the_record_and_the_traits_of_its_series():
    series = {"vix": ms.load_sample("vix"), "market": ms.load_sample("market"), "baa": ms.load_sample("baa")}
    result = ms.screen(series)
    row = result.table.loc["vix"]
    prices = series["vix"].observations
    logs = np.log(prices).diff().dropna()
    assert row["mean"] == pytest.approx(252 * prices.pct_change().mean())
    assert row["volatility"] == pytest.approx(logs.rolling(10).sum().std() * np.sqrt(252 / 10), rel=0.01)
    assert row["scaling"] ** 2 == pytest.approx(row["variance_ratio"])
    assert row["sharpe"] == pytest.approx(row["mean"] / row["volatility"])
    assert row["drawdown"] == pytest.approx((1 - prices / prices.cummax()).max())
    figures = ["compound_return", "mean", "volatility", "scaling", "scaling_lower", "scaling_upper", "sharpe"]
    assert row[figures].tolist() == ms.by_horizon(series["vix"], horizons=[10]).table.loc[10, figures].tolist()
    assert row["half_life"] == ms.slow_reversion(series["vix"]).half_life
    assert ms.atlas(result).places.loc["vix", "leverage"] == ms.leverage(series["vix"]).ratio < 1

    # A yield's points cannot be ranked against shares of a position, but its scaling has no unit.
    assert np.isnan(result.table.loc["baa", "drawdown"])
    assert result.extremes.loc["mean", "lowest"] == "market" and result.extremes.loc["scaling", "highest"] == "baa"


def test_an_array_falls_in_its_own_unit():
    assert deepest_drawdown(np.r_[-3, 1, -4, np.tile([2.0, -1], 20)]) == 6


def test_only_a_real_difference_in_scaling_is_marked(rng):
    def table(coefficients):
        return pd.DataFrame([record_row(lfilter([1], [1, -a], rng.standard_normal(300)), 3) for a in coefficients])

    assert scaling_sides(table([-0.2, *[0.3] * 9, 0.8])).tolist() == [-1, *[0] * 9, 1]
    assert np.mean([scaling_sides(table([0.3] * 8)).any() for _ in range(30)]) < 0.15
    assert not scaling_sides(table([0, 0.8])).any()


def test_yields_are_not_ranked_by_return():
    baa = ms.load_sample("baa")
    result = ms.screen({"early": baa.between(None, "1960-01-01"), "late": baa.between("1960-01-01")})
    assert result.extremes.index.tolist() == ["volatility", "scaling"]


def test_a_horizon_that_cannot_be_measured_says_so(rng):
    row = ms.screen_one(rng.standard_normal(40), horizon=30).row
    assert np.isnan(row["volatility"]) and "over half of the history" in row["warnings"]
