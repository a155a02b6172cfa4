import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import acorr_ljungbox

import analytics as ms

DAYS = pd.bdate_range("2020-01-01", periods=300)
RETURNS = pd.Series(np.random.default_rng(1).standard_t(5, 300), DAYS)
Z = pd.Series(np.random.default_rng(2).standard_normal(300), DAYS, name="EGARCH")


def compared(residuals, returns=RETURNS):
    return ms.compare_filters(returns, horizons=[5], draws=99, residuals=residuals)


def test_own_models_follow_the_papers_rows_and_leave_them_alone():
    table = compared({"EGARCH": np.r_[np.nan, Z[1:]], "garch": RETURNS}).table
    assert list(table.index.unique("filter")) == ["raw", "ar", "garch", "gjr", "EGARCH", "garch (own)"]
    pd.testing.assert_frame_equal(table[:4], compared(None).table)
    assert_allclose(table.loc["garch (own)"], table.loc["raw"])
    assert_allclose(table.loc["EGARCH", ["ljung_box", "ljung_box_p"]], acorr_ljungbox(Z[1:], [15]))


@pytest.mark.parametrize("residuals", [Z, Z.to_frame(), {"EGARCH": Z[::-1]}, {"EGARCH": Z.tz_localize("UTC")}])
def test_dated_residuals_are_taken_on_the_returns_dates(residuals):
    found = compared(residuals, RETURNS[100:]).table.loc["EGARCH", "ljung_box"]
    assert_allclose(found, acorr_ljungbox(Z[100:], [15])["lb_stat"])


@pytest.mark.parametrize(
    ("residuals", "words"),
    [
        (Z.to_numpy(), "must map each model's name"),
        ({"m": Z.drop(DAYS[3])}, "“m” have a gap after 2020-01-03"),
        ({"m": Z.mask(Z.index == DAYS[3]).tolist()}, "gap after observation 2"),
        ({"m": Z.shift(900, "D")}, "no date in common"),
        ({"m": np.tile(Z, 2)}, "600 residuals of “m” but only 300"),
        ({"m": Z[:10]}, "10 residuals of “m”"),
        ({"m": np.ones(300)}, "“m” are constant"),
        ({"m": np.ones((300, 2))}, "“m” must be one series"),
        ({"m": ["a"] * 300}, "“m” must be numbers"),
    ],
)
def test_bad_residuals_are_refused_by_name(residuals, words):
    with pytest.raises(ms.InputError, match=words):
        compared(residuals)
