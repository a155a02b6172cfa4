import numpy as np
import pandas as pd
import pytest

import analytics as ms


def test_a_spell_has_its_decline_recovery_time_and_length():
    found = ms.drawdowns(ms.ReturnSeries(pd.Series([100.0, 120, 90, 110, 115, 130, 117, 120]), "prices", "p"))
    np.testing.assert_array_equal(found.spells[["decline", "recovery_time", "length"]], [[1, 3, 4], [1, np.nan, 2]])
    assert list(found.table) == ["depth", "peak", "trough", "recovery"]  # callers unpack its rows


def test_the_longest_spell_and_the_open_one_join_the_five_deepest():
    sharp = [price for low in (50, 60, 70, 80, 85, 90) for price in (100.0, low)]
    series = ms.ReturnSeries(pd.Series([*sharp, 100, *[98] * 9, 100, 99]), "prices", "p")
    spells = ms.drawdowns(series).spells
    np.testing.assert_allclose(spells["depth"], [0.5, 0.4, 0.3, 0.2, 0.15, 0.02, 0.01])
    assert spells["length"].iloc[5] == 10 and spells["recovery"].iloc[6] is None
    assert len(ms.drawdowns(series, count=3).table) == 3


def test_a_series_that_never_falls_has_no_spell():
    assert ms.drawdowns(ms.ReturnSeries(pd.Series([1.0, 2, 3]), "prices", "p")).spells.empty


@pytest.mark.parametrize(
    ("first", "spacing", "peak"),
    [
        ("2021-04-30", "ME", "2021-03-31"),
        ("2021-01-29", "BME", "2020-12-31"),
        ("2021-03-01", "MS", "2021-02-01"),
        ("2021-06-30", "QE", "2021-03-31"),
        ("2021-03-01", "B", "2021-02-26"),
        ("2021-03-01", "D", "2021-02-28"),
        ("2021-03-05", "W-FRI", "2021-02-26"),
        (None, None, None),
    ],
)
def test_a_first_loss_falls_from_a_peak_one_period_earlier(first, spacing, peak):
    index = pd.date_range(first, periods=40, freq=spacing) if first else pd.RangeIndex(1, 41)
    returns = pd.Series([-0.1, -0.1, 0.5, *[0.01] * 37], index)
    spell = ms.drawdowns(ms.ReturnSeries(returns, "returns", "r", units="decimal", log=False)).spells.iloc[0]
    assert spell["peak"] == (pd.Timestamp(peak) if peak else 0)
    assert (spell["depth"], spell["decline"], spell["length"]) == (pytest.approx(0.19), 2, 3)
