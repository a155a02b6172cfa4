from datetime import date, datetime

import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from analytics import AmbiguousInputError, InputError, read_column
from analytics.data.typed import amount, as_date, number, typed_date
from analytics.universe.weight_text import read_weight

NUMBERS = {
    250_000: [
        "250,000",
        "250 000",
        "250'000",
        "250_000",
        "2.5e5",
        "2,50,000",
        "250\u202f000",
        "２５００００",
        "250.000,00",
    ],
    1_000_000: ["1,000,000", "1.000.000", "1e6", "1E+06", " 1000000 ", "1,000,000.00"],
    97.5: ["97.5", "97,5", "+97.50"],
    0.125: ["0,125", ".125", ",125", "1.25E-01"],
    -1234.5: ["-1,234.5", "−1.234,5", "- 1234,5"],
}


@pytest.mark.parametrize(("value", "text"), [(value, text) for value, texts in NUMBERS.items() for text in texts])
def test_a_number_in_any_spelling(value, text):
    assert number(text) == amount(text) == value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5m", 1_500_000),
        ("1,5 Mio.", 1_500_000),
        ("250K", 250_000),
        ("$2bn", 2e9),
        ("1.1 million", 1_100_000),
        ("EUR 1,000", 1000),
        ("1000€", 1000),
        ("US$5MM", 5e6),
        ("-£40k", -40_000),
        ("(500)", -500),
    ],
)
def test_an_amount_may_have_a_currency_and_a_multiple(text, value):
    assert amount(text) == value
    with pytest.raises(InputError, match="not a number"):
        number(text)


@pytest.mark.parametrize(
    "text", ["", "m", "1,00,0", "1,000,00", "1.2.3", "1,000 000", "1234,567", "10d", "5%", "nan", "1e999", "--1", "1 2"]
)
def test_what_is_no_amount_is_refused(text):
    with pytest.raises(InputError, match="not an amount"):
        amount(text)


@settings(derandomize=True)
@given(st.integers(-(10**13), 10**13))
def test_money_as_it_is_printed_is_read_back(cents):
    english = f"{cents / 100:,.2f}"
    german = english.translate(str.maketrans(",.", ".,"))
    assert amount(english) == amount(german) == cents / 100


@settings(derandomize=True)
@given(st.dates(date(1800, 1, 1), date(2200, 1, 1)))
def test_a_date_is_read_back_or_refused_as_ambiguous(day):
    for form in ("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d %b %Y", "%B %d, %Y", "%d-%b-%Y", "%d%b%Y"):
        assert typed_date(day.strftime(form)) == typed_date(day.strftime(form), end=True) == day
    for form in ("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"):
        if day.day > 12 or day.day == day.month:
            assert typed_date(day.strftime(form)) == day
        else:
            with pytest.raises(AmbiguousInputError) as caught:
                typed_date(day.strftime(form))
            assert day.isoformat() in caught.value.answers


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("2010", "2010-01-01", "2010-12-31"),
        ("2012-02", "2012-02-01", "2012-02-29"),
        ("201002", "2010-02-01", "2010-02-28"),
        ("3/2010", "2010-03-01", "2010-03-31"),
        ("Sept 2008", "2008-09-01", "2008-09-30"),
        ("2008Q4", "2008-10-01", "2008-12-31"),
        ("q1 2009", "2009-01-01", "2009-03-31"),
        ("1st March 2010", "2010-03-01", "2010-03-01"),
    ],
)
def test_a_period_has_a_first_and_a_last_day(text, first, last):
    assert typed_date(text).isoformat() == first
    assert typed_date(text, end=True).isoformat() == last


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2010-02-30", "February 2010 has 28 days"),
        ("31/04/2010", "April 2010 has 30 days"),
        ("2010-13-01", "no month 13"),
        ("2010-00", "no month 0"),
        ("15/03/10", "year in full"),
        ("201", "not a date"),
        ("2010-2012", "not a date"),
        ("2010-03-15 10:30", "not a date"),
        ("yesterday", "not a date"),
    ],
)
def test_an_impossible_date_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        typed_date(text)


def test_a_function_also_takes_what_pandas_does():
    assert as_date(2010, "end", end=True) == pd.Timestamp("2010-12-31")
    assert as_date("2010-03-15 10:30", "end", end=True) == as_date(datetime(2010, 3, 15, 10, 30), "end")
    with pytest.warns(UserWarning, match="3 April or 4 March"):
        assert as_date("03/04/2010", "start") == pd.Timestamp("2010-03-04")
    with pytest.raises(InputError, match="start date"):
        as_date("2010-02-30", "start")


@pytest.mark.parametrize("text", ["1,234.5", "1.234,5", "1 234,567", "1'234.5", "2,50,000.5", "−0,125", "NZD 1,234.5"])
def test_a_cell_a_field_and_a_weight_are_read_alike(text):
    cell = read_column(f"Level\tOther\n{text}\t1\n7\t2\n9\t3\n", "Level").iloc[0]
    assert cell == amount(text) == read_weight(text).value
