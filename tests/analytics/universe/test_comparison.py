"""Series and periods side by side, and what changed since a date."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms

DAYS = pd.bdate_range("2010-01-04", periods=1200)


@pytest.fixture(scope="module")
def series():
    return ms.load_sample("sp500").between("2013", None)


def dated(values):
    return pd.Series(0.01 * values, DAYS[: len(values)])


def real(result):
    return set(result.differences.query("real")["measure"])


def test_the_figures_are_those_of_each_method_on_that_date_range(series):
    options = {"level": 0.975, "side": "short", "mean": "zero"}
    result = ms.compare(series, periods={"late": ("2016", None)}, horizon=5, horizons=[20], **options)
    part = series.between("2015-12-31", None)  # the price from which the first return of 2016 starts
    row = result.table.iloc[0]
    expected = ms.by_horizon(part, horizons=[5, 20], **options).table
    pd.testing.assert_frame_equal(result.by_horizon.droplevel(["series", "period"]), expected)
    assert row["var_share_20"] == expected.loc[20, "var_share"]
    assert row["tail_index"] == ms.tail_index(part).estimate
    assert row["gamma"] == pytest.approx(ms.fit_gjr(part.returns).model.gamma)
    for name, finding in ms.diagnose(part, corroborate=False).findings.items():
        assert name == "square_root_rule" or (row[name], row[f"{name}_p"]) == (finding.found, finding.p)


def test_the_headline_names_a_planted_difference_and_no_other(rng):
    result = ms.compare(dated(rng.standard_normal(1200) * np.repeat([1, 2], 600)), periods="halves")
    row = result.differences.set_index("measure").loc["volatility"]
    assert real(result) == {"volatility"} and row["lower"] < 2 < row["upper"]
    assert f"“Second half” against “First half”, volatility is {row['estimate']:.2f} times as high" in result.summary


@pytest.mark.parametrize("periods", ["halves", "stress"])
def test_the_tails_and_clustering_of_a_coarsely_rounded_price_are_not_compared(rng, periods):
    interest = (0.04 + 0.01 * np.sin(np.arange(1200) / 200)) / 252
    prices = pd.Series(100 * np.exp(np.cumsum(interest + 1e-6 * rng.standard_normal(1200))), DAYS, name="Close")
    exact = ms.compare(ms.read_series(prices.to_csv(), kind="prices"), periods=periods)
    rounded = ms.compare(ms.read_series(prices.round(2).to_csv(), kind="prices"), periods=periods)
    assert set(exact.differences["measure"]) - set(rounded.differences["measure"]) == {"tail_index", "clustering"}
    assert any("coarsely rounded" in note for note in rounded.notes)
    assert not any("coarsely rounded" in note for note in exact.notes)


def test_a_break_that_was_found_leads_the_headline_whatever_the_other_tests_say():
    result = ms.compare(ms.load_sample("sp500"), periods="break")
    assert result.summary.startswith("S&P 500 had a break in tails between") and result.table["searched"].all()
    assert "Nothing clearly differs" not in result.summary


def test_moving_together_shows_a_difference_that_the_series_alone_would_hide(rng):
    market = ms.simulate_process("garch", length=1200, alpha=0.1, gamma=0, beta=0.88, rng=1)
    geared = 1.1 * market + 0.05 * rng.standard_normal(1200)
    together = ms.compare({"a": dated(market), "b": dated(geared)})
    apart = ms.compare({"a": dated(market), "b": dated(geared).shift(2000, freq="B")})
    assert "volatility" in real(together) and together.differences["paired"].all()
    assert not real(apart) and not apart.differences["paired"].any()


def test_a_multiple_of_a_series_differs_only_in_size(rng):
    returns = dated(rng.standard_t(5, 400))
    rows = ms.compare(pd.DataFrame({"a": returns, "b": 3 * returns})).differences.set_index("measure")
    assert rows.loc["volatility", "estimate"] == pytest.approx(3)
    assert (rows.loc[["tail_index", "autocorrelation", "scaling", "clustering"], "p"] == 1).all()


def test_a_benchmark_is_in_every_pair_and_confidence_sets_the_width(rng):
    frame = pd.DataFrame({name: dated(rng.standard_normal(200)) for name in "abc"})
    wide = ms.compare(frame, benchmark="b", workers=1).differences
    narrow = ms.compare(frame, benchmark="b", confidence=0.8).differences
    assert set(zip(wide["first_series"], wide["second_series"], strict=True)) == {("b", "a"), ("b", "c")}
    assert (narrow["lower"] > wide["lower"]).all() and (narrow["upper"] < wide["upper"]).all()


def test_a_series_that_misses_a_period_is_named_and_the_rest_go_on(rng):
    returns = dated(rng.standard_normal(400))
    result = ms.compare({"long": returns, "late": returns[250:], "flat": 0 * returns}, periods="halves")
    assert list(result.table.index) == [("long", "First half"), ("long", "Second half"), ("late", "Second half")]
    assert set(result.failures) == {"flat", "late, First half"}


def test_series_of_two_frequencies_are_shown_but_not_tested(series):
    result = ms.compare({"daily": series, "monthly": series.resample("monthly")})
    assert result.differences.empty and "Daily and monthly series are not tested" in result.notes[0]
    assert list(result.table["horizon"]) == [10, 3]


@pytest.mark.parametrize("options", [{}, {"side": "short", "mean": "sample"}])
def test_then_and_now_are_the_forecasts_of_those_dates(series, options):
    changes = ms.compare(series, since="2018-09", horizon=5, **options).changes.droplevel("series")
    for column, part in (("then", series.between(None, "2018-09")), ("now", series)):
        row = ms.forecast_risk(part, horizons=[5], levels=[0.99], **options).table.iloc[0]
        assert_allclose(changes[column], row[["var_share", "es_share"]].astype(float))
    assert_allclose(changes["then"] + changes["volatility"] + changes["evidence"], changes["now"])


def test_a_storm_like_earlier_ones_is_volatility_and_a_first_jump_is_new_evidence(rng):
    storm = ms.compare(ms.load_sample("sp500").between("2005"), since="2018-09-28").changes.iloc[0]
    assert storm["volatility"] > 5 * abs(storm["evidence"])

    returns = rng.standard_normal(1200)
    returns[610:900:15] = -5  # long over by the end, so volatility is as it was
    jumps = ms.compare(dated(returns), since=DAYS[600], horizon=1)
    change = jumps.changes.iloc[0]
    assert change["evidence"] > 3 * abs(change["volatility"])
    assert list(jumps.table["fat_tails"]) == [False, True]


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"since": "2030"}, "nothing has come since"),
        ({"since": "2013-01-20"}, "As of 2013-01-20"),
        ({"since": "2018", "periods": "halves"}, "not both"),
        ({"periods": "1990; 2018"}, "“1990” cannot be analysed"),
        ({"benchmark": "x"}, "not among the series"),
        ({"side": "both"}, "side"),
    ],
)
def test_bad_requests_name_the_cause(series, options, why):
    with pytest.raises(ms.InputError, match=why):
        ms.compare(series, **options)
