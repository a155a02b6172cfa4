"""Each flaw is put into a known price. Mending it, or answering its question, gives the true returns back."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

import analytics as ms
from tests.support.questions import answered, question

DAYS = pd.bdate_range("2020-01-01", periods=300, name="Date")
CLEAN = pd.Series(100 * np.exp(np.random.default_rng(2).normal(0, 0.012, 300).cumsum()), DAYS, name="Close")
TRUE = np.log(CLEAN).diff().dropna()
AT = np.arange(300)


def scaled(factor, start=100, end=300):
    return CLEAN * np.where((start <= AT) & (end > AT), factor, 1)


def assert_returns(series, expected):
    assert list(series.returns.index) == list(expected.index)
    assert_allclose(series.returns, expected, atol=1e-12)


def across(*dropped):
    return np.log(CLEAN.drop(list(dropped))).diff().dropna()


@given(factor=st.sampled_from([0.5, 2, 0.05, 10, 100]), at=st.integers(1, 293), length=st.integers(1, 5))
def test_a_tick_that_cannot_be_real_is_left_out_and_named(factor, at, length):
    series = ms.read_series(scaled(factor, at, at + length))
    assert_returns(series, across(*DAYS[at : at + length]))
    assert not series.warnings and str(DAYS[at].date()) in series.notes[0]


def test_without_repair_the_values_stand_with_warnings_and_no_question():
    prices = scaled(10, 50, 51) * np.where(AT < 200, 4, 1)
    for series in (ms.read_series(prices, repair=False), ms.read_many(prices.to_frame(), repair=False)["Close"]):
        assert_allclose(series.returns, np.diff(np.log(prices)))
        assert ["2020-03-11" in warning for warning in series.warnings] == [True, False]
        assert "4-for-1" in series.warnings[1] and series.is_suspect


def test_undoing_gives_the_values_as_they_stand_but_still_asks():
    prices = scaled(10, 50, 51) * np.where(AT < 200, 4, 1)
    series = ms.read_series(prices, fix="undo_all")
    assert_allclose(series.observations, prices)
    assert "4-for-1" in question(series).question


@pytest.mark.parametrize("spells", [[(100, 300)], [(0, 40)], [(60, 120), (200, 230)]])
@pytest.mark.parametrize("factor", [100, 0.01])
def test_a_hundredfold_switch_of_unit_is_undone(factor, spells):
    prices = CLEAN.copy()
    for start, end in spells:
        prices.iloc[start:end] *= factor
    series = ms.read_series(prices)
    assert_returns(series, TRUE)
    assert series.observations.iloc[-1] == prices.iloc[-1]


def test_a_small_tick_is_asked_about_unless_the_feed_has_sure_ones():
    load = partial(ms.read_series, scaled(1.35, 100, 101))
    assert_returns(answered(load, "bad data"), across(DAYS[100]))
    assert answered(load, "real").returns.max() == pytest.approx(TRUE.iloc[99] + np.log(1.35))
    faulty = scaled(1.35, 100, 101) * np.where(AT == 200, 0.05, 1)
    assert_returns(ms.read_series(faulty), across(DAYS[100], DAYS[200]))


@pytest.mark.parametrize("ratio", [1.5, 2, 4, 0.1])
def test_a_possible_split_stops_every_figure_that_needs_it(ratio):
    load = partial(ms.read_series, scaled(1 / ratio))
    series = load()
    for figure in (ms.by_horizon, ms.diagnose, ms.drawdowns, ms.fit_gjr, ms.compare, lambda one: one.returns):
        with pytest.raises(ms.AmbiguousInputError, match="2020-05-20"):
            figure(series)
    assert question(series.resample("weekly")) and "2020-05-20" in series.describe()["warnings"][0]
    assert_returns(series.between(None, DAYS[99]), TRUE[:99])
    assert_returns(series.between(DAYS[100]), TRUE[100:])
    assert_returns(answered(load, "split"), TRUE)
    assert_returns(series.adjusted(DAYS[100], ratio), TRUE)
    assert answered(load, "real").returns[DAYS[100]] == pytest.approx(TRUE[DAYS[100]] - np.log(ratio))


def test_each_answer_holds_the_earlier_ones():
    prices = scaled(0.5) * np.where(AT < 200, 3, 1)
    options = {}
    for _ in range(2):
        error = question(ms.read_series(prices, **options))
        options[error.option] = next(iter(error.answers))
    assert_returns(ms.read_series(prices, **options), TRUE)


def test_an_answer_applies_to_its_own_flaw_alone():
    frame = pd.DataFrame({"A": scaled(0.5), "B": scaled(0.25), "C": CLEAN})
    split = next(iter(question(ms.read_series(frame["A"])).answers))
    many = ms.read_many(frame, fix=split)
    assert_returns(many["A"], TRUE)
    assert_returns(many["C"], TRUE)
    assert question(many["B"])
    assert_returns(ms.with_answers(many, "mend_all")["B"], TRUE)
    assert ms.with_answers(many, "keep_all")["B"].returns.min() < -1


def test_an_answer_does_not_move_to_another_row_of_an_undated_file():
    prices = scaled(1.35, 100, 101).reset_index(drop=True)
    answer = next(iter(question(ms.read_series(prices)).answers))
    later = ms.read_series(prices[20:].reset_index(drop=True), fix=answer)
    assert later.observations.size == 280 and "observation 81" in question(later).question


def test_a_repair_by_hand_is_not_made_twice():
    assert_returns(ms.read_series(scaled(0.01)).adjusted(DAYS[100], 100), TRUE)
    assert_returns(ms.read_series(scaled(10, 100, 101)).without(DAYS[100]), across(DAYS[100]))
    assert_returns(ms.read_series(CLEAN, fix="split_2020-05-20_4"), TRUE)


def test_a_repair_needs_an_observation_and_a_known_form():
    with pytest.raises(ms.InputError, match="no observation at '2020-05-23'"):
        ms.read_series(CLEAN).without("2020-05-23")
    with pytest.raises(ms.InputError, match="“halve_it” is not valid"):
        ms.read_series(CLEAN, fix="halve_it")


def test_real_crashes_stay_and_are_not_asked_about():
    amid_turmoil = scaled(0.5) * np.where(AT > 100, 1.2, 1)
    for prices in (scaled(1.5), scaled(0.5).rename("BTC-USD"), scaled(0.5).rename("Turkish lira"), amid_turmoil):
        series = ms.read_series(prices, kind="prices")
        assert_allclose(series.returns, np.diff(np.log(prices)))
        assert not series.warnings and "Large move on 2020-05-20" in " ".join(series.notes)


@given(seed=st.integers(0, 10_000))
def test_a_clean_market_is_left_alone(seed):
    returns = ms.simulate_process("garch", length=1000, rng=seed)
    prices = pd.Series(100 * np.exp(0.015 * returns.cumsum() / returns.std()), name="Close")
    assert not ms.read_series(prices.round(2)).flaws


def test_the_samples_are_left_alone():
    assert {flaw.state for series in ms.load_samples().values() for flaw in series.flaws} == {"real"}


@pytest.mark.parametrize(("surge", "is_asked"), [(10, False), (1, True)])
def test_a_surge_of_volume_shows_that_a_fall_is_real(surge, is_asked):
    volume = 1000 * (1 + AT % 3) * np.where(AT == 100, surge, 1) * np.where(AT >= 100, 2, 1)
    assert bool(question(ms.read_series(pd.DataFrame({"Close": scaled(0.5), "Volume": volume})))) == is_asked


@pytest.mark.parametrize("ratio", [1.1, 2])
@pytest.mark.parametrize(
    "beside", [{"Adj Close": CLEAN / 3}, {"Return": CLEAN.pct_change()}, {"Change %": 100 * CLEAN.pct_change()}]
)
def test_the_files_own_column_settles_a_step_on_that_day_only(beside, ratio):
    dividend = np.where(AT < 200, 1.01, 1)
    series = ms.read_series(pd.DataFrame({"Close": scaled(1 / ratio) * dividend, **beside}), column="Close")
    assert_returns(series, np.log(CLEAN * dividend).diff().dropna())
    assert next(iter(beside)) in series.notes[0]


def test_the_return_across_a_long_gap_is_left_out_but_not_the_drawdown():
    prices = scaled(0.43, 180).drop(DAYS[100:180])
    series = ms.read_series(prices)
    assert_returns(series, TRUE.drop(DAYS[100:181]))
    assert ms.drawdowns(series).depth.max() == pytest.approx(1 - (prices / prices.cummax()).min())
    assert series.resample("monthly").returns.min() > -0.3 and series.between(DAYS[90]).returns.min() > -0.1
    assert ms.portfolio({"A": series, "B": ms.read_series(CLEAN)}).returns.min() > -0.1
    assert not ms.read_series(CLEAN.drop(DAYS[100:105])).flaws


@pytest.mark.parametrize("earlier", ["ME", "W-FRI"])
def test_rows_before_a_change_of_frequency_are_left_out(earlier):
    dates = pd.date_range(end="2019-12-27", periods=100, freq=earlier).append(DAYS[:200])
    series = ms.read_series(CLEAN.set_axis(dates))
    assert series.frequency.name == "daily" and series.observations.size in (200, 201)
    assert_allclose(series.returns[-199:], TRUE[-199:])


def test_a_few_last_rows_at_another_frequency_do_not_cost_the_history():
    dates = DAYS[:280].append(pd.date_range("2021-02-28", periods=20, freq="ME"))
    assert_returns(ms.read_series(CLEAN.set_axis(dates)), TRUE[:279])


@pytest.mark.parametrize(("start", "end"), [(100, 160), (0, 60), (240, 300)])
def test_a_frozen_feed_and_its_catching_up_are_left_out(start, end):
    prices = CLEAN.copy()
    prices.iloc[start:end] = CLEAN.iloc[end - 1 if start == 0 else start]
    catching_up = 1 if start else 0
    assert_returns(ms.read_series(prices), TRUE.drop(DAYS[start + 1 : end + catching_up]))


def test_a_peg_and_a_strategy_out_of_the_market_stand_still_for_real():
    pegged = CLEAN.where((AT < 100) | (AT >= 160), CLEAN.iloc[100]).rename("Argentine peso")
    strategy = 100 * np.exp((TRUE * (AT[1:] % 40 < 20)).cumsum())
    for prices in (pegged, strategy):
        assert ms.read_series(prices, kind="prices").observations.size == prices.size


def test_months_that_stand_still_are_asked_about():
    prices = CLEAN.where((AT < 100) | (AT >= 112), CLEAN.iloc[100]).set_axis(
        pd.date_range("2000", periods=300, freq="MS")
    )
    load = partial(ms.read_series, prices)
    assert_allclose(answered(load, "frozen").returns, TRUE.drop(DAYS[101:113]))
    assert answered(load, "real").returns.size == 299


def test_a_price_that_ends_in_zeros_is_worthless_or_no_longer_quoted():
    load = partial(ms.read_series, scaled(0, 280))
    assert_returns(answered(load, "no longer quoted"), TRUE[:279])
    worthless = answered(load, "worthless")
    assert ms.drawdowns(worthless).depth.max() == 1 and worthless.returns.iloc[-1] == -1
    assert ms.screen({"A": worthless}).table["drawdown"].item() == 1
    with pytest.raises(ms.InputError, match="Everything is lost on 2021-01-27"):
        ms.forecast_risk(worthless)
    for series in (load(), worthless):
        assert_returns(series.between(None, DAYS[279]), TRUE[:279])
    assert not question(ms.read_series(scaled(0, 298) * (AT % 50 > 2)))  # where zero means no trade


def test_a_price_with_one_negative_day_is_a_price_over_a_range_that_avoids_it():
    prices = scaled(0.55, 281)
    prices.iloc[280] = -37.0
    for options in ({}, {"kind": "prices"}):
        series = ms.read_series(prices.rename("WTI spot price"), **options)
        assert series.kind == "levels" and series.returns.min() == -37 - CLEAN.iloc[279]
        assert_returns(series.between(None, DAYS[279]), TRUE[:279])


def test_a_negative_price_out_of_the_blue_is_asked_about():
    load = partial(ms.read_series, scaled(-0.4, 100, 101))
    assert_returns(answered(load, "bad data"), across(DAYS[100]))
    assert answered(load, "real").kind == "levels"


def test_in_a_rate_only_a_slipped_point_is_a_flaw():
    rate = (CLEAN / 25).rename("Yield")
    for factors in (np.where(AT == 100, 10, 1), np.where(AT < 100, 0.01, 1)):
        series = ms.read_series(rate * factors)
        assert series.kind == "levels" and series.returns.abs().max() < 0.3
    assert not ms.read_series(rate * np.where(AT == 100, 2.2, 1)).flaws


def account(flows):
    values = [10_000.0]
    for gross, flow in zip(np.exp(TRUE), flows[1:], strict=True):
        values.append(values[-1] * gross + flow)
    return pd.Series(values, DAYS)


@pytest.mark.parametrize("form", ["net", "two columns", "running total"])
def test_deposits_and_withdrawals_are_taken_out(form):
    flows = pd.Series(np.select([AT % 40 == 20, AT == 150], [3000.0, -8000.0]), DAYS)
    columns = {
        "net": {"Cash flow": flows.where(flows != 0)},
        "two columns": {"Deposits": flows.clip(lower=0), "Withdrawals": -flows.clip(upper=0)},
        "running total": {"Net deposits": 10_000 + flows.cumsum()},
    }[form]
    assert_returns(ms.read_series(pd.DataFrame({"Account value": account(flows.to_numpy()), **columns})), TRUE)


def test_flows_too_small_to_see_are_asked_about():
    flows = np.where(AT % 20 == 10, 40.0, 0)
    load = partial(ms.read_series, pd.DataFrame({"Account value": account(flows), "Deposit": flows}))
    assert_returns(answered(load, "take them out"), TRUE)
    assert answered(load, "not included").returns.sum() > TRUE.sum() + 0.04
