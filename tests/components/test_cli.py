import csv
import io
import json
import re
import subprocess
import sys
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from components.blocks import Column, Table
from components.cli import main
from components.commands import serving
from components.exports.tables import table_csv
from components.panels import VIEWS
from components.runtime.services import services
from tests.support.client import price_file


def report(tmp_path, suffix, header="Date,Close", name="prices.csv"):
    text, returns = price_file(rows=280, header=header)
    (tmp_path / name).write_text(text)
    out = tmp_path / f"out.{suffix}"
    assert main(["report", str(tmp_path / name), "-o", str(out), "--seed", "5", "--set", "paths=10000"]) == 0
    return out, returns


def test_a_report_can_be_cut_to_some_sections(tmp_path):
    assert main(["report", "market", "-o", str(out := tmp_path / "a.json"), "--sections", "skew,predict"]) == 0
    assert set(json.loads(out.read_text())["views"]) == {"ratios", "models", "cumulants", "scores", "densities"}
    assert main(["report", "market", "-o", str(out), "--sections", "nothing"]) == 1


def test_help_and_the_import_load_nothing_heavy():
    script = "import sys, momentscope, components.cli; assert not {'numpy', 'pandas', 'dash'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_inspect_prints_how_a_file_is_read(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("Date,Close\n2020-01-06,12\n2020-01-03,n/a\n2020-01-02,11\n2020-01-01,10\n")
    assert main(["inspect", str(path)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [found[key] for key in ("column", "kind", "observations", "first_date")] == [
        "Close",
        "prices",
        3,
        "2020-01-01",
    ]
    assert found["dropped"] == {"missing value": 1} and found["preview"][-1]["value"] == 12


def test_json_report_holds_the_data_the_settings_and_the_librarys_numbers(tmp_path):
    out, returns = report(tmp_path, "json")
    found = json.loads(out.read_text())
    assert (found["seed"], found["version"], found["settings"]["paths"]) == (5, ms.__version__, 10_000)
    assert set(found["views"]) == {key for key, view in VIEWS.items() if not view.of_list}
    assert_allclose(found["returns"]["values"], returns, atol=1e-12)
    expected = ms.ratio_tests(returns, rng=5).table.iloc[:, :9].reset_index()
    assert_allclose(found["views"]["ratios"]["tables"][0]["rows"], expected, rtol=1e-7)
    assert "too short to backtest" in found["views"]["backtest"]["error"]


def test_workbook_keeps_a_formula_as_text(tmp_path):
    book = openpyxl.load_workbook(report(tmp_path, "xlsx", "Date,=1+1", "=2+2.csv")[0])
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert book["Data"]["B1"].value == "=1+1" and len(book.sheetnames) == 11
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert dict(book["About"].iter_rows(min_row=2, values_only=True))["Seed"] == "5"


def test_html_report_keeps_markup_as_text_and_loads_nothing(tmp_path):
    page = report(tmp_path, "html", "Date,<a href=x>")[0].read_text()
    markup = re.sub(r"<script>.*?</script>", "", page, flags=re.S)
    assert "&lt;a href=x&gt;" in markup and "<a href=x>" not in page
    assert not re.search(r"(src|href)=\"(?!#|data:)", markup) and "Momentscope " + ms.__version__ in markup


def test_csv_keeps_formulas_as_text_and_numbers_whole():
    frame = pd.DataFrame({"a": ["=1+1", "x;@y", "plain"], "b": [-1 / 3, float("inf"), 2.0]})
    data = table_csv(Table("T", frame, [Column("a", "+name", str), Column("b", "b")]), {"Data": "=cmd"})
    rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    assert rows[1] == ["# Data", "'=cmd"]
    assert rows[3:6] == [["'+name", "b"], ["'=1+1", repr(-1 / 3)], ["x;'@y", "infinite"]]
    assert pd.read_csv(io.BytesIO(data), comment="#").shape == (3, 2)


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        (["report", "missing.csv", "-o", "a.html"], "Cannot open"),
        (["report", "short.csv", "-o", "a.html"], "too short"),
        (["report", "NOSUCH", "-o", "a.html"], "Unknown symbol"),
        (["report", "sp500", "-o", "a.pdf"], "must end in"),
        (["report", "sp500", "-o", "a.html", "--set", "horizon=-1"], "Horizon"),
        (["inspect", "unclear.csv"], "--date-order dmy"),
    ],
)
def test_bad_input_exits_with_one_line(tmp_path, monkeypatch, capsys, arguments, why):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.csv").write_text(price_file(rows=10)[0])
    (tmp_path / "unclear.csv").write_text("\n".join(f"01/07/{1980 + i},{100 + i}" for i in range(40)))
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert why in line and not (tmp_path / "a.html").exists()


def test_a_worker_refuses_to_run_outside_linux(monkeypatch, capsys):
    monkeypatch.setattr(serving, "sys", SimpleNamespace(platform="darwin"))
    assert main(["worker"]) == 1
    assert "only on Linux" in capsys.readouterr().err


def test_uploads_are_listed_and_pruned_by_age(tmp_path, capsys):
    services.cache_clear()
    store = services().store
    old, new, later = (store.save(name, b"1\n2\n")[0] for name in ("old.csv", "new.csv", "later.csv"))
    for identifier, change in ((old, {}), (later, {"format": 2})):
        meta = store.meta(identifier) | {"uploaded": "2020-01-01T00:00:00+00:00"} | change
        (store.folder / identifier / "meta.json").write_text(json.dumps(meta))

    def run(*arguments):
        return main(["uploads", *arguments]), capsys.readouterr().out

    assert f"{old[:8]}  2020-01-01" in (listed := run()[1]) and "3 uploads" in listed and old not in listed
    assert run("prune")[0] == 1
    assert "Would delete 1 upload" in run("prune", "--older-than", "30", "--dry-run")[1]
    assert "Deleted 1 upload" in run("prune", "--older-than", "30")[1]
    assert {upload.identifier for upload in store.listing()} == {new, later}
    services.cache_clear()


def test_a_repair_is_applied_and_recorded_in_the_report(tmp_path):
    (path := tmp_path / "a.csv").write_text(price_file(rows=60)[0])
    assert main(["report", str(path), "-o", str(out := tmp_path / "a.html"), "--fix", "omit_2010-01-06"]) == 0
    assert all(text in out.read_text() for text in ("Left out: 2010-01-06.", "fix=omit_2010-01-06", "60 daily prices"))
    assert main(["inspect", str(path), "--fix", "split_2010-01-06_x"]) == 1


def test_the_workbook_has_real_dates_and_it_and_the_json_have_the_four_curves(tmp_path):
    for name in ("a.xlsx", "a.json"):
        assert main(["report", "market", "--sections", "overview", "-o", str(tmp_path / name)]) == 0
    series = ms.load_sample("market")
    expected = ms.horizon_curves(series).table.reset_index()
    sheets = pd.read_excel(tmp_path / "a.xlsx", ["Data", "Four curves"], engine="calamine")
    assert sheets["Data"]["When"].tolist() == series.observations.index.tolist()
    pd.testing.assert_frame_equal(sheets["Four curves"], expected)
    curves = json.loads((tmp_path / "a.json").read_text())["curves"]
    pd.testing.assert_frame_equal(pd.DataFrame(curves["rows"], columns=curves["columns"]), expected)
