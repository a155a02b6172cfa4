import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.stability.window_curves import flipped_variances
from tests.support.sums import wrapped_curve, wrapped_sums


def test_each_window_has_the_numbers_of_that_part_alone():
    series = ms.load_sample("sp500").between("2013-01-01")
    result = ms.rolling(series, window=400, step=37, draws=39)
    assert result.table.index[-1] == series.returns.index[-1] and len(result.table) == 30
    for end in result.table.index[[0, 26, -1]]:
        row, curves = result.table.loc[end], result.curves.loc[end]
        part, horizons = series.returns[row["start"] : end], curves["k3"].index
        assert part.size == 400 and row["volatility"] == pytest.approx(part.std())
        for power in (1, 2):
            expected = wrapped_curve(part.to_numpy(), power, horizons)
            assert_allclose(curves[f"zeta{power}"], expected, atol=1e-10)
        profile = ms.ratio_tests(part, horizons=horizons[1:], draws=0, wrap=True).profile.loc[horizons]
        assert_allclose([curves["k3"], curves["k4"]], profile[["k3", "k4"]].T, atol=1e-9)
        assert row["tail_index_lower"] == pytest.approx(ms.tail_index(part).lower)
        interval = ms.group_t(part, signed=True, power=result.power, lags=[1]).table.iloc[0]
        assert_allclose(row.filter(like="autocorrelation").astype(float), interval[["group_mean", "lower", "upper"]])


def test_running_totals_give_each_flipped_windows_variances(rng):
    x, words = rng.standard_normal(96), rng.integers(0, 2**32, (1, 4), np.uint32)
    starts, horizons = np.array([0, 17, 56]), np.array([1, 2, 7])
    flipped = x * (1 - 2.0 * np.unpackbits(words.view(np.uint8), bitorder="little")[:96])
    parts = [flipped[start : start + 40] for start in starts]
    expected = [[wrapped_sums(p, h).var() for h in horizons] for p in parts]
    assert_allclose(flipped_variances(x, words, starts, 40, horizons)[0], expected)


def test_one_noise_window_in_twenty_is_marked(rng):
    marked = ms.rolling(rng.standard_normal(40_000), window=100, step=100).outside.T.groupby(level=0).any()
    assert_allclose(marked.mean(axis=1), 0.05, atol=0.035)


def test_the_marks_show_where_returns_persist(rng):
    x = np.r_[rng.standard_normal(2000), ms.simulate_process("ar", phi=0.3, length=2000)]
    marked = ms.rolling(x, window=500, step=500).outside["zeta2"][2]
    assert marked.tolist() == [False] * 4 + [True] * 4


def test_a_still_stretch_is_explained(rng):
    result = ms.rolling(np.r_[rng.standard_normal(200), np.zeros(200)], window=100, step=100)
    assert result.curves.isna().all(axis=1).tolist() == [False, False, True, True]
    assert "2 windows have no curves" in result.notes[0] and not result.outside.iloc[2:].any(axis=None)


@pytest.mark.parametrize("options", [{"window": 10}, {"window": 700}, {"step": 0}, {"level": 2}])
def test_bad_options_are_refused(rng, options):
    with pytest.raises(ms.InputError, match="must be"):
        ms.rolling(rng.standard_normal(600), **options)


def test_the_findings_of_a_window_are_those_of_its_dates():
    series = ms.load_sample("sp500").between("2015-01-01")
    held = ms.rolling_findings(series, window=500, step=500)
    part = series.between(series.observations.index[-501])
    for name, finding in ms.diagnose(part, corroborate=False, second_look=False).findings.items():
        assert held.loc[(pd.Timestamp("2018-12-31"), name), "summary"] == finding.summary
    one = ms.rolling_findings(series, window=500, step=500, questions="fat_tails")
    assert one.equals(held.xs("fat_tails", level="question", drop_level=False))


def test_drawdowns_by_hand():
    prices = ms.ReturnSeries(pd.Series([100.0, 120, 90, 110, 130, 117]), "prices", "p")
    assert ms.drawdowns(prices).table.to_numpy().tolist() == [[0.25, 1, 2, 4], [pytest.approx(0.1), 4, 5, None]]
    book = ms.ReturnSeries(pd.Series([-5.0, 2, 10, -1]), "returns", "p", units="money")
    assert ms.drawdowns(book).depth.tolist() == [5, 3, 0, 1]
