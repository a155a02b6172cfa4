"""The interval of a break's date, and its words."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from analytics.stability.dating import in_words, scale_interval, step_interval


def test_a_step_in_a_normal_mean_is_covered_and_a_larger_one_is_dated_better():
    rng = np.random.default_rng(0)
    widths = {}
    for step in (0.3, 0.9):
        found = []
        for _ in range(200):
            x = rng.standard_normal(1000) + step * (np.arange(1000) >= 400)
            errors = [x[:k].var() * k + x[k:].var() * (1000 - k) for k in range(100, 901, 10)]
            found.append(step_interval(x, 100 + 10 * int(np.argmin(errors))))
        lower, upper = np.transpose(found)
        assert np.mean((lower <= 400) & (upper >= 400)) >= 0.85
        widths[step] = np.median(upper - lower)
    assert widths[0.3] > 4 * widths[0.9]  # in the limit it goes as 1 / step²


def test_dependent_noise_widens_the_interval():
    noise = np.exp(0.5 * lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], np.random.default_rng(1).standard_normal(3000)))
    scale = np.repeat([1, 1.6], 1500)
    shuffled = np.random.default_rng(2).permutation(noise)
    assert np.ptp(scale_interval(noise * scale, 1500)) > 3 * np.ptp(scale_interval(shuffled * scale, 1500))


@pytest.mark.parametrize("seed", range(6))
def test_intervals_hold_their_dates_in_any_unit(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(100, 900))
    x = rng.standard_t(4, size) * np.where(np.arange(size) < size // 3, 1, 3) * (rng.random(size) > 0.15 * seed)
    returns = pd.Series(x, pd.bdate_range("2001-01-01", periods=size))
    found = ms.find_breaks(returns)
    table = found.table
    assert ((table["at_lower"] >= 1) & (table["at_upper"] < size)).all()
    assert table["at"].between(table["at_lower"], table["at_upper"]).all()
    assert list(table["date_upper"]) == list(returns.index[table["at_upper"]])
    assert found.regimes["first"].between(found.regimes["first_lower"], found.regimes["first_upper"]).all()
    assert ms.find_breaks(returns * 128).table["at_lower"].equals(table["at_lower"])


def test_each_of_two_changes_is_dated_closely():
    shocks = np.random.default_rng(3).standard_normal((3, 1000))
    x = np.concatenate([lfilter([1], [1, -phi], part) for phi, part in zip((-0.6, 0, 0.6), shocks, strict=True)])
    regimes = ms.find_breaks(x, properties=["autocorrelation"]).regimes.iloc[1:]
    assert (regimes["start_lower"] <= [1000, 2000]).all() and (regimes["start_upper"] >= [1000, 2000]).all()
    assert (regimes["start_upper"] - regimes["start_lower"] < 150).all()


@pytest.mark.parametrize(
    ("earliest", "latest", "words"),
    [
        ("2005-03-03", "2005-03-03", "on 2005-03-03"),
        ("2005-03-03", "2005-03-21", "between 2005-03-03 and 2005-03-21"),
        ("2005-03-03", "2006-01-10", "between March 2005 and January 2006"),
        ("2003-03-03", "2008-01-10", "between 2003 and 2008"),
    ],
)
def test_words_are_no_more_exact_than_the_interval(earliest, latest, words):
    assert in_words(pd.Timestamp(earliest), pd.Timestamp(latest)) == words


def test_words_for_an_undated_series():
    assert in_words(990, 1020) == "between observations 990 and 1,020"
