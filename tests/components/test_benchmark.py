"""One benchmark serves every view, the report and the commands."""

import json

import numpy as np
import pandas as pd
import pytest

import momentscope as ms
from components import text
from components.blocks import Figures
from components.cli import main
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime import sources, uploads
from components.runtime.workbench import Workbench
from tests.support.views import check

VALUES = {"src": "sample:nasdaq", "start": "2015-01-01", "benchmark": "src=sample:sp500", "mr_draws": 200}


def said(services, view, **values):
    content = compute(Workbench(services), VIEWS[view], VALUES | values)[1]
    return f"{check(view, content)} {[table.body for table in content.tables]}", content


@pytest.fixture
def path(tmp_path):
    market, own = np.random.default_rng(2).normal(0.005, 0.04, (2, 121))
    columns = {"Fund": 0.5 * market[1:] + 0.4 * market[:-1] + own[1:] / 3, "Index": market[1:], "Other": own[1:]}
    dates = pd.date_range("2001-01-31", periods=120, freq="ME", name="Date")
    pd.DataFrame(columns, dates).round(6).to_csv(tmp_path / "funds.csv")
    return tmp_path / "funds.csv"


def test_the_view_the_overview_and_the_screen_give_one_beta(services):
    pair = (ms.load_sample(name).between("2015-01-01", None) for name in ("nasdaq", "sp500"))
    beta = text.fixed(ms.comovement(*pair, horizons=[5]).table.loc[5, "beta"])
    for view in ("benchmark", "against"):
        assert f"{beta} over the second" in said(services, view, horizon=5)[0]
    table = said(services, "series_list", list="sample", list_horizon=5)[1].tables[1]
    row = next(row for row in table.body if row[0].startswith("NASDAQ"))
    assert row[table.head.index("Corrected beta")] == beta


def test_the_share_and_the_rate_reach_the_mix(services):
    def cash(**values):
        return said(services, "benchmark", **values)[1].tables[0].frame.loc["cash"]

    assert cash(mix_share=50)["volatility"] == pytest.approx(cash()["volatility"] * 0.5 / 0.8, rel=0.01)
    assert cash(risk_free=10)["compound_return"] - cash()["compound_return"] == pytest.approx(0.02, abs=0.002)


def test_it_is_laid_over_the_curves_and_compared_on_the_same_dates(services):
    figure = next(block for block in said(services, "curves")[1] if isinstance(block, Figures)).figures[0]
    assert any(str(trace.get("name")).startswith("S&amp;P 500, 2015") for trace in figure.data)
    assert "S&P 500 2015-01" in said(services, "compare")[1].tables[0].head[-1]


@pytest.mark.parametrize("benchmark", ["src=sample:baa", "src=sample:market", "src=sample:nasdaq"])
def test_another_kind_another_frequency_and_the_series_itself_all_give_a_view(services, benchmark):
    assert "correlation" in said(services, "benchmark", benchmark=benchmark)[0]


def test_a_benchmark_that_cannot_be_had_is_named_as_the_cause(services):
    with pytest.raises(ms.InputError, match="benchmark"):
        said(services, "benchmark", benchmark="src=sample:none")


def test_a_spread_is_a_series_with_a_link_of_its_own(services):
    choices = said(services, "benchmark")[1].rest[-1].choices
    source = choices["hedged spread"]["src"]
    expected = ms.spread(*(ms.load_sample(name).between("2015", None) for name in ("nasdaq", "sp500")), how="hedged")
    assert sources.load(Workbench(services), {"src": source}).observations.equals(expected.observations)
    assert "fitted hedge" in ms.diagnose(expected).findings["slow_reversion"].evidence
    assert said(services, "portrait", src=source, start=None)[0]


def test_a_spread_names_the_uploads_behind_it_even_within_another_link():
    first, second = "a" * 32, "b" * 32
    inner = sources.spread_source("ratio", {"src": f"upload:{first}"}, {"src": f"upload:{second}"})
    assert uploads.named_in(sources.spread_source("ratio", {"src": inner}, {"src": "sample:vix"})) == [first, second]


def test_a_reverting_series_shows_where_it_stands_and_what_followed(services):
    words, content = said(services, "walk", src="sample:vix", rw_draws=199)
    logs = np.log(ms.load_sample("vix").between("2015", None).observations.iloc[1:])
    assert f"{(logs.iloc[-1] - logs.mean()) / logs.std():.1f} deviations above" in words
    assert {"Half-life by period", "What followed earlier stretches"} <= {table.title for table in content.tables}


def test_the_commands_take_a_series_of_the_file(path):
    many = ms.read_many(path)
    beta = ms.comovement(many["Fund"], many["Index"], horizons=[3]).table.loc[3, "beta"]
    out = path.with_name("out.json")
    assert main(["report", str(path), "--benchmark", "Index", "--sections", "risk", "-o", str(out)]) == 0
    assert text.fixed(beta) in " ".join(json.loads(out.read_text())["views"]["benchmark"]["findings"])
    out = path.with_name("out.csv")
    assert main(["screen", str(path), "--benchmark", "Index", "-o", str(out)]) == 0
    assert pd.read_csv(out, comment="#", encoding="utf-8-sig")["beta"].iloc[0] == pytest.approx(beta)
    assert main(["compare", str(path), "--only", "Fund", "--benchmark", "market", "-o", str(out)]) == 0
    assert pd.read_csv(out, comment="#", encoding="utf-8-sig")["series"].nunique() == 2


def test_a_notebook_hands_over_a_loaded_benchmark(path):
    many = ms.read_many(path)
    shown = ms.show(many["Fund"], "benchmark", benchmark=many["Index"])
    assert "Fund followed Index by 1 month" in " ".join(shown.text)
