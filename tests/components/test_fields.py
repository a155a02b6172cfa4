"""Typed text, and which settings belong to the data."""

import pytest

from analytics import InputError
from components.page.fields import typed_value
from components.panels import SETTINGS
from components.panels.links import read_link
from components.runtime.data_settings import END, START

FIELDS = SETTINGS | {"start": START, "end": END}


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("size", " $1,250,000.50 ", 1_250_000.5),
        ("size", "1.250m", 1_250_000),
        ("size", "", None),
        ("mr_draws", "2,000", 2000),
        ("mr_draws", " ", 1000),
        ("paths", "1e6", 1_000_000),
        ("mr_alpha", "1,75", 1.75),
        ("mr_alpha", "1.750", 1.75),
        ("if_volatility", "25 %", 25),
        ("if_gamma", "−0,05", -0.05),
        ("sk_horizons", "20 5;10", "5, 10, 20"),
        ("start", "2010", "2010-01-01"),
        ("end", "2010", "2010-12-31"),
        ("origin", "Sep 2008", "2008-09-30"),
        ("ac_break", "Sep 2008", "2008-09-01"),
    ],
)
def test_a_text_is_taken_as_it_was_meant(key, text, value):
    assert typed_value(FIELDS[key], text) == value


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("size", "250.000", "Is that 250,000 or about 250"),
        ("size", "250.000 €", "Is that 250,000"),
        ("horizon", "1.000", "Is that 1,000"),
        ("size", "-5", "positive amount"),
        ("horizon", "3m", "whole number"),
        ("horizon", "3,000", "from 1 to 2,000"),
        ("if_alpha", "5%", "a number from 0 to 5"),
        ("end", "1/2/2010", "Write 2010-02-01 or 2010-01-02"),
    ],
)
def test_a_doubtful_text_is_refused(key, text, cause):
    with pytest.raises(InputError, match=cause):
        typed_value(FIELDS[key], text)


def test_links_and_flags_take_the_same_spellings():
    values = read_link("size=1.5m&start=15/03/2010&end=2010", strict=True).values
    assert values == {"size": 1_500_000, "start": "2010-03-15", "end": "2010-12-31"}


def test_whatever_counts_periods_ends_with_the_frequency():
    words = ("horizon", "lag", "window", "block length", "periods", "step")
    counts = [s for s in SETTINGS.values() if s.kind in ("int", "ints") and any(w in s.label.lower() for w in words)]
    assert len(counts) > 15
    assert [s.key for s in counts if not {"period", "list_period"} & set(s.chosen_for)] == []
