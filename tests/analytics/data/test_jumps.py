"""Bad ticks, splits and real jumps are told apart, and each repair gives back the true prices."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

import analytics as ms

DAYS = pd.bdate_range("2020-01-01", periods=300)
CLEAN = pd.Series(100 * np.exp(np.random.default_rng(2).normal(0, 0.012, 300).cumsum()), DAYS)


def scaled(factor, start=100, end=300, name="Close"):
    at = np.arange(300)
    return ms.ReturnSeries(CLEAN * np.where((at >= start) & (at < end), factor, 1), "prices", name)


@given(factor=st.sampled_from([1.35, 0.7, 0.5, 10, 0.01]), at=st.integers(1, 295), length=st.integers(1, 3))
def test_a_move_that_is_undone_is_one_bad_tick(factor, at, length):
    series = scaled(factor, at, at + length)
    (fault,) = series.faults
    assert (fault.kind, fault.jumps[0].length) == ("tick", length) and str(DAYS[at].date()) in fault.text
    repaired = series.without(*DAYS[at : at + length])
    assert_allclose(repaired.observations, CLEAN.drop(DAYS[at : at + length]))
    assert not repaired.warnings and repaired.dropped == {"on request": length}


@pytest.mark.parametrize(("ratio", "kind"), [(1.5, "split"), (4, "split"), (0.1, "split"), (100, "unit")])
def test_adjusting_for_a_split_restores_the_returns(ratio, kind):
    series = scaled(1 / ratio)
    (fault,) = series.faults
    assert (fault.kind, fault.jumps[0].ratio) == (kind, pytest.approx(ratio))
    assert_allclose(series.adjusted("2020-05-20", ratio).returns, np.diff(np.log(CLEAN)))
    assert_allclose(replace(series, kind="levels").adjusted("2020-05-20", ratio).returns, np.diff(CLEAN) / ratio)


def test_real_jumps_are_large_moves():
    amid_turmoil = scaled(0.5).observations * np.where(np.arange(300) > 100, 1.2, 1)
    for series in (scaled(1.5), scaled(0.5, name="BTC-USD"), ms.ReturnSeries(amid_turmoil, "prices", "Close")):
        (warning,) = series.warnings
        assert warning.startswith("Large move on 2020-05-20") and "split" not in warning


@pytest.mark.parametrize("name", ["sp500", "nasdaq", "wti"])
def test_the_samples_have_neither_ticks_nor_splits(name):
    assert not {fault.kind for fault in ms.load_sample(name).faults} & {"tick", "split", "unit"}


def test_a_repair_needs_an_observation():
    with pytest.raises(ms.InputError, match="no observation at '2020-05-23'"):
        scaled(1).without("2020-05-23")
