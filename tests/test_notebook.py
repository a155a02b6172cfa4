"""Results and views as a notebook shows them."""

import inspect
import io
import pickle

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

import momentscope as ms
from analytics.core.results import Result
from components import glossary


def test_every_result_has_a_short_summary_and_an_html_form_that_keeps_text_as_text():
    series = ms.read_series(ms.load_sample("sp500").observations[-600:].rename("<b>Close</b>"), name="<b>x</b>")
    many, fit = ms.SeriesSet({"<b>a</b>": series, "b": series}, {"<b>c</b>": "<b>why</b>"}), ms.fit_gjr(series)
    model, curves = (fit.model, fit.next_variance), [ms.moment_ratio(series, power=p, draws=50) for p in (1, 2)]
    plain = (
        ms.diagnose,
        ms.summarise,
        ms.forecast_risk,
        ms.priips,
        ms.variance_ratios,
        ms.curve_sources,
        ms.ratio_tests,
    )
    plain += (
        ms.match_pattern,
        ms.find_breaks,
        ms.rolling,
        ms.drawdowns,
        ms.random_walk_tests,
        ms.tail_index,
        ms.group_t,
    )
    plain += (ms.predictability, ms.compare_filters, ms.screen_one, ms.backtest_tally, ms.compare)
    results = [series, many, fit, curves[0], ms.read_curves(*curves)["tails"], *(call(series) for call in plain)]
    results += [call(*model) for call in (ms.gjr_moments, ms.aggregated_law, ms.gjr_risk, ms.predictive_distribution)]
    results += [call(many) for call in (ms.screen, ms.pooled_backtest, ms.es_contributions)]
    results += [ms.atlas(results[-3]), ms.gjr_limits(fit.model), ms.sample_shape(series, fit.model, draws=20)]
    results += [ms.moment_band(fit, horizon=3, draws=40), ms.break_test(series, 300), results[5].findings["fat_tails"]]
    results += [backtest := ms.backtest_var(series, window=300), backtest.evaluations["ewma"]]
    results += [ms.pair_forecasts(series, 0.02 + 0 * series.returns), ms.portfolio_exposure("<b>a</b> 1", many)]
    results += [call(series) for call in (ms.by_horizon, ms.horizon_curves, ms.scaling_record, ms.stressed_risk)]
    results += [call(series) for call in (ms.leverage, ms.slow_reversion, ms.shape_sources)]
    results += [ms.Recipe("ar_garch")]
    results += [ms.comovement(series, ms.load_sample("nasdaq")), ms.mix(series, ms.load_sample("nasdaq"))]
    results += [ms.stretches(series)]
    for result in results:
        assert len(repr(result)) < 2200 and "array(" not in repr(result), repr(result)
        assert type(result).__name__ in result._repr_html_() and "<b><b>" not in result._repr_html_()
        assert "<td><b>" not in result._repr_html_() and "<b>why" not in result._repr_html_()
    exported = {kind for name in ms.__all__ if inspect.isclass(kind := getattr(ms, name)) and issubclass(kind, Result)}
    assert {type(result) for result in results} == exported


def test_show_gives_editable_figures_and_tables_with_the_librarys_numbers(sp500):
    shown = ms.show(pd.Series(sp500[:900], name="<b>mine</b>"), "Curves", draws=200, level=0.9, seed=3)
    band = next(trace for trace in shown.figures[1].data if trace.name == "90% uniform band")
    assert isinstance(shown.figures[0], go.Figure)
    assert_allclose(band.y, ms.moment_ratio(sp500[:900], draws=200, level=0.9, rng=3).upper)
    ratios = shown.tables["Lo-MacKinlay variance ratio tests"]["Variance ratio"]
    assert_allclose(ratios[:4], ms.variance_ratios(sp500[:900]).table["ratio"])
    shown.figures[0].update_layout(title="Edited")
    assert "Edited" in shown._repr_html_() and len(repr(shown)) < 2000


def test_show_takes_the_overview_and_lists(rng):
    assert len(ms.show(ms.load_sample("market"), start=pd.Timestamp("1990-01-01")).text) > 14
    frame = pd.DataFrame(0.01 * rng.standard_normal((300, 2)), columns=["a", "b"]).assign(c=np.nan)
    assert list(ms.show(frame, "screen").tables["Series"]["Series"]) == ["a", "b"]
    weights = ms.show(frame, "portfolio", weights={"a": 0.7, "b": 0.3}).tables["Contributions"]["Weight"]
    assert sorted(weights) == [0.3, 0.7]


@pytest.mark.parametrize(
    ("view", "settings", "why"), [("curve", {}, "no view"), ("heat", {"tt_windw": 5}, "Did you mean")]
)
def test_show_names_a_wrong_view_or_setting(sp500, view, settings, why):
    with pytest.raises(ms.InputError, match=why):
        ms.show(sp500, view, **settings)


def test_a_term_is_explained_once_and_only_as_a_whole_word():
    text = "Tail index, MAC(5) and ζ = 1; ζ again, E[a^1.5], VaRs, TESTS."
    pieces = list(glossary.pieces(text))
    assert "".join(piece for piece, _ in pieces) == text
    assert [piece for piece, meaning in pieces if meaning] == ["Tail index", "MAC(5)", "ζ", "E[a^1.5]"]


def test_settings_may_come_from_numpy_or_pandas_and_a_portfolio_is_the_librarys(rng):
    returns = pd.DataFrame(rng.normal(0, 0.02, (300, 2)), pd.bdate_range("2020-01-01", periods=300), ["A", "B"])
    weights = pd.Series({"A": 0.7, "B": 0.3})
    shown = ms.show(returns, "portfolio", weights=weights, horizon=np.int64(5), level=np.float64(0.99), start=None)
    assert f"{ms.es_contributions(returns, weights, horizon=5).es:.2%}" in shown.text[0]
    with pytest.raises(ms.AmbiguousInputError, match="As decimals"):
        ms.show(100 * returns["A"], "tails")


@pytest.fixture
def book(rng):
    losses = (1000 * rng.standard_normal(500)).round(2)
    columns = {"VaR2d": 3000.0, "ES 2d": 3500.0, "Loss ($)": losses, "Limit": 1500.5 + np.arange(500) % 7}
    return pd.DataFrame(columns, pd.bdate_range("2020-01-01", periods=500, name="Date"))


@pytest.mark.parametrize("form", ["path", "bytes", "text", "open file", "frame"])
def test_show_opens_the_own_var_of_a_series_that_was_read(book, tmp_path, form):
    book.to_csv(path := tmp_path / "book.csv")
    data = path.read_bytes()
    source = {"path": str(path), "bytes": data, "text": data.decode(), "open file": io.BytesIO(data), "frame": book}
    series = ms.read_series(source[form], column="Loss ($)").between("2020-03", "2021-06")
    part = book.loc["2020-03":"2021-06"]
    shown = ms.show(series, "own")
    exceptions = (part["Loss ($)"].rolling(2).sum() > 3000).sum()
    assert f"2-day 99% VaR was exceeded in {exceptions} of {len(part) - 1}" in shown.text[0]
    assert "“ES 2d” as its ES" in shown.text[1]
    exec(shown.code, rerun := {"series": series})
    assert rerun["evaluation"].exceptions == exceptions
    exceptions = (part["Loss ($)"] > part["Limit"]).sum()
    assert f"exceeded in {exceptions} of {len(part)}" in ms.show(series, "own", var="Limit").text[0]


def test_a_var_that_states_its_horizon_is_not_the_default_series(book):
    assert ms.read_series(book.drop(columns="Limit").assign(VaR2d=book["Limit"])).column == "Loss ($)"


def test_a_pickled_series_keeps_its_path_but_not_its_table(book, tmp_path):
    wide = book.join(pd.DataFrame(np.arange(25_000.0).reshape(500, 50) ** 0.5, book.index).add_prefix("Fund "))
    saved = pickle.dumps(ms.read_series(wide, column="Loss ($)"))
    assert len(saved) < wide.to_numpy().nbytes / 5
    with pytest.raises(ms.InputError, match="does not keep its table"):
        ms.show(pickle.loads(saved), "own")

    book.to_csv(path := tmp_path / "book.csv")
    series = pickle.loads(pickle.dumps(ms.read_series(path, column="Loss ($)")))
    assert_allclose(series.other_column("Limit"), book["Limit"])
    book.head(100).to_csv(path)
    with pytest.raises(ms.InputError, match="has changed or gone"):
        series.other_column("Limit")
    with pytest.raises(ms.InputError, match="no other column"):
        ms.show(ms.load_sample("sp500"), "own", var="Limit")
