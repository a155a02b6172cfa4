"""From weights as they are given to shares of the capital. Each expected share is worked out from the weights."""

import time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

import analytics as ms
from tests.support.weights import parse_weights

NAMES = list("ABCD")
RETURNS = pd.DataFrame(
    np.random.default_rng(3).normal(0, 0.005, (120, 4)), pd.bdate_range("2020-01-01", periods=120), NAMES
)


def shares_of(weights, **options):
    return ms.portfolio_exposure(weights, NAMES, **options).shares.reindex(NAMES, fill_value=0).to_numpy()


def assert_holds(series, shares):
    assert_allclose(np.expm1(series.returns), RETURNS @ np.array(shares), atol=1e-14)


@pytest.mark.parametrize(
    ("options", "whole"),
    [
        ({"weights_are": "percent"}, 100),
        ({"weights_are": "percent", "capital": 5e6}, 100),
        ({"weights_are": "amounts", "capital": 200}, 200),
        ({"capital": "0.4k"}, 400),
        ({"capital": "gross"}, 150),
        ({"capital": "long"}, 80),
        ({"capital": "net"}, 10),
        ({"weights_are": "percent", "capital": "long"}, 80),
        ({"weights_are": "shares", "capital": "gross"}, 150),
    ],
)
def test_a_stated_reading_decides_and_draws_no_warning(options, whole):
    expected = np.array([50, 30, -40, -30]) / whole
    assert_allclose(shares_of("50, 30, -40, -30", **options), expected)
    series = ms.portfolio(RETURNS, "50, 30, -40, -30", **options)
    assert_holds(series, expected)
    assert not series.cautions
    assert_allclose(ms.es_contributions(RETURNS, "50, 30, -40, -30", **options).table["weight"], expected)


def test_shares_are_never_scaled_and_a_percent_sign_always_counts():
    assert_allclose(shares_of("A 0.9, B 60%", weights_are="shares"), [0.9, 0.6, 0, 0])
    assert_allclose(shares_of("A 90, B 60%", weights_are="percent"), [0.9, 0.6, 0, 0])
    assert_allclose(shares_of("A 90%, B 60%", capital=1e6), [0.9, 0.6, 0, 0])


def test_the_exposure_adds_up():
    found = ms.portfolio_exposure("A 1,000,000\nB (890,000)", NAMES, capital=2e6)
    assert [found.long, found.short, found.net, found.gross, found.cash] == pytest.approx(
        [0.5, 0.445, 0.055, 0.945, 0.945]
    )
    assert found.summary == "50% long and 44.5% short"
    assert ms.portfolio_exposure(None, NAMES, failures={"D": "Unread."}).shares.to_dict() == dict.fromkeys("ABC", 1 / 3)


@pytest.mark.parametrize(
    "options",
    [{"weights_are": "shares"}, {"weights_are": "percent"}, {"capital": 7}, {"capital": "gross"}, {"capital": "long"}],
)
@given(long=st.sampled_from([1, 5, 10, 100, 1e6]), ratio=st.sampled_from([-2, -1, -0.9, 0, 1]) | st.floats(-2, 2))
def test_a_stated_reading_has_no_cliff(options, long, ratio):
    below, above = (shares_of([long, long * (ratio + step), 0, 0], **options) for step in (-1e-9, 1e-9))
    assert np.abs(below - above).sum() < 1e-8 * np.abs(above).sum()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.6 0.4 0 0", [0.6, 0.4, 0, 0]),
        ("A 1, B -1", [1, -1, 0, 0]),
        ("A 60, B 40", [0.6, 0.4, 0, 0]),
        ("A 130, B -30", [1.3, -0.3, 0, 0]),
        ("A 250%, B -100%", [2.5, -1, 0, 0]),
        ("A 3, cash -2", [3, 0, 0, 0]),
        ("A 120%, B 80%", [1.2, 0.8, 0, 0]),
        ("33.3 33.3 33.3 0", [1 / 3, 1 / 3, 1 / 3, 0]),
        ("A $30, B $10", [0.75, 0.25, 0, 0]),
        ("A 1.5m, B 500k", [0.75, 0.25, 0, 0]),
        ("A 10,000; B (5,000); Cash 15,000", [0.5, -0.25, 0, 0]),
    ],
)
def test_clear_weights_need_no_question_and_no_warning(text, expected):
    assert_allclose(shares_of(text), expected)
    found = ms.portfolio_exposure(text, NAMES)
    for options in ({}, {"weights_are": found.weights_are, "capital": found.capital}):
        series = ms.portfolio(RETURNS, text, **options)
        assert_holds(series, expected)
        assert not series.cautions


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("50, 30, -40, -30", "weights_are"),
        ("A 5, B -3", "weights_are"),
        ("A 50, B 30", "weights_are"),
        ("A 1.2, B 0.8", "weights_are"),
        ("A 50%, B 49.5", "weights_are"),
        ("A 50, B -50", "weights_are"),
        ("A 1000000, B -890000", "capital"),
        ("A -$5", "capital"),
    ],
)
def test_unclear_weights_are_asked_about(text, option):
    for function in (ms.portfolio, ms.es_contributions):
        with pytest.raises(ms.AmbiguousInputError):
            function(RETURNS, text)
    with pytest.raises(ms.AmbiguousInputError) as asked:
        ms.portfolio_exposure(text, NAMES)
    assert asked.value.option == option
    for answer, words in asked.value.answers.items():
        try:
            assert words.endswith(ms.portfolio_exposure(text, NAMES, **{option: answer}).summary)
        except ms.AmbiguousInputError as again:
            assert (answer, again.option) == ("amounts", "capital")


def test_cash_that_does_not_fit_the_capital_draws_a_warning():
    series = ms.portfolio(RETURNS, "A 600, cash 100", capital=1000)
    assert_holds(series, [0.6, 0, 0, 0])
    assert "given as 10% of the capital, but the holdings leave 40%" in series.warnings[0]


@pytest.mark.parametrize(
    ("weights", "options", "why"),
    [
        ("A 5, B -5", {"capital": "net"}, "net value .* not above zero"),
        ("A -5", {"capital": "long"}, "long value .* not above zero"),
        ("A 5, B -2", {"weights_are": "amounts"}, "What capital"),
        ("A 5", {"capital": 0}, "capital must be"),
        ("A 5", {"capital": "lots"}, "capital must be"),
        ("A 5", {"weights_are": "money"}, "weights_are must be"),
        ("A $5", {"weights_are": "percent"}, "sums of money"),
        ("A $5, B 5%", {}, "all in one way"),
        ("A - 25%", {}, "'A -' has a weight"),
        ("A 1e999", {}, "not a name followed"),
        ("D 1", {"failures": {"D": "It is empty."}}, "could not be read. It is empty"),
        (RETURNS, {}, "4 columns"),
    ],
)
def test_a_reading_that_cannot_apply_names_its_cause(weights, options, why):
    with pytest.raises(ms.InputError, match=why):
        ms.portfolio_exposure(weights, NAMES, **options)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("2E-05", 2e-5),
        ("-1.5e+3", -1500),
        ("2e-1%", 0.002),
        ("250,000", 250_000),
        ("1.5m", 1.5e6),
        ("$1,000", 1000),
        ("(500)", -500),
        ("($1,250.50)", -1250.5),
        ("-€2k", -2000),
    ],
)
@pytest.mark.parametrize(
    "layout", ["3M {0}\nS&P 500\t{0}", "3m, {0}, S&P 500, {0}", "3M={0};S&P 500: {0};", "{0} {0}", "{0}, {0}"]
)
def test_each_spelling_of_a_number_in_each_layout(layout, typed, value):
    assert list(parse_weights(layout.format(typed), ["3M", "S&P 500"]).values()) == pytest.approx([value, value])


def test_names_that_look_like_numbers_stay_names():
    assert parse_weights("3M 0.5", ["3M", "B"]) == {"3M": 0.5}
    assert parse_weights("USD 500\nEUR 1 300", ["EUR", "USD"]) == {"USD": 500, "EUR": 1300}
    assert parse_weights("USD,50", ["USD"]) == {"USD": 50}
    assert parse_weights("EUR 300; USD 500", ["EUR", "USD"]) == {"EUR": 300, "USD": 500}
    assert parse_weights("Bill 3m, daily 2, B 1", ["Bill 3m, daily", "B"]) == {"Bill 3m, daily": 2, "B": 1}
    with pytest.raises(ms.InputError, match="not a name followed"):
        parse_weights("Close 1\nClose (2)", ["Close", "Close (2)"])


@pytest.mark.parametrize(
    "weights",
    [
        pd.DataFrame({"weight": [0.1, 0.2, 0.3, 0.4]}, list("DCBA")),
        pd.DataFrame({"weight": ["40%", "30%", "20%", "10%"]}, NAMES),
        pd.DataFrame([0.4, 0.3, 0.2, 0.1]),
        pd.DataFrame([[0.1, 0.2, 0.3, 0.4]], columns=list("DCBA")),
        np.array([[0.4], [0.3], [0.2], [0.1]]),
        "40,30,20,10",
    ],
)
def test_weights_in_one_column_or_row(weights):
    assert_holds(ms.portfolio(RETURNS, weights), [0.4, 0.3, 0.2, 0.1])


@pytest.mark.parametrize("between", ["\n", ", "])
def test_the_time_to_read_weights_grows_in_line_with_their_number(between):
    def seconds(count):
        names = [f"Fund {j}" for j in range(count)]
        text = between.join(f"{name.lower()} 2,500" for name in names)
        start = time.process_time()
        assert_allclose(ms.portfolio_exposure(text, names).shares, 1 / count)
        return time.process_time() - start

    # Ten times as many would take a hundred times as long if each were compared with every name.
    assert seconds(5000) < 35 * seconds(500)
