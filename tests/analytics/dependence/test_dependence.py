import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.stattools import acf, acovf

import analytics as ms


def test_reference_tail_index(sp500):
    tail = ms.tail_index(sp500)  # the figures are from a separate, literal implementation
    assert_allclose([tail.estimate, tail.lower, tail.upper], [3.2681619, 2.6963808, 3.839943], rtol=1e-6)


@pytest.mark.parametrize(
    ("power", "lag", "signed", "expected"),
    [
        (1, 1, True, [-0.070083952, -0.095161564, -0.0098464934]),
        (0.25, 1, True, [-0.049490518, -0.084116916, -0.0045674109]),
        (0.5, 5, False, [0.26763858, 0.063992593, 0.28175971]),
        (2, 10, False, [0.26724527, 0.090444798, 0.21073947]),
    ],
)
def test_reference_intervals(sp500, power, lag, signed, expected):
    table = ms.group_t(sp500, power=power, signed=signed).table
    assert list(table.index) == list(range(1, 21))
    assert_allclose(table.loc[lag, ["estimate", "lower", "upper"]], expected, rtol=1e-6)


def test_each_tail_has_its_own_index(rng):
    x = np.r_[-rng.pareto(2, 100_000) - 1, rng.pareto(5, 100_000) + 1]
    assert_allclose([ms.tail_index(x, side=side).estimate for side in ("losses", "gains")], [2, 5], rtol=0.04)
    assert_allclose(ms.tail_profile(x, side="losses")["estimate"], 2, rtol=0.1)


def test_default_powers_are_those_of_the_paper(sp500, rng):
    results = [ms.group_t(sp500, signed=signed) for signed in (True, False)]
    assert [(r.power, r.valid) for r in results] == [(0.25, True), (0.5, True)]
    assert "too high" in ms.group_t(sp500, power=2).notes[0]
    assert "No signed power is valid" in ms.group_t(rng.standard_cauchy(2000), signed=True).notes[0]
    valid = ms.power_map(sp500)["valid"].groupby("power").all()
    assert list(valid[valid].index) == [0.1, 0.25, 0.5]


def test_covariances_groups_and_mac_match_statsmodels_and_scipy(sp500):
    parts = [sp500[j * 5030 // 12 : (j + 1) * 5030 // 12] for j in range(12)]
    grouped = np.array([acovf(np.abs(part), nlag=3)[3] for part in parts])
    result = ms.group_t(sp500, power=1, lags=[3], groups=12, covariance=True, level=0.99)
    test = stats.ttest_1samp(grouped, 0)
    assert_allclose(result.by_group.loc[3], grouped)
    assert_allclose(result.table.loc[3, ["lower", "upper", "p"]], [*test.confidence_interval(0.99), test.pvalue])
    mac = ms.group_t(sp500, power=1, signed=True, lags=[9]).mac
    assert mac["estimate"] == pytest.approx(acf(sp500, nlags=4)[1:] @ [4, 3, 2, 1] / 5)


def test_hac_error_is_bartletts_for_an_autoregression():
    x = ms.simulate_process("ar", phi=0.6, length=50_000)
    row = ms.group_t(x, power=1, signed=True, lags=[1], hac=True).table.iloc[0]
    assert (row["hac_upper"] - row["hac_lower"]) / 3.92 == pytest.approx(np.sqrt(0.64 / 50_000), rel=0.06)


def test_hac_error_of_mac5_is_that_of_four_independent_correlations(rng):
    mac = ms.group_t(rng.standard_normal(50_000), power=1, signed=True, lags=[1], hac=True).mac
    assert (mac["hac_upper"] - mac["hac_lower"]) / 3.92 == pytest.approx(np.sqrt(30 / 25 / 50_000), rel=0.06)


def test_break_test_is_welchs_statistic_with_fewer_degrees_of_freedom(rng):
    x = np.r_[rng.standard_normal(1600), ms.simulate_process("ar", phi=0.3, length=2400)]
    before, after = (
        [acf(part, nlags=1)[1] for part in np.split(side, side.size // 200)] for side in (x[:1600], x[1600:])
    )
    row = ms.break_test(x, 1600, power=1, signed=True).table.loc[1]
    assert row["p"] == pytest.approx(2 * stats.t(7).sf(stats.ttest_ind(after, before, equal_var=False).statistic))
    assert row["lower"] < 0.3 < row["upper"] and row["lower"] > 0


def test_an_off_centre_date_finds_no_break_in_a_stationary_series(rng):
    samples = (ms.simulate_process("garch", rng=rng) for _ in range(150))
    assert np.mean([ms.break_test(x, 400, lags=[1]).table.loc[1, "p"] <= 0.05 for x in samples]) < 0.09


def test_groups_too_short_for_slow_volatility_say_so(sp500, rng):
    steps = rng.standard_normal(800) * np.repeat([1, 4], 400)
    assert [ms.group_t(x).misses_slow_change for x in (steps, sp500, rng.permutation(steps))] == [True, False, False]


def test_moment_conditions_are_flagged_only_for_fat_tails(sp500, rng):
    needs = {"variance": 2, "kurtosis": 4}
    assert ms.unmet_moments(sp500, needs)[1] == ["kurtosis"]
    assert ms.unmet_moments(rng.standard_normal(300), needs)[1] == []


def test_refusals_name_the_cause(sp500, rng):
    flat = np.r_[np.zeros(100), rng.standard_normal(700)]
    for call, why in (
        (lambda: ms.group_t(sp500, level=0.9), "92%"),
        (lambda: ms.group_t(sp500[:100], lags=[20]), "groups of 12"),
        (lambda: ms.group_t(flat), "group 1 of 8"),
        (lambda: ms.break_test(sp500, 20), "only 20 returns"),
        (lambda: ms.tail_index(sp500[:60]), "too short"),
    ):
        with pytest.raises(ms.InputError, match=why):
            call()
