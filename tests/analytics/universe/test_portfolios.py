import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm

import analytics as ms
from tests.support.weights import parse_weights

DAYS = pd.bdate_range("2020-01-01", periods=200)
PRICES = pd.DataFrame(100 * np.exp(np.random.default_rng(1).normal(0, 0.02, (200, 2)).cumsum(axis=0)), DAYS, ["A", "B"])


def held(frame):
    return {name: ms.ReturnSeries(column.dropna(), "prices", name) for name, column in frame.items()}


def traded(prices, weights, rebalance):
    """The value of an account that holds shares and cash, kept day by day."""
    values, shares, cash = [1.0], None, 0.0
    for (before, old), (day, new) in zip(prices.iterrows(), prices.iloc[1:].iterrows(), strict=False):
        if shares is None or rebalance == "period" or (rebalance == "monthly" and day.month != before.month):
            shares, cash = values[-1] * weights / old, values[-1] * (1 - weights.sum())
        values.append(cash + shares @ new)
    return values[1:]


@pytest.mark.parametrize("rebalance", ["period", "monthly", "never"])
@given(first=st.floats(0.3, 1), second=st.floats(-0.3, 0))
def test_the_value_is_that_of_an_account(rebalance, first, second):
    result = ms.portfolio(held(PRICES[:50]), {"A": first, "B": second}, rebalance=rebalance)
    assert_allclose(result.growth, traded(PRICES[:50], np.array([first, second]), rebalance))


def test_calendars_are_aligned_with_no_return_invented_or_lost():
    ragged = PRICES.copy()
    ragged.iloc[:10, 1] = ragged.iloc[[50, 51, 90], 0] = np.nan
    result = ms.portfolio(held(ragged))
    assert_allclose(np.expm1(result.returns), ragged.dropna().pct_change().dropna().mean(axis=1))
    assert "before 2020-01-15, when B begins" in result.notes[0] and "On 3 dates" in result.notes[1]


def test_returns_in_any_form_combine_as_simple_ones():
    simple = PRICES.pct_change().dropna()
    mixed = {"A": ms.ReturnSeries(100 * np.log1p(simple["A"]), "returns", "A", units="percent"), "B": held(PRICES)["B"]}
    for series in (mixed, simple, {name: column.to_numpy() for name, column in simple.items()}):
        assert_allclose(np.expm1(ms.portfolio(series, "A 70, B 30").returns), simple @ [0.7, 0.3])


def test_months_meet_whatever_day_they_are_stamped_on():
    samples = ms.load_samples()
    result = ms.portfolio(samples, {"S&P 500": 1, "US size factor": -0.5})
    index = samples["S&P 500"].observations
    expected = index["2008-10-31"] / index["2008-09-30"] - 1 - 0.5 * samples["US size factor"].returns["2008-10-01"]
    assert result.frequency.name == "monthly" and np.expm1(result.returns["2008-10-31"]) == pytest.approx(expected)
    assert "Baa bond yield" in " ".join(ms.portfolio(samples).notes)


def test_markets_that_close_at_different_hours_draw_a_warning(rng):
    halves, days = rng.normal(0, 0.007, 2001), pd.bdate_range("2015-01-01", periods=1000)
    late, early = (pd.Series(halves[k:][:2000].reshape(-1, 2).sum(axis=1), days) for k in (1, 0))
    assert "Tokyo follows New York" in ms.portfolio({"Tokyo": early, "New York": late}).warnings[0]
    assert not ms.portfolio({"A": late, "B": late + rng.normal(0, 0.01, 1000)}).warnings


@pytest.mark.parametrize(
    "text",
    [
        "S&P 500 60%\nGold -10%",
        "Name\tWeight\nS&P 500\t0,6\nGold\t−0.1",
        "S&P 500: 0.6, Gold = -0.1",
        "S&P 500,0.6\nGold,-.1",
        "0.6 -0.1",
    ],
)
def test_weights_as_people_type_them(text):
    assert parse_weights(text, ["S&P 500", "Gold"]) == pytest.approx({"S&P 500": 0.6, "Gold": -0.1})


@pytest.mark.parametrize(
    ("weights", "why"),
    [
        ({"AA": 1}, "Did you mean 'A'"),
        ({"A": 0}, "holds nothing"),
        ("A lots", "not a name followed"),
        ({"A": np.nan}, "finite"),
        ({"A": 5, "B": -4.9}, "loses all"),
    ],
)
def test_bad_weights_name_their_cause(weights, why):
    with pytest.raises(ms.InputError, match=why):
        ms.portfolio(held(PRICES**3), weights, rebalance="never", weights_are="shares")


def test_contributions_add_up_and_follow_eulers_rule(rng):
    covariance, weights = 1e-4 * np.array([[1, 0.5, 0.6], [0.5, 4, 0], [0.6, 0, 1]]), np.array([0.7, 0.5, -0.2])
    returns = pd.DataFrame(rng.multivariate_normal([0, 0, 0], covariance, 5000), columns=list("abc"))
    found = ms.es_contributions(returns, dict(zip("abc", weights, strict=True)), horizon=1, level=0.95)
    variance = weights @ covariance @ weights
    assert_allclose(found.table["share"], weights * (covariance @ weights) / variance, atol=0.03)
    assert found.table["contribution"].sum() == pytest.approx(found.es)
    assert found.es == ms.forecast_risk(found.series, horizons=[1], levels=[0.95]).table["es_share"].item()
    assert found.es == pytest.approx(np.sqrt(variance) * norm.pdf(norm.ppf(0.05)) / 0.05, rel=0.08)


@pytest.mark.parametrize("horizon", [1, 10])
def test_a_holding_that_has_become_volatile_takes_its_part_of_todays_es(horizon):
    def share_of_a(seed, stormy):
        returns = 0.01 * np.random.default_rng(seed).standard_normal((2000, 2))
        returns[stormy, 0] *= 3
        return ms.es_contributions(pd.DataFrame(returns, columns=["a", "b"]), horizon=horizon).table.loc["a", "share"]

    # Independent normal holdings share the ES as they share the variance: 9 to 1 in the storm, and evenly after it.
    assert np.mean([share_of_a(seed, slice(-100, None)) for seed in range(4)]) == pytest.approx(0.9, abs=0.07)
    assert np.mean([share_of_a(seed, slice(500, 600)) for seed in range(4)]) == pytest.approx(0.5, abs=0.1)


SIMPLE = PRICES.pct_change().dropna()


@pytest.mark.parametrize(
    "relabel",
    [
        lambda one: one.tz_localize("America/New_York"),
        lambda one: one.to_period("D"),
        lambda one: one.set_axis(one.index.strftime("%Y-%m-%d")),
        lambda one: one.set_axis(one.index.date),
        lambda one: one[::-1],
    ],
)
def test_any_kind_of_dates_lines_up_by_date(relabel):
    series = {"early": relabel(SIMPLE["A"][:-1]), "late": relabel(SIMPLE["A"][1:]), "B": SIMPLE["B"]}
    result = ms.portfolio(series, [1, -1, 1])
    assert_allclose(np.expm1(result.returns), SIMPLE["B"][1:-1], atol=1e-12)


def test_what_is_not_returns_or_cannot_be_lined_up_is_refused_or_named():
    with pytest.raises(ms.InputError, match="look like prices"):
        ms.portfolio(PRICES)
    with pytest.raises(ms.AmbiguousInputError, match="A: As decimals, these numbers usually move by 100%"):
        ms.portfolio(SIMPLE + 1)
    with pytest.raises(ms.AmbiguousInputError, match="C: These numbers look like prices"):
        ms.portfolio(SIMPLE.assign(C=PRICES["A"]))
    ragged = SIMPLE.reset_index(drop=True)
    ragged.iloc[:50, 0] = ragged.iloc[-50:, 1] = np.nan
    with pytest.raises(ms.InputError, match="labels differ"):
        ms.portfolio(ragged)
    assert ms.portfolio(SIMPLE.set_axis(["Close", "Close"], axis=1)).name == "Portfolio of 2 holdings"


def test_a_lost_return_is_not_taken_for_no_move():
    holidays = PRICES.copy()
    holidays.iloc[20::30, 0] = np.nan
    lossy = holidays.pct_change()
    assert_allclose(np.expm1(ms.portfolio(lossy).returns), lossy.dropna().mean(axis=1))
    spanning = {name: column.dropna().pct_change() for name, column in holidays.items()}
    assert_allclose(np.expm1(ms.portfolio(spanning).returns), holidays.dropna().pct_change().dropna().mean(axis=1))


def test_weekly_prices_of_different_days_draw_a_warning():
    wednesdays, fridays = (PRICES["A"][DAYS.day_of_week == day] for day in (2, 4))
    series = {name: ms.ReturnSeries(one, "prices", name) for name, one in (("W", wednesdays), ("F", fridays))}
    assert "about 2 days before" in ms.portfolio(series).warnings[0]
    assert not ms.portfolio({"D": held(PRICES)["A"], "F": series["F"]}).warnings


def test_negative_cash_borrows_and_a_bad_first_line_is_no_header():
    assert_allclose(np.expm1(ms.portfolio(SIMPLE, "A 150%\nCash -50%").returns), 1.5 * SIMPLE["A"])
    assert_allclose(np.expm1(ms.portfolio(SIMPLE, "A $6,000\nB $4,000").returns), SIMPLE @ [0.6, 0.4])
    with pytest.raises(ms.InputError, match="not a name followed"):
        ms.portfolio(SIMPLE, "A 20%?\nB 80%")
    with pytest.raises(ms.InputError, match="long or short"):
        ms.portfolio(SIMPLE, "A (20%)\nB 80%")


def test_the_holding_that_leaves_a_long_gap_is_named():
    holed = PRICES.copy()
    holed.iloc[50:70, 1] = np.nan
    assert ms.portfolio(held(holed)).warnings[0].startswith("B has no value from 2020-03-11 to 2020-04-07")


def spanning(prices):
    """Each column's returns from one of its own prices to the next."""
    return {name: column.dropna().pct_change().dropna() for name, column in prices.items()}


def open_on(weekdays):
    """Prices of a seven-day market, A, and of B on some weekdays only. They start on the eve of B's weekend."""
    every_day = PRICES.set_axis(pd.date_range("2020-01-06", periods=200))[max(weekdays) :]
    return every_day.assign(B=every_day["B"][every_day.index.day_of_week.isin(weekdays)])


@pytest.mark.parametrize("weekdays", [(0, 1, 2, 3, 4), (6, 0, 1, 2, 3), (0, 2, 4), (0, 1, 2), (0, 1, 2, 3, 4, 5)])
@pytest.mark.parametrize("holidays", [[], [31, 59], [7, 10]])
def test_a_seven_day_market_keeps_its_moves_while_another_is_closed(weekdays, holidays):
    prices = open_on(weekdays)
    prices.iloc[holidays, 1] = np.nan
    expected = prices.dropna().pct_change().dropna().mean(axis=1)
    for series in (spanning(prices), pd.DataFrame(spanning(prices))):
        assert_allclose(np.expm1(ms.portfolio(series).returns), expected)


def test_returns_that_pct_change_lost_over_weekends_are_still_left_out():
    lossy = open_on(range(5)).pct_change()
    assert_allclose(np.expm1(ms.portfolio(lossy).returns), lossy.dropna().mean(axis=1))


def test_a_round_the_clock_market_keeps_its_nights():
    hours = PRICES.set_axis(pd.date_range("2020-01-06 09:00", periods=200, freq="h"))
    prices = hours.assign(B=hours["B"].between_time("09:00", "16:00"))
    assert_allclose(
        np.expm1(ms.portfolio(spanning(prices)).raw_returns), prices.dropna().pct_change().dropna().mean(axis=1)
    )


def test_series_with_different_time_stamps_are_refused_in_little_memory(rng):
    days = pd.bdate_range("2020-01-01", periods=300)
    series = {f"S{j}": pd.Series(rng.normal(0, 0.01, 300), days + pd.Timedelta(seconds=j)) for j in range(200)}
    tracemalloc.start()
    with pytest.raises(ms.InputError, match=r"share no date.*Times of day"):
        ms.portfolio(series)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    every_date_by_every_series = 8 * 300 * 200 * 200
    assert peak < every_date_by_every_series / 5


RUIN = 70
BANKRUPT = PRICES.assign(B=PRICES["B"].where(np.arange(200) < RUIN, 0))
ENDINGS = {
    "returns that stop": lambda: BANKRUPT.pct_change()[1:],
    "returns that go on at zero": lambda: BANKRUPT.pct_change()[1:].fillna(0),
    "prices": lambda: held(BANKRUPT),
    "percent": lambda: {
        name: ms.ReturnSeries(100 * one.dropna(), "returns", name, units="percent", log=False)
        for name, one in BANKRUPT.pct_change().items()
    },
}


@pytest.mark.parametrize("rebalance", ["period", "monthly", "never"])
@pytest.mark.parametrize("weight", [0.3, -0.3])
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_bankrupt_holding_is_lost_and_the_others_go_on(ending, weight, rebalance):
    result = ms.portfolio(ENDINGS[ending](), [0.7, weight], rebalance=rebalance)
    # A share that stays at a price of almost nothing earns what cash does, if it is bought again.
    assert_allclose(result.growth, traded(BANKRUPT.clip(lower=1e-12), np.array([0.7, weight]), rebalance))
    assert f"Ending at −100%: B ({DAYS[RUIN].date()})" in result.cautions[0]
    assert not any("Left out" in note for note in result.notes)


def test_a_bankruptcy_counts_without_dates_on_a_holiday_and_within_a_month():
    simple = BANKRUPT.pct_change()[1:]
    undated = {name: column.dropna().to_numpy() for name, column in simple.items()}
    assert_allclose(np.expm1(ms.portfolio(undated).returns), simple.fillna(0).mean(axis=1))
    holiday = BANKRUPT.assign(A=BANKRUPT["A"].drop(DAYS[RUIN]))
    assert_allclose(
        np.expm1(ms.portfolio(held(holiday)).returns), holiday.dropna().pct_change()[1:].fillna(0).mean(axis=1)
    )
    months = BANKRUPT.groupby(DAYS.to_period("M")).tail(1)[:-1]
    mixed = {"B": simple["B"], "A": held(months)["A"]}
    assert_allclose(np.expm1(ms.portfolio(mixed).returns), months.pct_change()[1:].fillna(0).mean(axis=1))


def test_a_bankrupt_holding_has_no_part_in_the_risk_to_come():
    table = ms.es_contributions(held(BANKRUPT), horizon=1).table
    assert table.loc["B", "weight_now"] == 0 and table["share"].tolist() == [1, 0]
    with pytest.raises(ms.InputError, match="only cash is left"):
        ms.es_contributions(held(BANKRUPT), {"B": 0.5})


def test_a_fall_to_zero_that_cannot_be_held_names_its_cause():
    with pytest.raises(ms.InputError, match="loses all its capital on 2020-04-08, when B returns -100%"):
        ms.portfolio(held(BANKRUPT), {"B": 1})
    with pytest.raises(ms.InputError, match="B is worth nothing on 2020-04-08, yet"):
        ms.portfolio(SIMPLE.assign(B=SIMPLE["B"].mask(DAYS[RUIN] == SIMPLE.index, -1)))
    for start in (RUIN, RUIN + 5):
        with pytest.raises(ms.InputError, match="B is worth nothing from 2020-04-08, before"):
            ms.portfolio(held(BANKRUPT.assign(A=BANKRUPT["A"][start:])))


def test_a_holdings_question_is_the_portfolios_and_its_answer_follows():
    text = BANKRUPT.rename_axis("Date").to_csv()
    with pytest.raises(ms.AmbiguousInputError, match="B: The price falls") as asked:
        ms.portfolio(ms.read_many(text))
    delisted, worthless = (ms.portfolio(ms.read_many(text, fix=answer)) for answer in asked.value.answers)
    assert delisted.returns.index[-1] == pd.Timestamp("2020-04-07")
    expected = (BANKRUPT["A"].pct_change()["2020-04-08"] - 1) / 2
    assert np.expm1(worthless.returns["2020-04-08"]) == pytest.approx(expected)


def test_a_doubt_outside_the_shared_dates_is_not_asked_about():
    prices = PRICES.assign(A=PRICES["A"] * np.where(np.arange(len(PRICES)) < 40, 4, 1), B=PRICES["B"][60:])
    found = ms.portfolio(ms.read_many(prices))
    assert_allclose(np.expm1(found.returns), PRICES[60:].pct_change().dropna().mean(axis=1))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("GE (30%), IBM (70%)", [0.3, 0.7]),
        ("GE (-30%)\nIBM (130%)", [-0.3, 1.3]),
        ("GE (30%), IBM 130%", [-0.3, 1.3]),
    ],
)
def test_a_percentage_in_brackets_is_short_only_beside_a_plain_weight(typed, meant):
    returns = np.random.default_rng(0).normal(0, 0.01, (300, 2))
    prices = pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), pd.bdate_range("2020", periods=300), ["GE", "IBM"])
    weights = ms.es_contributions(ms.read_many(prices), typed).table["weight"]
    assert weights[["GE", "IBM"]].tolist() == pytest.approx(meant)
