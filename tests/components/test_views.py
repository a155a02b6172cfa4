"""Every view, without a browser."""

import re
from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from components.blocks import Card, Figures, Finding, Note, joined
from components.exports.document import Section
from components.panels import PANELS, SETTINGS, VIEWS
from components.runtime.sources import DATA_SETTINGS
from components.runtime.views import compute
from components.runtime.workbench import NeedsJobError, Workbench

SHORT = {"src": "sample:sp500", "start": "2013-01-01", "paths": 10_000, "bt_refit": 400}


def numbers(value):
    """Every number within a result."""
    if is_dataclass(value):
        return [n for field in fields(value) for n in numbers(getattr(value, field.name))]
    if isinstance(value, dict):
        return [n for part in value.values() for n in numbers(part)]
    if isinstance(value, pd.DataFrame):
        value = value.select_dtypes("number")
    return list(np.ravel(value)) if isinstance(value, float | np.ndarray | pd.Series | pd.DataFrame) else []


def check(view, content):
    assert isinstance(content.lead[0], Finding | Card) or view == "series"
    for figure in (figure for block in content if isinstance(block, Figures) for figure in block.figures):
        go.Figure(figure.data, figure.layout)
        assert figure.title and all(figure.layout[axis]["title"]["text"] for axis in ("xaxis", "yaxis"))
        assert "drag" not in figure.layout["xaxis"]["title"]["text"]  # reports share the figure
        assert any(value is not None for trace in figure.data for value in trace["y"])
    words = " ".join(Section(None, None, list(content), "").sentences)
    cells = " ".join(cell for table in content.tables for row in table.body for cell in row)
    assert not re.search(r"\b(nan|inf|None\.|np\.)\b|\d\.\d{9}|\de[-+]\d|[{}]", f"{words} {cells}"), words + cells
    return words


@pytest.mark.parametrize("view", VIEWS)
def test_view_is_sound_and_its_python_reproduces_it(services, view):
    bench = Workbench(services)
    check(view, compute(bench, VIEWS[view], SHORT | {"seed": 7})[1])
    rerun = {}
    exec(bench.code, rerun)
    assert len(bench.results) > 1
    for name, value in bench.results.items():
        assert_allclose(numbers(rerun[name]), numbers(value), rtol=1e-12, err_msg=name)


@pytest.mark.parametrize(
    ("view", "values", "says"),
    [
        ("curves", {"mr_model": True, "mr_auto": True, "mr_pattern": True, "pattern": "arch"}, "fitted GJR"),
        ("curves", {"compare": ["src=sample:wti", "src=upload:gone"], "filter": "garch"}, "Comparison 2 is left out"),
        ("curves", {"mr_alpha": 1.7, "mr_power": 0.5, "mr_draws": 100}, "No reading"),
        ("gallery", {"pattern": "student", "garch_beta": 0.99}, "explodes"),
        ("ratios", {"filter": "gjr", "sk_horizons": "2, 60"}, "GJR skewed t residuals"),
        ("term", {"taylor": True, "of": "forward_variance", "if_nu": 7}, "needs ν > 8"),
        ("term", {"if_nu": 2.5, "if_beta": 1, "gjr_longest": 250}, "no finite kurtosis"),
        ("term", {"uncertain": True, "dist": "normal", "gjr_longest": 5, "origin": "2016-06-24"}, "2016-06-24"),
        ("distribution", {"if_nu": 3.5}, "rely on the simulation"),
        ("distribution", {"if_volatility": 80}, "What if: one 10-day return"),
        ("term", {"start": "2018-01-01"}, "Unreliable fit: over 120 days"),
        ("model", {"start": "2018-01-01"}, "Unreliable fit: half of"),
        ("risk", {"if_volatility": 80, "horizon": 1}, "set to 80.0% a year"),
        ("intervals", {"ac_hac": True, "ac_measure": "covariance", "ac_absolute": 2}, "too high"),
        ("break", {"ac_break": "2016-01-02"}, "2016-01-04"),
    ],
)
def test_options(services, view, values, says):
    bench = Workbench(services)
    content = compute(bench, VIEWS[view], SHORT | values)[1]
    check(view, content)
    assert says in " ".join(Section(None, None, list(content), "").sentences)
    exec(bench.code, {})


def awkward(name):
    rng, days = np.random.default_rng(8), pd.bdate_range("2010-01-04", periods=400)
    z = rng.standard_t(4, 400)
    return {
        "fund": pd.Series(z[:60] / 50, pd.date_range("2015-01-31", periods=60, freq="ME"), name="Return"),
        "shortest": pd.Series(z[:30] / 50, days[:30], name="Return"),
        "pegged": pd.Series(7.8 + np.cumsum(z * (rng.random(400) < 0.04)) / 500, days, name="Close"),
        "rate": pd.Series(np.cumsum(z) / 20, days, name="Yield"),
        "undated": pd.Series(z / 100, name="Return"),
    }[name]


# By series and view, words that must appear and words that must not.
WORDING = {
    ("fund", "break"): ("dependence at lag 1", "No result"),
    ("fund", "powers"): ("for any of these powers", "no power for"),
    ("pegged", "risk"): ("Unreliable fit", "is 0.0% of"),
    ("rate", "risk"): ("points, and the expected shortfall", "position's value"),
    ("rate", "distribution"): ("10-day change", "10-day return"),
    ("rate", "scores"): ("of the changes", "of the returns is"),
    ("undated", "break"): ("observation 201", "Choose a date"),
}


@pytest.mark.parametrize("name", ["fund", "shortest", "pegged", "rate", "undated"])
def test_awkward_series_get_a_result_or_a_reason(services, tmp_path, name):
    awkward(name).to_csv(path := tmp_path / "a.csv", index=name != "undated")
    shown = 0
    for key, view in VIEWS.items():
        try:
            words = check(key, compute(Workbench(services), view, {"src": "file:a", "paths": 10_000}, path)[1])
            shown += 1
        except ms.InputError as error:
            words = f"No result. {error}"
        wanted, unwanted = WORDING.get((name, key), ("", "internal"))
        assert wanted in words and unwanted not in words, key
    assert shown >= 12


def test_a_run_of_notes_becomes_one():
    notes = [Note("A.", warning=True), Note("B.", warning=True), Note("C."), Finding("D."), Note("E.")]
    assert joined(notes) == [Note("A. B.", warning=True), *notes[2:]]


def test_a_control_recomputes_only_what_depends_on_it(services):
    compute(Workbench(services), VIEWS["curves"], SHORT)
    ctx, _ = compute(Workbench(services, allowance=0), VIEWS["curves"], SHORT | {"mr_level": "0.99"})
    assert ctx.bench.results["left"].level == 0.99
    with pytest.raises(NeedsJobError):
        compute(Workbench(services, allowance=0), VIEWS["curves"], SHORT | {"mr_block": 20})


def test_defaults_follow_the_frequency(services):
    ctx, content = compute(Workbench(services), VIEWS["risk"], {"freq": "monthly"})
    assert "3-month" in content.lead[0].headline
    assert f"{100 * np.sqrt(12 * ctx.bench.results['fit'].next_variance):.1f}% a year" in content.lead[0].detail


@pytest.mark.parametrize(
    "values", [{"mr_draws": 10**9}, {"mr_draws": "x"}, {"mr_level": 2}, {"filter": {"a": 1}}, {"src": "file:app.py"}]
)
def test_the_server_checks_every_setting(services, values):
    with pytest.raises(ms.InputError, match=r"must be|does not name"):
        compute(Workbench(services), VIEWS["curves"], values)


def test_setting_and_view_keys_are_unique():
    assert len(VIEWS) == sum(len(panel.views) for panel in PANELS)
    assert len(SETTINGS) == 2 + sum(len(panel.settings) for panel in PANELS)
    assert not set(SETTINGS) & {"tab", "view", *(setting.key for setting in DATA_SETTINGS)}
