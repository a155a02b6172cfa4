import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.diagnosis import QUESTIONS
from tests.support.sums import wrapped_ratio


def test_a_row_has_the_numbers_of_the_series_own_functions():
    samples = ms.load_samples()
    result = ms.screen(samples)
    for name in ("S&P 500", "US size factor", "Baa bond yield"):
        series, row = samples[name], result.table.loc[name]
        h = series.frequency.risk_horizon
        findings = ms.diagnose(series, horizon=h).findings
        assert result.found.loc[name].tolist() == [finding.found for finding in findings.values()]
        assert [row[f"{key}_p"] for key in list(QUESTIONS)[:4]] == [f.p for f in list(findings.values())[:4]]
        forecast = ms.forecast_risk(series, horizons=[h], levels=[0.99])
        assert (row["var"], row["es"]) == tuple(forecast.table.iloc[0][["var", "es"]])
        assert row["rule_error"] == forecast.rule_gap(0.99, h).ratio - 1
        assert row["tail_index"] == ms.usual_tail(series).estimate
        assert row["variance_ratio"] == pytest.approx(wrapped_ratio(series.returns.to_numpy(), h))
        assert row["persistence"] == ms.fit_gjr(series).model.persistence
        match = ms.match_pattern(series)
        assert (row["pattern"], row["recipe"]) == (match.best or "none", match.recipe.summary)
        assert result.curves.loc[name, (2, 10)] == ms.moment_ratio_curve(series, power=2)[9]


def test_noise_lights_up_nothing_and_the_odd_one_out_shows(rng):
    series = {f"noise {i}": rng.standard_normal(600) for i in range(80)}
    series |= {"odd": ms.simulate_process("ar", phi=0.4, length=600), "flat": np.zeros(600), "short": np.ones(3)}
    series["prices"] = 100 + rng.standard_normal(600).cumsum()
    result = ms.screen(series)
    lit = result.table[list(QUESTIONS)].any(axis=1)
    assert lit[lit].index.tolist() == ["odd"] and result.alone.eq(True).sum(axis=None) > 3
    assert {name: cause.split()[2] for name, cause in result.failures.items()} == {
        "flat": "are",
        "short": "is",
        "prices": "look",
    }
    differs = ms.atlas(result).places["differs"]
    assert differs[differs != ""].to_dict() == {"odd": "persists more"}
    few = {name: series[name] for name in list(series)[:3]}
    pd.testing.assert_series_equal(ms.screen(few, workers=1).table["es"], result.table["es"][:3])


def test_a_list_of_failures_is_an_empty_table():
    result = ms.screen({"flat": np.zeros(100)})
    assert result.table.empty and "constant" in result.failures["flat"]


def test_copies_of_a_series_add_no_evidence_to_a_pooled_backtest():
    series = ms.load_sample("sp500").between("2012-01-01")
    one, three = (ms.pooled_backtest(dict.fromkeys("abc"[:count], series)) for count in (1, 3))
    alone = ms.backtest_var(series, window=879, refit=219, step=1).table
    assert one.table["exceptions"].to_dict() == alone["exceptions"].to_dict()
    assert three.forecasts == 3 * one.forecasts and three.inflation == pytest.approx(3 * one.inflation)
    assert_allclose(
        three.table.loc["ewma", ["rate", "lower", "upper", "p"]], one.table.loc["ewma", ["rate", "lower", "upper", "p"]]
    )


def test_pandas_dates_set_the_order_and_the_horizon():
    returns = ms.load_sample("market").returns[-300:]
    table = ms.screen({"forwards": returns, "backwards": returns[::-1]}).table
    assert table["horizon"].tolist() == [3, 3] and table["var"].nunique() == 1


def test_prices_are_not_pooled_and_the_atlas_needs_a_screen():
    series = ms.load_sample("sp500").between("2017-08-01")
    assert "look like prices" in ms.pooled_backtest({"a": series, "b": series.observations}).failures["b"]
    with pytest.raises(ms.InputError, match="result of screen"):
        ms.atlas({"a": series})


def test_only_a_series_with_wrong_values_is_suspect():
    clean = ms.load_sample("sp500").between("2017-01-01")
    ticked = clean.observations.copy()
    ticked.iloc[200] *= 1.35
    table = ms.screen({"clean": clean, "ticked": ms.read_series(ticked, repair=False)}).table
    assert table["suspect"].tolist() == [False, True] and table.loc["ticked", "warnings"].startswith("Likely bad tick")
    waiting = ms.screen({"clean": clean, "ticked": ms.read_series(ticked)})
    assert list(waiting.table.index) == ["clean"] and "Choose fix=" in waiting.failures["ticked"]


def test_missing_returns_draw_a_warning_but_a_late_start_does_not(rng):
    days = pd.bdate_range("2020-01-01", periods=300)
    frame = pd.DataFrame(0.01 * rng.standard_normal((300, 2)), days, ["late", "holed"])
    frame.iloc[:20, 0] = frame.iloc[-5:, 0] = frame.iloc[[2, 100], 1] = np.nan
    table = ms.screen(frame[::-1]).table
    assert table["observations"].tolist() == [275, 298] and "missing" not in table.loc["late", "warnings"]
    caution = "2 missing returns were left out, the first at 2020-01-03."
    assert caution in table.loc["holed", "warnings"] and caution in ms.portfolio(frame).warnings[-1]
