"""The Screen tab and its command, without a browser."""

import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.data.reading import many
from components.cli import main
from components.exports import report
from components.page import fan_out
from components.panels import VIEWS
from components.panels.views import compute, list_context
from components.runtime import sources
from components.runtime.cache import MemoryCache, SharedCache, on_disk
from components.runtime.failures import NeedsJobError
from components.runtime.store import UploadStore
from components.runtime.workbench import INLINE_SECONDS, Workbench
from tests.components.test_views import check
from tests.support.client import price_file, wide_file


@pytest.fixture
def stocked(services, tmp_path):
    return replace(services, cache=MemoryCache(), store=UploadStore(tmp_path / "uploads", 10**8))


def upload(stocked, text, name="list.csv"):
    return f"upload:{stocked.store.save(name, text.encode())[0]}"


def shown(stocked, view, **values):
    return compute(Workbench(stocked), VIEWS[view], values)


@pytest.mark.parametrize(
    ("view", "result", "column", "key"),
    [
        ("series_list", "screened", "tail_index", "tail_index"),
        ("pooled", "pooled", "rate", "rate"),
        ("portfolio", "parts", "share", "share"),
    ],
)
def test_a_list_view_is_sound_and_its_python_reproduces_it(stocked, tmp_path, monkeypatch, view, result, column, key):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "list.csv").write_text(text := wide_file(3, 420))
    ctx, content = shown(stocked, view, list=upload(stocked, text), start="2010-02-01", seed=3)
    check(view, content)
    exec(ctx.bench.code, rerun := {})
    assert_allclose(sorted(content.tables[0].frame[column]), sorted(rerun[result].table[key]), rtol=1e-12)


def test_a_row_opens_a_series_with_the_same_numbers(stocked):
    ctx, content = shown(stocked, "series_list", list=f"sample;{upload(stocked, wide_file(2))}")
    table = content.tables[0]
    for row in (0, -1):
        spec, cells = ctx.given["rows"][row]["spec"], dict(zip(table.head, table.body[row], strict=True))
        assert f"VaR is {cells['VaR']} of" in shown(stocked, "loss", **spec)[1].lead[0].answer
        assert f"index {cells['Tail index']} " in shown(stocked, "fat_tails", **spec)[1].lead[0].answer


def test_adding_one_ticker_computes_one(stocked, fake_yahoo):
    fake_yahoo.edit = lambda chart: chart["indicators"]["adjclose"][0]["adjclose"].__setitem__(
        0, 80 + fake_yahoo.charts / 10
    )
    shown(stocked, "series_list", list="tickers:LIST1,LIST2,NOPE")
    ctx = replace(
        shown(stocked, "portfolio", list="tickers:LIST1,LIST2,LIST3")[0],
        settings={"list_horizon": None, "list_level": "0.99", "seed": 0},
    )
    assert [member.name for member in ctx.missing(VIEWS["series_list"].each(ctx), ctx.catalogue.members)] == ["LIST3"]


def test_a_bad_or_deleted_file_stops_nothing_and_a_lost_series_is_read_again(stocked):
    files = [
        upload(stocked, text, name)
        for name, text in (("a.csv", wide_file(2)), ("b.csv", "no\ntable"), ("c.csv", price_file()[0]))
    ]
    ctx, _ = shown(stocked, "portfolio", list=";".join(files))
    stocked.cache.set(ctx.catalogue.members[0].owner, ctx.catalogue.members[0].key, None)
    stocked.store.remove(files[2].removeprefix("upload:"))
    rows, left_out = shown(stocked, "series_list", list=";".join(files))[1].tables
    assert list(rows.frame["name"]) == ["S0", "S1"] and list(left_out.frame["name"]) == ["b.csv", "File 3"]


def test_many_short_series_are_left_to_a_job_after_the_first(stocked, monkeypatch):
    read = []
    read_choice = many.read_choice
    monkeypatch.setattr(many, "read_choice", lambda *args, **options: read.append(1) or read_choice(*args, **options))
    values = {"list": upload(stocked, wide_file(400, 30))}
    with pytest.raises(NeedsJobError, match="Reading the series"):
        list_context(Workbench(stocked, allowance=INLINE_SECONDS), VIEWS["series_list"], values)
    assert len(read) == 1


def test_a_list_that_the_cache_cannot_hold_is_screened_in_parts(stocked, tmp_path, monkeypatch):
    cramped = replace(stocked, cache=SharedCache(on_disk(lambda: tmp_path / "small", 1_500_000)))
    monkeypatch.setattr(fan_out, "worker_services", lambda: cramped)
    wanted = {"view": "series_list", "values": {"list": upload(stocked, wide_file(40, 3000))}}
    fan_out.read_list(wanted, lambda _label, _done: None)

    def as_the_page_sees_it():
        return list_context(Workbench(cramped, allowance=0), VIEWS["series_list"], wanted["values"])

    catalogue = as_the_page_sees_it().catalogue
    assert not catalogue.fits
    for part in range(len(fan_out._parts(catalogue))):
        fan_out.run_part(wanted | {"catalogue": catalogue.key, "part": part}, lambda _label, _done: None)
    assert len(as_the_page_sees_it().render(VIEWS["series_list"]).tables[0].frame) == 40


def test_a_portfolio_is_a_series_in_links_and_reports_that_keep_their_uploads_secret(stocked):
    source, weights = (
        upload(stocked, text := wide_file(3, 290)),
        upload(stocked, "S0 80%\nS2 -30%").replace("upload:", "@"),
    )
    spec = {"src": f"portfolio:{source}", "weights": weights, "rebalance": "monthly"}
    expected = ms.portfolio(ms.read_many(text), {"S0": 0.8, "S2": -0.3}, rebalance="monthly")
    assert sources.load(Workbench(stocked), spec).returns.equals(expected.returns)
    document = report.build(stocked, spec | {"paths": 10_000, "list": source})
    es = ms.forecast_risk(expected, horizons=[10], levels=[0.99]).table["es_share"].item()
    assert document.sections[-1].tables[0].frame["contribution"].sum() == pytest.approx(es)
    for suffix in ("html", "json"):
        assert not any(secret[-32:].encode() in report.FORMATS[suffix](document) for secret in (source, weights))


def test_the_command_writes_each_format_and_names_stay_text(tmp_path, capsys):
    text = wide_file(2).replace("S1", "=<b>x</b>")
    (tmp_path / "list.csv").write_text(text)
    for suffix in ("csv", "xlsx", "html"):
        assert (
            main(["screen", str(tmp_path / "list.csv"), "ACME", "gone.csv", "-o", str(tmp_path / f"out.{suffix}")]) == 0
        )
    table = pd.read_csv(tmp_path / "out.csv", comment="#", index_col=0)
    assert list(table.index) == ["S0", "'=<b>x</b>", "ACME", "gone.csv"] and "Cannot open" in table["Warnings"].iloc[-1]
    assert_allclose(table["ES"][:2], ms.screen(ms.read_many(text)).table["es_share"])
    cells = [
        cell
        for row in openpyxl.load_workbook(io.BytesIO((tmp_path / "out.xlsx").read_bytes()))["Screen"]
        for cell in row
    ]
    assert any(cell.value == "=<b>x</b>" and cell.data_type == "s" for cell in cells)
    assert "<b>x" not in (tmp_path / "out.html").read_text() and "gone.csv is left out" in capsys.readouterr().err
    assert main(["screen", "gone.csv", "lost.csv", "-o", str(tmp_path / "none.csv")]) == 1
