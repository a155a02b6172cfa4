"""The periods of a comparison."""

import numpy as np
import pandas as pd
import pytest

import analytics as ms
from analytics.data.plain import as_series
from analytics.universe.periods import as_typed, plan_periods


@pytest.fixture(scope="module")
def series():
    return ms.load_sample("sp500")


def plan(periods, series):
    return plan_periods(periods, series, horizon=10, level=0.99, side="long", seed=0)


def returns_of(periods, series):
    return {period.name: period.of(series).returns for period in plan(periods, series).periods}


@pytest.mark.parametrize("periods", ["halves", "break", "stress", "years", "5 years", "decades", "whole"])
def test_found_periods_hold_every_return_once(series, periods):
    joined = pd.concat(returns_of(periods, series).values()).sort_index()
    assert joined.index.equals(series.returns.index)
    assert joined.to_numpy() == pytest.approx(series.returns.to_numpy())


def test_calendar_periods_are_named_by_the_years_that_they_hold(series):
    assert list(returns_of("decades", series)) == ["1999", "2000–2009", "2010–2018"]
    assert returns_of("years", series)["2008"].equals(series.returns.loc["2008"])


def test_the_stressed_year_is_the_risk_tabs_and_says_that_it_was_searched_for(series):
    stress = ms.stressed_risk(series)
    year = returns_of("stress", series)["Stressed year"]
    assert (year.index[0], year.index[-1]) == (stress.start, stress.end)
    assert "searching the data" in plan("stress", series).remark
    assert not plan("halves", series).remark


def test_periods_meet_at_a_planted_break(rng):
    returns = 0.01 * rng.standard_normal(1000) * np.where(np.arange(1000) < 700, 1, 3)
    parts = returns_of("break", as_series(returns, "Step", log=True))
    assert parts["Before the break"].size == pytest.approx(700, abs=10)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2008", {"2008": ("2007-12-31", "2008-12-31")}),
        ("calm: 2003-2006", {"calm": ("2002-12-31", "2006-12-29")}),
        ("a: to 2008-09; b: from 2009", {"a": ("1999-01-04", "2008-09-30"), "b": ("2008-12-31", "2018-12-31")}),
        ("2007, 2008", {"2007": ("2006-12-29", "2007-12-31"), "2008": ("2007-12-31", "2008-12-31")}),
        ("x = 2008-09-15..2009-03-09", {"x": ("2008-09-12", "2009-03-09")}),
        (as_typed({"early": (None, pd.Timestamp("2000-03-10"))}), {"early": ("1999-01-04", "2000-03-10")}),
    ],
)
def test_a_typed_period_starts_from_the_price_before_its_first_return(series, text, expected):
    found = {period.name: period.of(series).observations.index[[0, -1]] for period in plan(text, series).periods}
    assert {name: tuple(ends.strftime("%Y-%m-%d")) for name, ends in found.items()} == expected


@pytest.mark.parametrize(
    ("periods", "why"),
    [
        ("thirds", "no periods called “thirds”"),
        ("2009 to 2007", "Swap the two"),
        ("2008-02-30 to 2009", "is not a period"),
        ("a: 2007; a: 2008", "Two periods are called “a”"),
        ("0 years", "at least one year"),
        (" ; ", "No period is given"),
        ({"a": "2008"}, "must be a start and an end"),
        ({str(n): (None, None) for n in range(41)}, "over the limit of 40"),
        (7, "Give the periods as"),
    ],
)
def test_bad_periods_name_the_cause(series, periods, why):
    with pytest.raises(ms.InputError, match=why):
        plan(periods, series)


def test_an_undated_series_takes_numbers_and_no_calendar(rng):
    undated = as_series(rng.standard_normal(2000) / 100, "Plain", log=True)
    assert [part.size for part in returns_of("101-600; 1,001 to 1,500", undated).values()] == [500, 500]
    for periods in ("years", "2008-01-01 to 2009-01-01", {"a": ("2008", None)}):
        with pytest.raises(ms.InputError, match="has no dates"):
            plan(periods, undated)
