"""Calendar rebalancing, and yields held as bonds."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.universe.bonds import Bond
from analytics.universe.weight_text import read_bonds
from tests.support.weights import parse_weights

MONTHS = pd.date_range("2001-02-28", periods=120, freq="ME", name="Date")
RNG = np.random.default_rng(3)
RETURNS = pd.DataFrame(RNG.normal(0.005, 0.04, (120, 2)), MONTHS, ["A", "B"])
YIELDS = pd.Series(5 + RNG.normal(0, 0.15, 120).cumsum(), MONTHS)


def bond(yields, duration, **options):
    return ms.portfolio({"Y": yields}, durations={"Y": duration}, **options)


@pytest.mark.parametrize(("rebalance", "first_months"), [("quarterly", (1, 4, 7, 10)), ("yearly", (1,))])
def test_rebalancing_equals_an_account_kept_month_by_month(rebalance, first_months):
    target = np.array([0.7, -0.2, 0.5])  # the last is cash
    account = target
    values = []
    for date, row in RETURNS.iterrows():
        if date.month in first_months:
            account = target * account.sum()
        account = account * [*(1 + row), 1]
        values.append(account.sum())
    assert_allclose(ms.portfolio(RETURNS, target[:2], rebalance=rebalance).growth, values)
    parts = ms.es_contributions(RETURNS, target[:2], rebalance=rebalance)
    assert_allclose(parts.table["weight_now"], account[:2] / account.sum())
    with pytest.raises(ms.InputError, match=f"{rebalance.capitalize()} rebalancing needs dates"):
        ms.portfolio(RETURNS.reset_index(drop=True), rebalance=rebalance)


def test_a_bond_follows_a_par_bond_that_is_repriced_each_month():
    coupon = YIELDS.to_numpy()[:-1, None] / 100
    rate = YIELDS.to_numpy()[1:, None] / 100
    discount = (1 + rate / 2) ** (-2 * (np.arange(1, 21) / 2 - 1 / 12))
    repriced = (coupon / 2 * discount).sum(axis=1) + discount[:, -1] - 1
    duration = (1 - (1 + coupon.mean() / 2) ** -20) / coupon.mean()
    error = np.expm1(bond(YIELDS, duration).returns) - repriced
    # The par bond's own duration moves with its yield, so the two cannot agree exactly.
    assert error.std() < 0.06 * repriced.std()
    assert abs(error.mean()) < 0.05 * coupon.mean() / 12


def test_with_no_duration_a_bond_earns_its_yield_by_the_calendar():
    days = pd.bdate_range("2020-01-01", "2024-01-01")
    assert bond(pd.Series(4.0, days), 0).returns.sum() == pytest.approx(4 * 0.04)


@pytest.mark.parametrize(("units", "scale"), [("decimal", 0.01), ("bps", 100)])
def test_a_yield_may_have_any_unit(units, scale):
    expected = bond(YIELDS, 7).returns
    assert_allclose(bond(YIELDS * scale, 7, yield_units=units).returns, expected)
    assert_allclose(ms.portfolio({"Y": YIELDS * scale}, f"Y 100% duration 7 in {units}").returns, expected)


def test_a_files_yield_joins_its_shares():
    table = pd.DataFrame({"Shares": 100 * (1 + RETURNS["A"]).cumprod(), "10Y yield": YIELDS - 5})
    many = ms.read_many(table.to_csv())
    with pytest.raises(ms.InputError, match="10Y yield 40% duration 7"):
        ms.portfolio(many, "Shares 60%, 10Y yield 40%")
    parts = ms.es_contributions(many, "Shares 60%, 10y YIELD 40% duration 8")
    expected = 0.6 * RETURNS["A"].iloc[1:] + 0.4 * np.expm1(bond(YIELDS - 5, 8).returns)
    assert_allclose(np.expm1(parts.series.returns), expected)
    assert "duration of 8 years" in " ".join(parts.series.remarks)
    assert not parts.series.warnings


@pytest.mark.parametrize(
    "text",
    [
        "10Y 40% duration 8.5\nLow Duration 25\n2Y -5% Duration: 2",
        "10Y\t40%\tduration 8,5\r\nLow Duration\t25\r\n2Y\t-5%\tduration 2\r\n",
        "10Y 40% (duration 8.5 years), Low Duration 25, 2Y -5%, duration=2y",
        "Low Duration 25; 2Y -5% duration 2; 10Y 40% duration 8.5",
    ],
)
def test_durations_in_a_text(text):
    names = ["10Y", "2Y", "Low Duration"]
    assert read_bonds(text, names, None) == {"10Y": Bond(8.5), "2Y": Bond(2)}
    assert parse_weights(text, names) == {"10Y": 0.4, "2Y": -0.05, "Low Duration": 25}


@pytest.mark.parametrize(
    ("series", "options", "words"),
    [
        (YIELDS, {"weights": "Y duration 7"}, "weight of Y before its duration"),
        (YIELDS, {"weights": "Y 100% duration -1"}, "duration of Y"),
        (YIELDS, {"durations": {"X": 7}}, "'X' has a duration, but is not in the list"),
        (YIELDS, {"durations": [7]}, "mapping"),
        (YIELDS, {"durations": {"Y": 7}, "yield_units": "points"}, "yield_units"),
        (YIELDS * 100, {"durations": {"Y": 7}}, "in bps"),
        (YIELDS.to_numpy(), {"durations": {"Y": 7}}, "no dates"),
        (ms.read_series(RETURNS["A"], kind="returns"), {"durations": {"Y": 7}}, "holds returns"),
    ],
)
def test_what_cannot_be_a_bond_says_why(series, options, words):
    with pytest.raises(ms.InputError, match=words):
        ms.portfolio({"Y": series}, **options)


def test_a_yield_that_seems_to_be_in_decimals_is_asked_about():
    with pytest.raises(ms.AmbiguousInputError) as asked:
        bond(YIELDS / 100, 7)
    assert (asked.value.option, list(asked.value.answers)) == ("yield_units", ["decimal", "percent"])
    assert_allclose(bond(YIELDS / 100, 7, yield_units="decimal").returns, bond(YIELDS, 7).returns)
    assert_allclose(bond(YIELDS / 100, 7, yield_units="percent").returns, bond(YIELDS, 7).returns / 100)
