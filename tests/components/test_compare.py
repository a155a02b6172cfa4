"""The Compare view and its command, without a browser."""

import json

import openpyxl
import pandas as pd
import pytest

import momentscope as ms
from components.blocks import Figures
from components.cli import main
from components.exports import references
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.client import wide_file
from tests.support.views import check

SHORT = {"src": "sample:sp500", "start": "2014-01-01"}


def shown(services, view="compare", **values):
    return compute(Workbench(services), VIEWS[view], SHORT | values)


def cells(content, title):
    table = next(table for table in content.tables if table.title == title)
    return pd.DataFrame(table.body, columns=table.head)


def test_a_period_has_the_numbers_of_its_own_tabs(services):
    ctx, content = shown(services, seed=3)
    row = ctx.bench.results["comparison"].table.iloc[1]
    printed = cells(content, "Findings by series and period").set_index("Figure")["Second half"]
    period = {"start": printed["From"], "end": printed["To"], "seed": 3}

    def tab(view):
        return shown(services, view, **period)[0].bench.results

    curves = tab("curves")
    assert (row["slope_1"], row["band_1_p"]) == (curves["lesser"].slope, curves["lesser"].curve_p)
    assert (row["slope_2"], row["band_2_p"]) == (curves["squared"].slope, curves["squared"].axis_p)
    ratio = tab("ratios")["result"].table.loc[10]
    assert (row["ratio_test"], row["ratio_test_p"]) == pytest.approx((ratio["joint"], ratio["joint_p_perm"]))
    assert row["persistence"] == tab("model")["fit"].model.persistence
    group_t = tab("intervals")["signed"].table.loc[1]
    assert all(row[f"group_t_{name}"] == group_t[name] for name in ("lower", "upper", "p"))
    assert row["tail_index"] == tab("tails")["both"].estimate
    score = tab("scores")["result"].table.loc["t", "Joint"]
    assert (row["score_test"], row["score_test_p"]) == pytest.approx((score["statistic"], score["p_boot"]))
    var = (
        cells(content, "Figures by horizon")
        .set_index(["Period", "Horizon (days)"])
        .loc[("Second half", "10"), "99% VaR"]
    )
    assert f"VaR is {var}" in check("forecast", shown(services, "forecast", **period)[1])


def test_curves_have_bands_names_and_one_scale(services):
    content = shown(services, compare=["src=sample:nasdaq&start=2014-01-01"])[1]
    row = next(block for block in content if isinstance(block, Figures)).figures
    assert row[0].title.startswith("S&P 500") and row[1].title.startswith("NASDAQ")
    assert row[0].layout["yaxis"]["range"] == row[1].layout["yaxis"]["range"]
    assert all(any(trace.get("name") == "95% uniform band" for trace in figure.data) for figure in row)


@pytest.mark.parametrize(("periods", "is_searched"), [("stress", True), ("break", True), ("halves", False)])
def test_a_search_is_owned_up_to(services, periods, is_searched):
    assert ("searching the data" in check("compare", shown(services, cmp_periods=periods)[1])) == is_searched


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({"cmp_periods": "typed", "cmp_typed": "1990"}, "2014-01-02"),
        ({"since": "2030"}, "nothing has come"),
    ],
)
def test_a_period_that_does_not_fit_is_explained_and_the_halves_stay(services, values, why):
    content = shown(services, **values)[1]
    assert why in check("compare", content)
    assert list(cells(content, "Findings by series and period")) == ["Figure", "First half", "Second half"]


def test_what_changed_quotes_the_risk_tab_then_and_now(services):
    risk = {"horizon": 5, "side": "short", "var_level": "0.975"}
    ctx, content = shown(services, since="2018-09-28", **risk)
    assert "5-day 97.5% VaR of a short position has risen" in check("compare", content)
    _, then, _, _, now = cells(content, "What changed").iloc[0]
    assert f"VaR is {then}" in check("forecast", shown(services, "forecast", origin="2018-09-28", **risk)[1])
    assert f"VaR is {now}" in check("forecast", shown(services, "forecast", **risk)[1])
    exec(ctx.bench.code, rerun := {})
    assert rerun["changed"].changes.equals(ctx.bench.results["changed"].changes)


def test_every_series_of_the_list_is_the_librarys_comparison(services):
    ctx, content = shown(services, every_series=True, start="2017-01-01")
    exec(ctx.bench.code, rerun := {})
    assert content.lead[0].headline == rerun["comparison"].summary
    assert len(cells(content, "Findings by series and period")) == len(rerun["comparison"].table) > 6


@pytest.mark.parametrize("view", ["curves", "compare"])
def test_show_compares_with_a_loaded_series(view):
    series, other = (ms.load_sample(name).between("2017", None) for name in ("sp500", "nasdaq"))
    result = ms.show(series, view, compare=other)
    assert "NASDAQ" in "".join(figure.to_json() for figure in result.figures)
    exec(result.code, {"series": series, "other_1": other})


def test_two_columns_of_one_file_go_by_their_own_names(wide):
    many = ms.read_many(wide)
    table = ms.show(many["S0"], "compare", compare=many["S1"]).tables["Findings by series and period"]
    assert list(table) == ["Figure", "S0", "S1"]


def test_show_takes_periods_as_compare_does():
    periods = {"early": ("2016", "2016"), "late": ("2018-01-01", None)}
    table = ms.show(ms.load_sample("sp500"), "compare", periods=periods).tables["Findings by series and period"]
    assert list(table) == ["Figure", "early", "late"]


@pytest.fixture
def wide(tmp_path):
    (path := tmp_path / "wide.csv").write_text(wide_file(3, 300))
    return path


def test_the_command_writes_the_librarys_table(wide, tmp_path):
    flags = ["--periods", "halves", "--only", "S0", "--only", "S2", "--horizon", "5", "--level", "0.95", "--seed", "2"]
    assert main(["compare", str(wide), *flags, "-o", str(tmp_path / "out.csv")]) == 0
    written = pd.read_csv(tmp_path / "out.csv", comment="#")
    many = ms.read_many(wide)
    table = ms.compare(
        {name: many[name] for name in ("S0", "S2")}, periods="halves", horizon=5, level=0.95, rng=2
    ).table
    for column in ("tail_index", "var_share_5", "ratio_test_p"):
        assert list(written[column]) == pytest.approx(list(table[column]))


@pytest.mark.parametrize("suffix", ["html", "xlsx", "json"])
def test_the_command_says_what_changed_in_every_format(wide, tmp_path, capsys, suffix):
    path = tmp_path / f"out.{suffix}"
    assert main(["compare", str(wide), "--since", "2010-12", "-o", str(path)]) == 0
    assert "of 3 series" in capsys.readouterr().out
    if suffix == "xlsx":
        words = str([list(sheet.values) for sheet in openpyxl.load_workbook(path)])
    else:
        words = str(json.loads(path.read_text())) if suffix == "json" else path.read_text()
    assert "New evidence" in words


@pytest.mark.parametrize(
    ("flags", "why"),
    [
        (["--periods", "2011 to 2010"], "Swap the two"),
        (["--only", "S9"], "There are S0, S1 and S2"),
        (["--since", "2010", "--periods", "halves"], "not both"),
    ],
)
def test_the_command_refuses_in_one_line(wide, capsys, flags, why):
    assert main(["compare", str(wide), *flags]) == 1
    assert why in capsys.readouterr().err


def test_the_command_writes_latex_with_sample_sizes_and_all_five_papers(tmp_path):
    out = tmp_path / "a.tex"
    assert main(["compare", "market", "--periods", "whole", "-o", str(out)]) == 0
    code = out.read_text()
    assert f"Observations & {ms.load_sample('market').count:,} " in code
    assert len(references.cited_in([code])) == 5
