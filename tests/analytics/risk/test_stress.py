import numpy as np
import pandas as pd
import pytest

import analytics as ms

DAYS = pd.bdate_range("2001-01-01", periods=1500)


def by_loop(gains, window, horizon, level):
    """Every window's VaR and ES, straight from the definition. Nothing moves before or after the history."""
    still = np.zeros(min(horizon - 1, window - horizon))
    for first in range(gains.size - window + 1):
        year = gains[first : first + window]
        if first == 0:
            year = np.r_[still, year]
        if first + window == gains.size:
            year = np.r_[year, still]
        losses = -np.convolve(year, np.ones(horizon), "valid")
        var = np.quantile(losses, level)
        yield var, losses[losses >= var - 1e-12].mean()


@pytest.fixture
def stormy(rng):
    """Calm, but for three times the volatility from return 600 to 851."""
    returns = pd.Series(0.01 * rng.standard_normal(DAYS.size), DAYS)
    returns.iloc[600:852] *= 3
    return returns


@pytest.mark.parametrize(
    ("horizon", "level", "side", "window"), [(10, 0.99, "long", None), (1, 0.95, "short", 100), (12, 0.975, "long", 12)]
)
def test_no_window_has_a_higher_var(rng, horizon, level, side, window):
    x = rng.standard_t(5, 600)
    found = ms.stressed_risk(x, horizon=horizon, level=level, side=side, window=window, size=50)
    var, es = np.array(list(by_loop(x if side == "long" else -x, window or 252, horizon, level))).T
    np.testing.assert_allclose(found.history, var)
    assert (found.var, found.es) == pytest.approx((var.max(), es[found.start]))
    assert found.end - found.start + 1 == (window or 252)
    assert found.var_share is None and found.es_money == pytest.approx(50 * found.es)
    assert bool(found.notes) == (window is None)


def test_the_stormy_year_is_found_in_any_unit(stormy):
    found = ms.stressed_risk(stormy)
    assert DAYS[600] <= found.outcomes.idxmin() <= DAYS[860] and not found.cautions
    scaled = ms.stressed_risk(1e4 * stormy)
    assert (scaled.start, scaled.var) == (found.start, pytest.approx(1e4 * found.var))


@pytest.mark.parametrize("side", ["long", "short"])
def test_shares_are_those_of_the_prices(stormy, side):
    prices = np.exp(stormy.cumsum())
    found = ms.stressed_risk(ms.ReturnSeries(prices, "prices", "p"), side=side, size=1000)
    changes = prices.pct_change(10)[found.outcomes.index]
    worst = np.sort(-changes if side == "long" else changes)[-3:]  # 1% of 243 outcomes, rounded up
    assert (found.worst_share, found.es_share) == pytest.approx((worst[-1], worst.mean()))
    assert found.var_money == pytest.approx(1000 * found.var_share)


def test_levels_stay_in_points_and_months_make_a_year_of_twelve(rng):
    levels = pd.Series(rng.standard_normal(120).cumsum(), pd.date_range("2000-01-31", periods=120, freq="ME"))
    found = ms.stressed_risk(ms.ReturnSeries(levels, "levels", "y"), horizon=3)
    assert found.window == 12 and found.var_share is None
    assert found.worst == pytest.approx(-levels.diff(3)[found.outcomes.index].min())
    assert "holds 10 outcomes, too few" in found.cautions[-1]


def test_a_bad_tick_does_not_choose_the_year(stormy):
    clean = ms.stressed_risk(stormy, horizon=1, level=0.999)
    stormy.iloc[100:102] += [-2.3, 2.3]
    found = ms.stressed_risk(ms.read_series(stormy.rename("Log return")), horizon=1, level=0.999)
    assert (found.start, found.var) == (clean.start, pytest.approx(clean.var))


def test_a_lone_crash_is_named_with_the_year_that_it_hides(stormy):
    clean = ms.stressed_risk(stormy)
    stormy.iloc[100] = -0.8
    found = ms.stressed_risk(stormy)
    assert found.start <= DAYS[100] <= found.end
    assert "on 2001-05-21" in found.cautions[0] and f"gives {clean.start:%Y-%m-%d}" in found.cautions[0]


@pytest.mark.parametrize("place", [0, 1, -2, -1])
@pytest.mark.parametrize("crash", [-0.4, -3.0])
def test_a_crash_at_either_end_chooses_the_year_as_it_does_in_the_middle(stormy, place, crash):
    stormy.iloc[place] = crash
    found = ms.stressed_risk(stormy)
    assert found.start <= DAYS[place] <= found.end
    assert found.var == pytest.approx(-crash, abs=0.07)  # two deviations of the nine other days


def test_a_crash_that_is_too_rare_for_the_level_is_named(stormy):
    stormy.iloc[-1] = -0.5
    found = ms.stressed_risk(stormy, horizon=1)
    assert found.end < DAYS[-1] and f"{DAYS[-1]:%Y-%m-%d}" in found.cautions[0]


def test_of_years_with_one_var_the_one_that_lost_most_is_taken():
    months = pd.date_range("2000-01-31", periods=60, freq="ME")
    returns = pd.Series(np.r_[np.full(30, 0.002), -0.1, -0.12, np.full(10, 0.05), np.full(18, 0.002)], months)
    found = ms.stressed_risk(returns, horizon=1)
    assert found.end == months[31] and returns[found.start : found.end].sum() == pytest.approx(-0.2)


@pytest.mark.parametrize("spacing", ["YE", "QE"])
def test_the_defaults_suit_data_with_fewer_periods_in_a_year_than_the_horizon(rng, spacing):
    returns = pd.Series(0.1 * rng.standard_normal(60), pd.date_range("1950-12-31", periods=60, freq=spacing))
    found = ms.stressed_risk(returns)
    assert (found.window, found.var) == (10, pytest.approx(-returns.rolling(10).sum().min()))


def test_a_short_history_and_a_gap_are_pointed_out(stormy):
    assert "no real stress" in ms.stressed_risk(stormy[:400]).cautions[-1]
    holed = stormy.set_axis(DAYS[:720].append(DAYS[720:] + pd.Timedelta(weeks=156)))
    assert "spans 4.0 years" in ms.stressed_risk(holed).cautions[-1]


@pytest.mark.parametrize(
    ("length", "options", "words"),
    [
        (200, {}, "too short to hold a stressed period of 252 days"),
        (600, {"horizon": 253, "window": 252}, "does not fit"),
        (600, {"horizon": 0}, "^horizon must"),
        (600, {"window": 2.5}, "^window must"),
        (600, {"level": 99}, "^level must"),
        (600, {"side": "flat"}, "^side must"),
        (600, {"size": -1}, "^size must"),
    ],
)
def test_a_refusal_names_its_cause(stormy, length, options, words):
    with pytest.raises(ms.InputError, match=words):
        ms.stressed_risk(stormy[:length], **options)
