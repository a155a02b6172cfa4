"""Flaws among given returns, and numbers that a program hands over as they are."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from tests.support.questions import answered, question

DAYS = pd.bdate_range("2020-01-01", periods=300, name="Date")
MOVES = pd.Series(np.random.default_rng(2).normal(0, 0.012, 300), DAYS, name="Return")
CLEAN = 100 * np.exp(MOVES.cumsum())
AT = np.arange(300)
WRITTEN = {"decimal": lambda r: r, "percent": lambda r: 100 * r, "bps": lambda r: 1e4 * r, "gross": lambda r: 1 + r}


def ticked(factor, length=1):
    return CLEAN * np.where((AT >= 100) & (100 + length > AT), factor, 1)


def returns_of(prices, log):
    return (np.log(prices).diff() if log else prices.pct_change()).dropna()


def with_value(value, at=100):
    return (100 * MOVES).where(at != AT, value).rename("Return (%)")


@pytest.mark.parametrize("units", WRITTEN)
@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(("factor", "length"), [(1.49, 1), (0.7, 2), (100, 1), (0.1, 3)])
def test_mending_a_tick_gives_the_returns_of_the_true_prices(units, log, factor, length):
    given = WRITTEN[units](returns_of(ticked(factor, length), log)).rename("Log return" if log else "Return")
    load = partial(ms.read_series, given, kind="returns", units=units)
    is_sure = factor in (100, 0.1)
    series = load() if is_sure else answered(load, "bad data")
    assert_allclose(series.returns, returns_of(CLEAN.drop(DAYS[100 : 100 + length]), log), atol=1e-12)
    assert not series.warnings and series.dropped == {"bad tick": length}


@pytest.mark.parametrize("log", [False, True])
def test_a_tick_is_found_when_simple_and_log_returns_are_mixed_up(log):
    series = ms.read_series(returns_of(ticked(3), log).rename("Return" if log else "Log return"), units="decimal")
    assert_allclose(series.returns, returns_of(CLEAN.drop(DAYS[100]), log))


def test_a_crash_with_a_partial_rebound_is_real():
    series = ms.read_series(MOVES.mask(AT == 100, -0.3).mask(AT == 101, 0.15))
    assert series.returns.min() == -0.3 and not series.warnings


@pytest.mark.parametrize("scale", [0.01, 1e6])
def test_a_reversal_in_money_is_only_ever_asked_about(scale):
    load = partial(ms.read_series, scale * ticked(3).diff().dropna().rename("P&L ($)"))
    assert_allclose(answered(load, "bad data").returns, scale * CLEAN.drop(DAYS[100]).diff().dropna())


def test_netting_leaves_out_a_price_and_needs_a_later_return():
    assert_allclose(ms.read_series(CLEAN.rename("Close")).netted(DAYS[5]).observations, CLEAN.drop(DAYS[5]))
    with pytest.raises(ms.InputError, match="none to net it with"):
        ms.read_series(MOVES).netted(DAYS[-1])


@pytest.mark.parametrize("stretch", [(0, 150), (0, 20), (0, 285), (150, 300), (280, 300), (100, 180)])
@pytest.mark.parametrize("options", [{}, {"units": "percent"}, {"units": "decimal"}])
def test_returns_that_switch_between_percent_and_decimals_are_put_in_one_unit(stretch, options):
    in_percent = (stretch[0] <= AT) & (stretch[1] > AT)
    series = ms.read_series(MOVES * np.where(in_percent, 100, 1), **options)
    # A tiny return in percent beside the switch cannot be told from a decimal one.
    assert (np.abs(series.returns - MOVES) > 1e-12).sum() <= 1
    assert series.returns.std() == pytest.approx(MOVES.std(), rel=0.02)


def test_a_switch_by_an_unclear_factor_is_asked_about():
    profits = (1000 * MOVES * np.where(AT < 100, 1, 1000)).rename("P&L ($)")
    load = partial(ms.read_series, profits)
    assert_allclose(answered(load, "another unit").returns, 1e6 * MOVES)
    assert_allclose(answered(load, "real").returns, profits)


@pytest.mark.parametrize("backwards", [False, True])
def test_a_cut_in_a_rate_and_the_end_of_a_peg_are_no_switch_of_unit(rng, backwards):
    steady = 0.4 * np.exp(rng.normal(0, 0.02, 200).cumsum())
    fading = np.r_[steady[:100], steady[99] * 0.6 ** np.arange(1, 11), steady[110:] / 150]
    cut = np.r_[steady[:100], rng.uniform(1e-4, 5e-3, 100)]
    divisor = np.repeat([1, 100], 100)
    for values, switches in ((fading, False), (cut, False), (steady / divisor, True), (MOVES[:200] / divisor, False)):
        given = pd.Series(np.asarray(values)[:: -1 if backwards else 1], pd.date_range("2000", periods=200, freq="MS"))
        assert bool(ms.read_series(given, kind="returns", units="percent").mends) == switches


@pytest.mark.parametrize("typed", [88, -45, 25])
def test_a_lone_impossible_return_is_asked_about(typed):
    load = partial(ms.read_series, with_value(typed))
    assert answered(load, "a slip").returns[DAYS[100]] == pytest.approx(typed / 1e4)
    assert_allclose(answered(load, "bad data").returns, MOVES.drop(DAYS[100]))
    assert answered(load, "real").returns[DAYS[100]] == typed / 100
    assert load().between(DAYS[101]).returns.size == 199


@pytest.mark.parametrize("typed", [-100, -130])
def test_a_loss_of_everything_or_more_is_asked_about_if_the_series_goes_on(typed):
    ruined = answered(partial(ms.read_series, with_value(typed)), "total loss")
    assert ruined.returns.size == 101 and ms.drawdowns(ruined).depth.max() == 1
    assert not question(ms.read_series(with_value(-100, at=299)))


def test_only_a_large_return_after_a_gap_is_taken_to_span_it():
    assert ms.read_series(with_value(-57, 180).drop(DAYS[100:180])).returns.size == 219
    assert ms.read_series(with_value(1, 180).drop(DAYS[100:180])).returns.size == 220


def test_a_column_of_losses_is_a_loss_in_every_figure():
    losses = pd.Series(1000 * (np.random.default_rng(1).exponential(size=300) - 1), DAYS, name="Loss ($)")
    series = ms.read_series(losses)
    assert ms.summarise(series).minimum == -losses.max()
    assert ms.stressed_risk(series, horizon=1, window=300).worst == losses.max()
    assert_allclose(ms.read_series(losses.cumsum().rename("Cumulative loss ($)")).returns, -losses[1:])
    assert_allclose(ms.read_series(losses, repair=False).returns, losses)
    assert_allclose(ms.read_series(-losses.abs(), kind="returns").returns, -losses.abs())


def test_a_doubtful_unit_is_asked_about_by_the_first_figure():
    load = partial(ms.read_series, 4 * MOVES)
    assert question(load()).option == "units" and load().observations.size == 300
    assert_allclose(answered(load, "percent").returns, 0.04 * MOVES)
    assert_allclose(load(fix="mend_all").returns, 0.04 * MOVES)
    assert_allclose(load(fix="keep_all").returns, 4 * MOVES)
    assert "could be percent" in load(repair=False).warnings[0]


@pytest.mark.parametrize("labels", [DAYS, DAYS.date, DAYS.astype(str), DAYS.to_period("D"), DAYS.tz_localize("CET")])
def test_a_bare_series_is_put_in_date_order(labels):
    stormy = (MOVES * np.where(AT < 280, 1, 5)).set_axis(labels)
    assert_allclose(ms.as_returns(stormy[::-1]), stormy)
    assert ms.forecast_risk(stormy[::-1]).table.equals(ms.forecast_risk(stormy).table)
    assert ms.fit_gjr(stormy[::-1]).by_date.index[-1] == labels[-1]


@pytest.mark.parametrize("padding", [0, np.nan])
def test_a_bare_series_loses_the_days_that_never_trade(padding):
    padded = MOVES.asfreq("D", fill_value=padding)
    assert ms.by_horizon(padded).table.equals(ms.by_horizon(MOVES).table)
    assert ms.predictability(padded, draws=0, predictor=padded.abs()).table.equals(
        ms.predictability(MOVES, draws=0, predictor=MOVES.abs()).table
    )


def test_closed_days_that_were_kept_on_purpose_stay():
    series = ms.read_series(MOVES.asfreq("D", fill_value=0), closed="keep")
    assert ms.as_returns(series.returns).size == series.observations.size > 400


def test_bare_numbers_are_never_mended():
    given = returns_of(ticked(10), log=True)
    assert_allclose(ms.as_returns(given), given)
    assert "bad tick" in ms.portfolio({"A": np.expm1(given)}).warnings[0]


def test_prices_and_spreads_are_refused_as_returns_but_cash_is_not():
    spread = 100 * (MOVES.cumsum() - MOVES.cumsum().mean())
    for values in (CLEAN, spread, spread.to_numpy()):
        with pytest.raises(ms.AmbiguousInputError, match="look like prices or levels"):
            ms.forecast_risk(values)
    for cash in (CLEAN / 1e6, CLEAN / 400, spread / 1e5):
        assert ms.as_returns(cash).size == 300


def test_a_frame_in_percent_is_asked_about():
    frame = pd.DataFrame({"A": 100 * MOVES, "B": 20 * MOVES[::-1].to_numpy()})
    for held in (frame, frame[["B"]]):
        with pytest.raises(ms.AmbiguousInputError) as asked:
            ms.portfolio(held)
        assert asked.value.option == "units" and "percent" in asked.value.answers
    found = ms.portfolio(ms.read_many(frame, units="percent"))
    assert_allclose(np.expm1(found.returns), frame.mean(axis=1) / 100)


def test_a_risk_free_rate_in_percent_is_asked_about():
    series = ms.read_series(MOVES)
    for returns in (series, MOVES):
        with pytest.raises(ms.AmbiguousInputError) as asked:
            ms.by_horizon(returns, risk_free=4)
        assert (asked.value.option, list(asked.value.answers)) == ("risk_free", ["4%", "400%"])
    assert ms.by_horizon(series, risk_free="4%").table.equals(ms.by_horizon(series, risk_free=0.04).table)
    in_percent = ms.by_horizon(100 * MOVES, risk_free=4).table["sharpe"]
    assert_allclose(in_percent, ms.by_horizon(MOVES, risk_free=0.04).table["sharpe"])
