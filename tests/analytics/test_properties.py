"""What must hold for every method of the library."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import analytics as ms


def _sd(x):
    return np.std(getattr(x, "returns", x))


def _risk(x):
    fit = ms.fit_gjr(x, errors=False)
    table = ms.gjr_risk(fit.model, fit.next_variance, horizons=[5], residuals=fit.std_residuals, paths=1000).table
    return table[["var", "es"]] / _sd(x)


def _forecast(x):
    table = ms.forecast_risk(x, horizons=[5]).table.drop(columns="rule_off")
    return (table / _sd(x)).assign(expected_scaling=table["expected_scaling"])


# Each gives numbers that have no unit.
METHODS = {
    "moment_ratio": lambda x: [(r := ms.moment_ratio(x, draws=100)).curve, r.lower, r.upper],
    "moment_ratio_curve": lambda x: ms.moment_ratio_curve(x, power=0.5),
    "variance_ratios": lambda x: ms.variance_ratios(x).table,
    "ratio_tests": lambda x: ms.ratio_tests(x, draws=50).table.drop(columns="sd"),
    "cumulant_tests": lambda x: ms.cumulant_tests(x)["t"],
    "compare_filters": lambda x: ms.compare_filters(x, draws=0).table.drop(columns="sd"),
    "ar_residuals": lambda x: ms.ar_residuals(x) / _sd(x),
    "risk": _risk,
    "backtest_var": lambda x: ms.backtest_var(x, window=300, refit=500, paths=200).table,
    "forecast_risk": _forecast,
    "sample_shape": lambda x: ms.sample_shape(x, ms.fit_gjr(x, errors=False).model, draws=20).table,
    "tail_index": lambda x: ms.tail_index(x).lower,
    "tail_profile": ms.tail_profile,
    "group_t": lambda x: ms.group_t(x, signed=True, hac=True).table,
    "power_map": lambda x: ms.power_map(x, powers=[0.1, 2]),
    "break_test": lambda x: ms.break_test(x, 250).table,
    "predictability": lambda x: ms.predictability(x, draws=20).table,
    "match_pattern": lambda x: ms.match_pattern(x).table[["weight", "p"]],
    "find_breaks": lambda x: ms.find_breaks(x).table[["at", "p"]],
    "rolling": lambda x: ms.rolling(x, window=300, step=150, draws=39).upper,
    "random_walk_tests": lambda x: ms.random_walk_tests(x, draws=19).table[["statistic", "p"]],
    "curve_sources": lambda x: ms.curve_sources(x).without,
    "summarise": lambda x: [(s := ms.summarise(x)).kurtosis, s.symmetry_p],
    "diagnose": lambda x: [[f.found is True, f.p or 0] for f in ms.diagnose(x, corroborate=False).findings.values()],
}
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


def numbers(method, x):
    return np.asarray(method(x), float)


@every_method
@settings(max_examples=4)
@given(seed=st.integers(0, 1000), exponent=st.floats(-8, 8))
def test_the_unit_changes_nothing(method, seed, exponent):
    x = ms.simulate_process("garch", length=600, rng=seed)
    base = numbers(method, x)
    assert np.isfinite(base).all()
    assert_allclose(numbers(method, x * 10**exponent), base, rtol=1e-4, atol=1e-5)


@every_method
def test_lists_arrays_and_series_agree_and_are_left_alone(method):
    x = ms.simulate_process("garch", length=600)
    x.flags.writeable = False
    dated = pd.Series(x, pd.date_range("2020-01-01", periods=600))
    held = ms.ReturnSeries(dated, "returns", "r", units="money")
    for form in (x.tolist(), dated, pd.Series(x, range(600, 0, -1), dtype="Float64"), held):
        assert_array_equal(numbers(method, form), numbers(method, x))


@pytest.mark.parametrize("method", [ms.fit_gjr, ms.diagnose, ms.moment_ratio_curve])
def test_prices_given_as_returns_are_refused(method, sp500):
    with pytest.raises(ms.AmbiguousInputError, match="look like prices"):
        method(100 * np.exp(sp500[:600].cumsum()))


GOOD = np.random.default_rng(0).standard_normal(600)


@every_method
@pytest.mark.parametrize(
    ("bad", "why"),
    [
        (np.r_[GOOD, np.nan], "missing"),
        ([*GOOD, None], "missing"),
        (np.r_[np.inf, GOOD], "infinite"),
        (np.full(600, 0.01), "constant"),
        (np.diff(np.log(1.01 ** np.arange(600))), "constant"),
        (GOOD[:10], "too short"),
        ([], "too short"),
        (["a"] * 600, "numbers"),
        (GOOD.reshape(2, -1), "one series"),
    ],
)
def test_bad_input_raises_input_error(method, bad, why):
    with pytest.raises(ms.InputError, match=why):
        method(bad)


@every_method
@pytest.mark.parametrize("kind", ["pegged", "outlier", "two values", "trend"])
def test_awkward_series_give_numbers_or_a_reason(method, kind):
    x = {
        "pegged": GOOD * (np.arange(600) % 37 == 0),
        "outlier": np.r_[GOOD[:400], 1e5, GOOD[400:]],
        "two values": np.sign(GOOD),
        "trend": np.arange(600.0),
    }[kind]
    try:
        assert np.isfinite(numbers(method, x)).all()
    except ms.InputError as error:
        assert len(str(error)) > 30
